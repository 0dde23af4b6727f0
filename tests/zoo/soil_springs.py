"""Two yielding storeys on soil springs and dashpots, held by Lagrange multipliers and shaken at its support. kN, m."""

import openseespy.opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.node(1, 0.0, 0.0)
ops.fix(1, 0, 1, 1)
ops.node(2, 0.0, 0.0, "-mass", 60.0, 60.0, 400.0)
for tag, (stiffness, dashpot) in enumerate(((2.5e5, 2.5e3), (4e5, 4e3), (9e6, 2e4)), 1):
    ops.uniaxialMaterial("Elastic", tag, stiffness, dashpot)
ops.element("zeroLength", 1, 1, 2, "-mat", 1, 2, 3, "-dir", 1, 2, 3)
ops.uniaxialMaterial("Elastic", 4, 5e7)
ops.uniaxialMaterial("Elastic", 5, 5e8)
for node, strength in ((3, 700.0), (4, 450.0)):
    ops.node(node, 0.0, 3.2 * (node - 2), "-mass", 110.0, 0.0, 0.0)
    ops.uniaxialMaterial("Steel01", 10 + node, strength, 7e4, 0.04)
    ops.element("twoNodeLink", node, node - 1, node, "-mat", 4, 10 + node, 5, "-dir", 1, 2, 3)
ops.rayleigh(0.6, 0.0, 0.0, 0.0)

ops.timeSeries("Trig", 1, 0.0, 4.0, 0.7, "-factor", 0.02)
ops.pattern("MultipleSupport", 1)
ops.groundMotion(1, "Plain", "-disp", 1)
ops.imposedMotion(1, 1, 1)
ops.constraints("Lagrange")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-7, 20)
ops.algorithm("Newton")
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")
ops.analyze(400, 0.01)
