"""Two concrete storeys with peak-oriented hinges on chains of ties, and a cyclic test after gravity. kN, m."""

import openseespy.opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
for tag, strength in ((1, 210.0), (2, 160.0)):
    backbone = [0.025, 0.07, 0.2, strength, 1.12, 0.1]
    ops.uniaxialMaterial("IMKPeakOriented", tag, 6e5, *backbone, *backbone, *[1.0] * 10)
for floor in range(3):
    for line in (1, 2):
        ops.node(10 * floor + line, 5.0 * line, 3.3 * floor, "-mass", 28.0, 0.0, 0.0)
ops.fixY(0.0, 1, 1, 1)
ops.equalDOF(11, 12, 1)
ops.equalDOF(21, 22, 1)
members = [(1, 11, 1), (2, 12, 1), (11, 21, 1), (12, 22, 1), (11, 12, 2), (21, 22, 2)]
for number, (start, end, material) in enumerate(members, 1):
    for hinge, joint in ((100 + number, start), (200 + number, end)):
        ops.node(hinge, *ops.nodeCoord(joint))
        ops.equalDOF(joint, hinge, 1, 2)
        ops.element("zeroLength", hinge, joint, hinge, "-mat", material, "-dir", 6)
    ops.element("elasticBeamColumn", number, 100 + number, 200 + number, 0.18, 2.8e7, 1.6e-3, 1)
    ops.setElementRayleighDampingFactors(number, 0.0, 0.0, 0.006, 0.0)

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.eleLoad("-ele", 5, 6, "-type", "-beamUniform", -20.0)
for joint in (11, 12, 21, 22):
    ops.load(joint, 0.0, -225.0, 0.0)
ops.constraints("Plain")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-9, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
ops.analyze(10)
ops.loadConst("-time", 0.0)

ops.pattern("Plain", 2, 1)
ops.load(21, 1.0, 0.0, 0.0)
ops.recorder("Node", "-file", "cycles.out", "-time", "-node", 21, "-dof", 1, "disp")
for sign, target in ((1, 0.1), (-1, -0.1), (1, 0.0)):
    ops.integrator("DisplacementControl", 21, 1, sign * 0.001)
    while sign * (target - ops.nodeDisp(21, 1)) > 0 and ops.analyze(1) == 0:
        pass
ops.wipe()
