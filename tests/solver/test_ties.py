"""Supports and ties hold as they are written, in every version of OpenSeesPy, or the model is refused."""

import math

import pytest
from columns import COLUMN, GRAVITY, codes, layout_of, period
from zoo_index import FOLDER

from fragilis import InputError

SLAB = """
import openseespy.opensees as ops
level = 3.3
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
for node, (x, y) in enumerate([(0.0, 0.0), (6.0, 0.0), (6.0, 5.0), (0.0, 5.0)], 1):
    ops.node(node, x, y, 0.0)
    ops.fix(node, 1, 1, 1, 1, 1, 1)
    ops.node(10 + node, x, y, level if y else 3.3)
    ops.element("elasticBeamColumn", node, node, 10 + node, 0.16, 2.5e7, 1e7, 3e-3, 2e-3, 2e-3, 1)
ops.node(20, 3.0, 2.5, 3.3, "-mass", 60.0, 60.0, 0.0, 0.0, 0.0, 300.0)
ops.fix(20, 0, 0, 1, 1, 1, 0)
ops.rigidDiaphragm(3, 20, 11, 12, 13, 14)
"""
FOUR_CANTILEVERS = 2 * math.pi * math.sqrt(60 / (4 * 3 * 2.5e7 * 2e-3 / 3.3**3))


@pytest.mark.parametrize("level", [1.1 * 3, 3.3001])
def test_a_node_that_rounding_puts_off_a_diaphragms_plane_is_tied(worker, level):
    layout = layout_of(worker, SLAB, params={"level": level})
    assert layout["first_periods"] == pytest.approx([FOUR_CANTILEVERS] * 2, rel=1e-4)
    assert (len(layout["corners"]), codes(layout)) == (4, [])


def test_a_node_that_is_truly_off_the_plane_is_refused_by_name(worker):
    with pytest.raises(InputError, match=r"line 13: the node\(s\) 13, 14 lie off the plane"):
        layout_of(worker, SLAB, params={"level": 3.6})


CHAINED = (FOLDER / "concrete_hinged.py").read_text().partition("ops.timeSeries")[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SLAB + "ops.constraints('Plain')", "ties do not hold under the Plain"),
        (CHAINED + "ops.constraints('Transformation')", "equalDOF between .* does not hold under the Transformation"),
        (SLAB + "ops.constraints('Penalty', 1e5, 1e12)", "support of the node 1 .* does not hold under the Penalty"),
    ],
)
def test_a_handler_that_does_not_hold_is_refused_and_the_one_proposed_does(worker, text, cause):
    with pytest.raises(InputError, match=rf"{cause}.*`constraints: \w+`") as refusal:
        layout_of(worker, text, gravity=[])
    proposed = str(refusal.value).partition("`constraints: ")[2].partition("`")[0]
    unnamed = layout_of(worker, text.rpartition("\n")[0], gravity=[])
    assert layout_of(worker, text, gravity=[], constraints=proposed)["period"] == pytest.approx(unnamed["period"], 1e-3)


def test_a_support_may_be_written_twice(worker):
    assert layout_of(worker, COLUMN + "ops.fix(1, 1, 0, 0)\n" + GRAVITY)["period"] == pytest.approx(period(), rel=1e-4)


def test_what_opensees_says_that_it_ignores_is_shown(worker):
    """The tie is redundant, since both nodes are fixed."""
    tie = "ops.node(3, 1.0, 0.0); ops.fix(3, 1, 1, 1); ops.rigidLink('beam', 1, 3)\n"
    (finding,) = (each for each in layout_of(worker, COLUMN + tie + GRAVITY)["findings"] if each["level"] == "doubt")
    assert (finding["code"], "ignoring constraint for node 3" in finding["problem"]) == ("opensees-ignores", True)
