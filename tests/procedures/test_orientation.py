"""Which direction of a 3D model is called X changes nothing."""

from pathlib import Path

import pytest
from studies import carry_out, write_study

BUILDING = """
import math
import openseespy.opensees as ops

walls_along = 1
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.node(1, 0.0, 0.0, 0.0)
ops.node(2, 0.0, 0.0, 4.0, "-mass", 1.0, 1.0, 0.0, 0.0, 0.0, 0.0)
ops.fix(1, 1, 1, 1, 1, 1, 1)
ops.fix(2, 0, 0, 1, 1, 1, 1)
ops.uniaxialMaterial("Steel01", 1, 0.8 * 9.80665, (2 * math.pi / 0.5) ** 2, 0.03)
ops.uniaxialMaterial("Steel01", 2, 0.2 * 9.80665, (2 * math.pi / 1.2) ** 2, 0.03)
materials = (1, 2) if walls_along == 1 else (2, 1)
ops.element("twoNodeLink", 1, 1, 2, "-mat", *materials, "-dir", 2, 3, "-orient", 0.0, 0.0, 1.0, 1.0, 0.0, 0.0)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""


def test_a_building_turned_by_a_right_angle_has_the_same_fragility():
    Path("building.py").write_text(BUILDING)
    Path("pairs.csv").write_text(
        "file,file2\n" + "".join(f"motions/r0{n}.AT2,motions/r0{n + 4}.AT2\n" for n in range(4))
    )
    model = {"type": "script", "file": "building.py", "units": {"length": "m", "force": "kN"}}
    keys = {
        "records": {"table": "pairs.csv"},
        "models": {"x": model, "y": model | {"params": {"walls_along": 2}}},
        "procedures": {"adaptive": {}, "in2": {}},
        "solver": {"max_step": 0.02},
    }
    results = carry_out(write_study(count=8, **keys), report=True)
    medians = results["fragility"]["median"].squeeze("limit_state")
    assert medians.sel(model="x").values == pytest.approx(medians.sel(model="y").values, rel=1e-3)
    assert medians.sel(procedure="in2").values == pytest.approx(medians.sel(procedure="adaptive").values, rel=0.15)
    assert results["in2"]["direction"].values.ravel().tolist() == [2, 1]
