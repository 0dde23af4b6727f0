"""Pushing a model over, under loads in proportion to mass times height."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from fragilis.errors import InputError
from fragilis.models.blueprint import Blueprint, Layout
from fragilis.solver.process.build import MASS_UNIT
from fragilis.solver.process.forks import Attempts
from fragilis.solver.process.gauges import Instruments
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.soundness import Rotations
from fragilis.solver.process.stepping import NEWTON, TAG, general_system, prepare, recover, use
from fragilis.units import Array, G

_LONGEST_STEP = 2e-4
"""Of a storey's drift. The first steps are shorter, so that even a stiff building's elastic branch is drawn."""
_RUNAWAY = 0.1
"""A step that changes a drift by this much has diverged, and settled on an equilibrium that means nothing."""
_LEAP = 0.005
"""A step in which a drift or a chord rotation grows by this much has not controlled the part that is failing."""
_MOST_STEPS = 5000
_KRYLOV = (("KrylovNewton", "-maxDim", 10), 40)
"""For a script's hinges, whose stale tangents make Newton's method fail at every step once they have yielded."""
_ON_INITIAL_STIFFNESS = (("ModifiedNewton", "-initial"), 3000)
"""Slow, but it settles where a hinge has snapped, while Newton's method jumps to and fro."""
_SPENT = 0.1
"""The share of the peak base shear at which the push ends."""


def _load(blueprint: Blueprint, layout: Layout) -> float:
    """Apply lateral loads whose factor is the base shear. Returns the tolerance."""
    ops.timeSeries("Linear", TAG)
    ops.pattern("Plain", TAG, TAG)
    for node, share in layout["loads"]:
        ops.load(node, *(share * (dof + 1 == layout["directions"][0]) for dof in range(len(ops.nodeDisp(node)))))
    tolerance = max(1e-8, layout["least_tolerance"]) / blueprint["metres"]
    # Neither a softening structure nor the springs that control it suit a symmetric solver.
    prepare(
        layout["constraints"], layout["system"] if layout["system"] == "BandGeneral" else general_system(), tolerance
    )
    return tolerance


def initial_stiffness(blueprint: Blueprint, layout: Layout) -> float:
    """Base shear over roof displacement (kN/m), under a thousandth of the weight."""
    tolerance, shear = _load(blueprint, layout), 1e-3 * G * sum(layout["masses"])
    roof = layout["floors"][-1], layout["directions"][0]
    before = ops.nodeDisp(*roof)

    def attempt(step: float) -> bool:
        ops.integrator("LoadControl", step)
        return ops.analyze(1) == 0

    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    step = shear / blueprint["kilonewtons"]
    if not (attempt(step) or recover(attempt, step, tolerance, tolerance)) or ops.nodeDisp(*roof) <= before:
        raise InputError(f"the model cannot carry a lateral load of a thousandth of its weight; {MASS_UNIT}")
    return float(f"{shear / ((ops.nodeDisp(*roof) - before) * blueprint['metres']):.6g}")


def _drift_nodes(floors: list[int], direction: int, stiffness: float) -> list[int]:
    """A node for each storey whose displacement is that storey's sway, so that the sway can be controlled.

    Each hangs on three springs too soft to matter: +k to the floor above, -k to the floor below and +k to the base.
    A fourth, across the storey, keeps the stiffness matrix regular when the storey is perfectly plastic.
    """
    coordinates, freedoms = ops.nodeCoord(floors[0]), len(ops.nodeDisp(floors[0]))
    ops.model("basic", "-ndm", len(coordinates), "-ndf", freedoms)
    ops.uniaxialMaterial("Elastic", TAG, stiffness)
    ops.uniaxialMaterial("Elastic", TAG + 1, -stiffness)
    first_node, first_element = max(ops.getNodeTags()) + 1, max(ops.getEleTags()) + 1
    for storey, (below, above) in enumerate(pairwise(floors)):
        node = first_node + storey
        ops.node(node, *coordinates)
        if freedoms > 1:
            ops.fix(node, *(int(dof + 1 != direction) for dof in range(freedoms)))
        springs = ((above, node, TAG), (below, node, TAG + 1), (floors[0], node, TAG), (below, above, TAG))
        for tag, (start, end, material) in enumerate(springs, first_element + 4 * storey):
            ops.element("zeroLength", tag, start, end, "-mat", material, "-dir", direction)
    return list(range(first_node, first_node + len(floors) - 1))


def push(blueprint: Blueprint, layout: Layout, request: dict[str, Any]) -> dict[str, Any]:
    """Past the peak the roof may move back while one storey fails, so the fastest storey's drift is controlled.

    Isolators count as a storey, as high as the first.
    """
    direction, heights, floors = layout["directions"][0], layout["heights"], layout["floors"]
    if layout["base_moves"]:
        heights, floors = [heights[0], *heights], [layout["supports"][0][0], *floors]
    soft = 1e-7 * layout["stiffness"] * blueprint["metres"] / blueprint["kilonewtons"]
    controls = _drift_nodes(floors, direction, soft)
    tolerance, instruments = _load(blueprint, layout), Instruments(blueprint, layout)
    floor, rotations = (tolerance, Rotations()) if "scripted" in blueprint else (0.0, None)
    is_stick = rotations is None and len(ops.nodeDisp(floors[-1])) == 1
    rows, shears, end, attempts = [instruments.read()], [0.0], "the limit on steps", Attempts()

    def sway(readings: list[list[float]]) -> Array:
        return np.diff(instruments.levels(np.array(readings))[:, 0], prepend=0.0)[:, -len(heights) :] / heights

    def attempt(storey: int, drift: float, *tangent: str, leap: float = _LEAP) -> bool:
        step = drift * heights[storey]
        ops.integrator("DisplacementControl", controls[storey], direction, step, 1, step, step, *tangent)
        if is_stick:
            return ops.analyze(1) == 0  # a stick's springs undo a failed step, and copies would treble its time
        before = instruments.read()

        def is_sound() -> bool:
            readings = [before, instruments.read()]
            if np.diff(sway(readings), axis=0).max() > leap:
                return False
            if rotations is not None:
                return rotations.largest_turn() <= _RUNAWAY
            # A frame's joint can spin to a distant equilibrium, with all its hinges spent, while no floor moves.
            return np.diff(instruments.deformations(np.array(readings)), axis=0).max() <= leap

        return attempts.succeeds(lambda: ops.analyze(1) == 0 and is_sound())

    def by_krylov(storey: int, drift: float) -> bool:
        if rotations is None:
            return False
        use(_KRYLOV, tolerance)
        converged = attempt(storey, drift)
        use(NEWTON, tolerance)
        return converged

    def relax(storey: int, drift: float, leap: float = _LEAP) -> bool:
        use(_ON_INITIAL_STIFFNESS, 10 * tolerance)
        converged = attempt(storey, drift, "-initial", leap=leap)
        use(NEWTON, tolerance)
        return converged

    def in_parts(storey: int, drift: float) -> bool:
        return recover(partial(attempt, storey, leap=_RUNAWAY), drift, tolerance, floor, deepest=1)

    def advance(storeys: list[int], drift: float) -> bool:
        # A snap-back has no equilibrium nearby, so longer steps are tried when shorter ones fail.
        return (
            any(attempt(storey, drift) or by_krylov(storey, drift) or relax(storey, drift) for storey in storeys[:2])
            or any(attempt(storey, drift) for storey in storeys[2:])
            or any(relax(storey, drift, _RUNAWAY) for storey in storeys[:3])
            or any(in_parts(storey, drift * jump) for jump in (1, 16, 64) for storey in storeys[:3])
        )

    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    for count in range(_MOST_STEPS):
        drifts = sway(rows[-2:])
        collapsed = drifts[:, -len(layout["heights"]) :].max() >= request["collapse_drift"]
        if collapsed or (count and shears[-1] < _SPENT * max(shears)):
            end = "the collapse drift" if collapsed else "the loss of lateral strength"
            break
        fastest = np.argsort(drifts[0] - drifts[-1], kind="stable").tolist()
        converged, row = advance(fastest, _LONGEST_STEP * min(1.0, 1.15 ** (min(count, 28) - 28))), instruments.read()
        if not converged or np.abs(sway([row]) - drifts[-1]).max() > _RUNAWAY:
            end = "a step that did not converge"
            break
        rows.append(row)
        shears.append(ops.getLoadFactor(TAG))
    attempts.close()
    table = np.array(rows)
    moved, peaks = instruments.levels(table), np.maximum.accumulate(instruments.deformations(table))
    drift = np.abs(instruments.drifts(moved)).max(axis=(1, 2))
    return {
        "status": "ok",
        "curve": {
            "roof_displacement": (moved[:, 0, -1] * blueprint["metres"]).tolist(),
            "base_shear": [shear * blueprint["kilonewtons"] for shear in shears],
            "drift": drift.tolist(),
            "corner_drift": instruments.edge_drifts(table, instruments.drifts(moved)).max(axis=1).tolist(),
            "isolator_displacement": (moved[:, 0, 0] * blueprint["metres"]).tolist(),
            "components": peaks.round(8).tolist(),
            "collapsed": (instruments.failed(peaks) | (drift >= request["collapse_drift"])).tolist(),
            "end": end,
        },
    }
