"""Mass on elements is shaken, swings and is damped as the same mass on nodes is."""

from pathlib import Path

import pytest
from columns import SI, codes, layout_of
from studies import ELASTIC, G, analysed, built, noise

from fragilis import InputError

SLED = """
import openseespy.opensees as ops
ops.model("basic", "-ndm", NDM, "-ndf", NDF)
ops.uniaxialMaterial("Elastic", 1, 1e4)
ops.frictionModel("Coulomb", 1, 0.1)
ops.nDMaterial("ElasticIsotropic", 1, 1e4, 0.2, 3.0)
ops.section("ElasticMembranePlateSection", 2, 1e4, 0.2, 1.0, 3.0)
if NDF > NDM:
    ops.geomTransf("Linear", 1, *[0.0, 0.0, 1.0][: 3 * (NDM - 2)])
    ops.section("Elastic", 1, *[1e4, 1.0, 1.0, 1.0, 1e4, 1.0][:NDF])
    ops.beamIntegration("Lobatto", 1, 1, 4)
for node in (1, 2):
    ops.node(node, *[0.0, 3.0 * (node - 2), 0.0][:NDM])
    ops.fix(node, int(node == 1), *[1] * (NDF - 1))
ops.uniaxialMaterial("Elastic", 2, 3.0 * len(ELEMENTS) * (2 * 3.141592653589793) ** 2)
ops.element("zeroLength", 1, 1, 2, "-mat", 2, "-dir", 1)
for tag, (kind, points, *rest) in enumerate(ELEMENTS, 2):
    nodes = [100 * tag + number for number in range(len(points))]
    for node, point in zip(nodes, points):
        ops.node(node, *map(float, (*point, 0)[:NDM]))
        ops.fix(node, 0, *[1] * (NDF - 1))
        ops.equalDOF(2, node, 1)
    ops.element(kind, tag, *nodes, *rest)
ops.constraints("Plain")
"""
"""Elements of 3 t each, which ride on one spring with a period of 1 s."""

LINE, SQUARE, TRIANGLE = [(0, 0), (0, 2)], [(0, 0), (1, 0), (1, 1), (0, 1)], [(0, 0), (2, 0), (0, 1)]
CUBE = [(*point, z) for z in (0, 1) for point in SQUARE]
LUMPED, CONSISTENT = ("-mass", 1.5), ("-mass", 1.5, "-cMass")
BY_INTEGRATION = ("force", "disp", "elasticForce", "mixed")


def members(ndm):
    elastic = {2: (1.0, 1e4, 1.0), 3: (1.0, 1e4, 1e4, 1.0, 1.0, 1.0)}[ndm]
    timoshenko = (1e4, 1e4, *[1.0] * (3 * ndm - 3))
    springs = ("-P", 1, *("-T", 1, "-My", 1)[: 4 * (ndm - 2)], "-Mz", 1, "-orient", 0.0, 1.0, 0.0, -1.0, 0.0, 0.0)
    return [
        *(("elasticBeamColumn", LINE, *elastic, 1, *mass) for mass in (LUMPED, CONSISTENT)),
        *(("ElasticTimoshenkoBeam", LINE, *timoshenko, 1, *mass) for mass in (LUMPED, CONSISTENT)),
        *((f"{kind}BeamColumn", LINE, 1, 1, *LUMPED) for kind in BY_INTEGRATION),
        ("dispBeamColumn", LINE, 1, 1, *CONSISTENT),
        ("forceBeamColumnCBDI", LINE, 1, 1, *LUMPED),
        *((kind, LINE, 1.0, 1, "-rho", 1.5, "-cMass", flag) for kind in ("truss", "corotTruss") for flag in (0, 1)),
        ("twoNodeLink", LINE, "-mat", 1, "-dir", 1, "-mass", 3.0),
        ("elastomericBearingPlasticity", LINE, 1e3, 10.0, 0.1, 0.0, 2.0, *springs, "-mass", 3.0),
    ]


FAMILIES = {
    "plane members": (2, 3, members(2)),
    "space members": (3, 6, members(3)),
    "plane solids": (
        2,
        2,
        [
            *((kind, SQUARE, 1.0, "PlaneStress", 1) for kind in ("quad", "enhancedQuad")),
            ("bbarQuad", SQUARE, 1.0, 1),
            ("SSPquad", SQUARE, 1, "PlaneStress", 1.0),
            ("tri31", TRIANGLE, 1.0, "PlaneStress", 1),
        ],
    ),
    "bricks": (3, 3, [(kind, CUBE, 1) for kind in ("stdBrick", "bbarBrick", "SSPbrick")]),
    "shells": (
        3,
        6,
        [
            *((kind, SQUARE, 2) for kind in ("ShellMITC4", "ShellDKGQ", "ShellNLDKGQ", "ASDShellQ4")),
            *((kind, TRIANGLE, 2) for kind in ("ShellDKGT", "ShellNLDKGT")),
        ],
    ),
    "trusses alone": (2, 2, [("truss", LINE, 1.0, 1, "-rho", 1.5)]),
}
ON_A_SPRING = {"floors": [1, 2], "directions": [1], "vertical": 2, "gravity": [], "damping": 0.05}


def sled(ndm, ndf, elements):
    Path("sled.py").write_text(f"NDM, NDF, ELEMENTS = {ndm}, {ndf}, {elements}\n{SLED}")
    return {"type": "script", "file": "sled.py", "units": SI} | ON_A_SPRING


@pytest.mark.parametrize("family", FAMILIES)
def test_the_mass_of_any_element_moves_as_an_oscillators_does(worker, family):
    found = analysed(worker, sled(*FAMILIES[family]), noise(1, 100))
    expected = analysed(worker, ELASTIC | {"mass": 3.0 * len(FAMILIES[family][2])}, noise(1, 100))
    assert found["periods"] == pytest.approx([1.0], rel=1e-4)
    for demand in ("drift", "base_shear", "floor_acceleration"):
        assert found["demands"][demand] == pytest.approx(expected["demands"][demand], rel=0.002)


def test_a_mass_that_opensees_would_ignore_is_refused(worker):
    elements = [("truss", LINE, 1.0, 1, "-rho", 1.5), ("elasticBeamColumn", LINE, 1.0, 1e4, 1.0, 1, "-rho", 1.5)]
    with pytest.raises(InputError, match=r"element\(s\) 3 \(elasticBeamColumn\).* OpenSees ignores"):
        built(worker, sled(2, 3, elements))


FRAME = """
import openseespy.opensees as ops
beam, tied = "nodal", True
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.section("Elastic", 1, 3e7, 0.15, 0.003)
ops.beamIntegration("Lobatto", 1, 1, 3)
for floor in range(9):
    for line in range(4):
        node = 10 * floor + line + 1
        ops.node(node, 6.0 * line, 3.0 * floor)
        if not floor:
            ops.fix(node, 1, 1, 1)
            continue
        ops.element("elasticBeamColumn", node, node - 10, node, 0.2, 3e7, 0.002, 1)
        if beam == "nodal":
            ops.mass(node, *[30.0 if line in (1, 2) else 15.0] * 2, 0.0)
        if line and beam == "elastic":
            ops.element("elasticBeamColumn", 100 + node, node - 1, node, 0.15, 3e7, 0.003, 1, "-mass", 5.0)
        elif line:
            kind, mass = ("force", 0.0) if beam == "nodal" else (beam, 5.0)
            ops.element(f"{kind}BeamColumn", 100 + node, node - 1, node, 1, 1, "-mass", mass)
        if line and tied:
            ops.equalDOF(node - line, node, 1)
ops.constraints("Transformation")
"""
OWN_DAMPING = "ops.rayleigh(0.06 * ops.eigen(3)[0] ** 0.5, 0.0, 0.0, 0.0)\n"


@pytest.mark.parametrize(("text", "ratio"), [("", 0.05), (OWN_DAMPING, 0.03)])
def test_mass_on_tied_beams_gives_the_periods_and_damping_of_mass_on_nodes(worker, text, ratio):
    nodal, tied = (layout_of(worker, FRAME + text, params={"beam": beam}, gravity=[]) for beam in ("nodal", "force"))
    assert tied["periods"][:3] == pytest.approx(nodal["periods"][:3], rel=1e-4)
    assert tied["damping"] == nodal["damping"] == pytest.approx(ratio, abs=2e-4)
    assert (nodal["corrections"], tied["corrections"]) == ([], ["modes"])


def test_modal_damping_in_wrong_modes_is_refused(worker):
    with pytest.raises(InputError, match=r"line 26: modalDamping would use modes .* wrong.*`damping`"):
        layout_of(worker, FRAME + "ops.eigen(3); ops.modalDamping(0.03)", params={"beam": "force"}, gravity=[])


def test_weight_by_a_steady_acceleration_is_mass_times_g(worker):
    """OpenSees alone gives these beams no weight."""
    weight = f"ops.timeSeries('Constant', 1, '-factor', {G}); ops.pattern('UniformExcitation', 1, 2, '-accel', 1)"
    layout = layout_of(worker, FRAME + weight, params={"beam": "elasticForce", "tied": False})
    assert layout["carried"] == pytest.approx(8 * 90 * G, rel=1e-6)
    assert "ground-load-corrected" in codes(layout, "note")
