"""Two steel storeys with crooked braces that buckle. The weight first acts inside the time history. kN, m."""

import openseespy.opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("Corotational", 1)
ops.uniaxialMaterial("Steel02", 1, 320e3, 2e8, 0.01, 20.0, 0.925, 0.15)
ops.section("Fiber", 1)
ops.patch("circ", 1, 8, 1, 0.0, 0.0, 0.052, 0.057, 0.0, 360.0)
ops.beamIntegration("Legendre", 1, 1, 2)
for floor in range(3):
    for line in (1, 2):
        ops.node(10 * floor + line, 5.0 * (line - 1), 3.5 * floor)
        if floor:
            ops.mass(10 * floor + line, 30.0, 1.0, 0.0)
            ops.element(
                "elasticBeamColumn", 10 * floor + line, 10 * floor + line - 10, 10 * floor + line, 0.012, 2e8, 8e-5, 1
            )
        else:
            ops.fix(line, 1, 1, 0)
    if floor:
        ops.element("elasticBeamColumn", 10 * floor + 3, 10 * floor + 1, 10 * floor + 2, 0.008, 2e8, 4e-5, 1)
for brace, (start, end) in enumerate(((1, 12), (12, 21)), 1):
    (x0, y0), (x1, y1) = ops.nodeCoord(start), ops.nodeCoord(end)
    inner = [100 * brace + step for step in (1, 2, 3)]
    for node, share, camber in zip(inner, (0.25, 0.5, 0.75), (0.009, 0.012, 0.009)):
        ops.node(node, x0 + share * (x1 - x0), y0 + share * (y1 - y0) + camber, "-mass", 0.02, 0.02, 0.0)
    for tag, ends in enumerate(zip([start, *inner], [*inner, end]), 100 * brace):
        ops.element("dispBeamColumn", tag, *ends, 1, 1)

ops.timeSeries("Constant", 1)
ops.pattern("Plain", 1, 1)
for node in (11, 12, 21, 22):
    ops.load(node, 0.0, -294.0, 0.0)
ops.timeSeries("Path", 2, "-dt", 0.01, "-filePath", r"D:\motions\not-here.txt", "-factor", 9.81)
ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
ops.rayleigh(0.7, 0.0, 0.0, 0.001)
ops.constraints("Plain")
ops.test("NormDispIncr", 1e-8, 30)
ops.algorithm("Newton")
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")
ops.analyze(3000, 0.01)
