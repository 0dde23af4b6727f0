"""Three steel storeys of one bay each way, with fibre members, rigid floors and the mass off centre. kN, m."""

import itertools

import openseespy.opensees as ops

HEIGHT, BAY_X, BAY_Y, MASS = 3.6, 7.0, 6.0, 120.0
CORNERS = [(0.0, 0.0), (BAY_X, 0.0), (BAY_X, BAY_Y), (0.0, BAY_Y)]
COLUMN, BEAM = 1, 2
tags = itertools.count(1)

ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.uniaxialMaterial("Steel02", 1, 355e3, 2e8, 0.005, 18.0, 0.925, 0.15)

ops.section("Fiber", COLUMN, "-GJ", 3e4)  # a box of 320 by 320 by 14 mm
for side in (-1, 1):
    ops.layer("straight", 1, 3, 0.306 * 0.014 / 3, side * 0.153, -0.102, side * 0.153, 0.102)
    ops.layer("straight", 1, 3, 0.306 * 0.014 / 3, -0.102, side * 0.153, 0.102, side * 0.153)
ops.section("Fiber", BEAM, "-GJ", 50.0)  # an IPE 450
for side in (-1, 1):
    ops.layer("straight", 1, 2, 0.19 * 0.0146 / 2, -0.055, side * 0.218, 0.055, side * 0.218)
ops.layer("straight", 1, 4, 0.421 * 0.0094 / 4, 0.0, -0.158, 0.0, 0.158)
ops.geomTransf("PDelta", COLUMN, 1.0, 0.0, 0.0)
ops.geomTransf("Linear", BEAM, 0.0, 0.0, 1.0)
for kind in (COLUMN, BEAM):
    ops.beamIntegration("Lobatto", kind, kind, 4)

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for floor in range(4):
    joints = [10 * floor + number for number in range(1, 5)]
    for joint, corner in zip(joints, CORNERS):
        ops.node(joint, *corner, HEIGHT * floor)
    if floor == 0:
        for joint in joints:
            ops.fix(joint, 1, 1, 1, 1, 1, 1)
        continue
    for joint, neighbour in zip(joints, [*joints[1:], joints[0]]):
        ops.load(joint, 0.0, 0.0, -9.81 * MASS / 4, 0.0, 0.0, 0.0)
        ops.element("forceBeamColumn", next(tags), joint - 10, joint, COLUMN, COLUMN)
        ops.element("forceBeamColumn", next(tags), joint, neighbour, BEAM, BEAM)
    centre, inertia = 10 * floor + 5, MASS * (BAY_X**2 + BAY_Y**2) / 12
    ops.node(centre, 0.55 * BAY_X, 0.55 * BAY_Y, HEIGHT * floor, "-mass", MASS, MASS, 0.0, 0.0, 0.0, inertia)
    ops.fix(centre, 0, 0, 1, 1, 1, 0)
    ops.rigidDiaphragm(3, centre, *joints)

ops.constraints("Transformation")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.5)
ops.analysis("Static")
ops.analyze(2)
ops.loadConst("-time", 0.0)
ops.rayleigh(0.3, 0.0, 0.0015, 0.0)
