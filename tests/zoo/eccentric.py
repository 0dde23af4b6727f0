"""Three storeys in 3D with Y up: hinged columns, rigid floors, and one side stiffer than the other. kN, m."""

import itertools

import openseespy.opensees as ops

MASS, HEIGHT = 160.0, 3.3
GRID = list(itertools.product((0.0, 6.0, 12.0), (0.0, 5.0, 10.0)))

ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("PDelta", 1, 0.0, 0.0, 1.0)
ops.geomTransf("Linear", 2, 0.0, 1.0, 0.0)
ops.uniaxialMaterial("Elastic", 1, 1e8)
ops.uniaxialMaterial("Steel01", 2, 170.0, 8e5, 0.003)
ops.uniaxialMaterial("Steel01", 3, 340.0, 2e6, 0.003)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for floor in range(4):
    joints = [100 * floor + number for number in range(1, 10)]
    for joint, (x, z) in zip(joints, GRID):
        ops.node(joint, x, HEIGHT * floor, z)
        if floor == 0:
            ops.fix(joint, 1, 1, 1, 1, 1, 1)
            continue
        ops.load(joint, 0.0, -9.81 * MASS / 9, 0.0, 0.0, 0.0, 0.0)
        hinge, inertia = (3, 3e-3) if z == 0 else (2, 8e-4)
        for end, outer in ((1000 + joint, joint - 100), (2000 + joint, joint)):
            ops.node(end, *ops.nodeCoord(outer))
            ops.element("zeroLength", end, outer, end, "-mat", 1, 1, 1, hinge, 1, hinge, "-dir", 1, 2, 3, 4, 5, 6)
        ops.element("elasticBeamColumn", joint, 1000 + joint, 2000 + joint, 0.2, 3e7, 1.2e7, 2e-4, inertia, inertia, 1)
    if floor:
        beams = [(joint, joint + 3) for joint in joints[:6]] + [
            (joint, joint + 1) for joint in joints if joint % 100 % 3
        ]
        for tag, ends in enumerate(beams, 5000 + 100 * floor):
            ops.element("elasticBeamColumn", tag, *ends, 0.2, 3e7, 1.2e7, 2e-4, 5e-3, 1e-3, 2)
        centre = 100 * floor + 50
        ops.node(centre, 6.0, HEIGHT * floor, 5.0, "-mass", MASS, 0.0, MASS, 0.0, MASS * 244 / 12, 0.0)
        ops.fix(centre, 0, 1, 0, 1, 0, 1)
        ops.rigidDiaphragm(2, centre, *joints)
ops.constraints("Transformation")
ops.numberer("RCM")
ops.system("UmfPack")
ops.test("NormDispIncr", 1e-8, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.5)
ops.analysis("Static")
ops.analyze(2)
ops.rayleigh(0.6, 0.0, 0.002, 0.0)
