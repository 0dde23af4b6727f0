"""Three hinged storeys whose mass lies on the beams and columns, and whose floors are tied. kN, m."""

import openseespy.opensees as ops

on_nodes = False
BAY, HEIGHT, BEAM, COLUMN = 6.0, 3.2, 3.0, 0.4  # the last two in t/m

ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
ops.uniaxialMaterial("Steel01", 1, 110.0, 4e5, 0.004)
ops.uniaxialMaterial("Elastic", 2, 1e8)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)


def member(tag, ends, inertia, transformation, mass, length):
    given = () if on_nodes else ("-mass", mass)
    ops.element("elasticBeamColumn", tag, *ends, 0.16, 3e7, inertia, transformation, *given)
    for node in ends if on_nodes else ():
        lumped = ops.nodeMass(node, 1) + mass * length / 2
        ops.mass(node, lumped, lumped, 0.0)


for floor in range(4):
    for line in (1, 2, 3):
        joint = 10 * floor + line
        ops.node(joint, BAY * line, HEIGHT * floor)
        if floor == 0:
            ops.fix(joint, 1, 1, 1)
            continue
        ops.node(foot := 100 + joint, *ops.nodeCoord(joint - 10))
        ops.element("zeroLength", foot, joint - 10, foot, "-mat", 2, 2, 1, "-dir", 1, 2, 3)
        member(joint, (foot, joint), 1.2e-3, 1, COLUMN, HEIGHT)
        if line > 1:
            member(200 + joint, (joint - 1, joint), 3e-3, 2, BEAM, BAY)
            ops.eleLoad("-ele", 200 + joint, "-type", "-beamUniform", -9.81 * (BEAM + COLUMN))
            ops.equalDOF(10 * floor + 1, joint, 1)
ops.constraints("Transformation")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-9, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.5)
ops.analysis("Static")
ops.analyze(2)
ops.loadConst("-time", 0.0)
ops.rayleigh(0.08 * ops.eigen(1)[0] ** 0.5, 0.0, 0.0, 0.0)
