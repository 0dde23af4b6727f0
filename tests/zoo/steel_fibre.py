"""Three steel storeys of force-based fibre members, on penalties, with an earthquake and a plot. kip, in."""

import math

import matplotlib.pyplot as plt
import openseespy.opensees as ops

fy, weight = 50.0, 240.0

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.uniaxialMaterial("Steel02", 1, fy, 29000.0, 0.01, 18.0, 0.925, 0.15)
for tag, sizes in ((1, (14.0, 0.44, 14.5, 0.71)), (2, (20.8, 0.38, 6.5, 0.54))):
    ops.section("WFSection2d", tag, 1, *sizes, 4, 1)
    ops.beamIntegration("Lobatto", tag, tag, 4)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for floor in range(4):
    for line in (1, 2):
        node = 10 * floor + line
        ops.node(node, 300.0 * (line - 1), 150.0 * floor)
        if floor == 0:
            ops.fix(node, 1, 1, 1)
        else:
            ops.mass(node, weight / 2 / 386.1, 0.0, 0.0)
            ops.load(node, 0.0, -weight / 2, 0.0)
            ops.element("forceBeamColumn", node, node - 10, node, 1, 1)
    if floor:
        ops.element("forceBeamColumn", 100 + floor, 10 * floor + 1, 10 * floor + 2, 1, 2)
        ops.equalDOF(10 * floor + 1, 10 * floor + 2, 1)
ops.constraints("Penalty", 1e11, 1e11)
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.25)
ops.analysis("Static")
ops.analyze(4)
ops.loadConst("-time", 0.0)

ops.timeSeries("Trig", 2, 0.0, 5.0, 0.9, "-factor", 80.0)
ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
first = math.sqrt(ops.eigen(1)[0])
ops.rayleigh(0.03 * first, 0.0, 0.0, 0.01 / first)
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")
roof = []
for _ in range(500):
    ops.analyze(1, 0.01)
    roof.append(ops.nodeDisp(31, 1))
figure, (history, spread) = plt.subplots(1, 2)
history.plot(roof)
plt.show()
