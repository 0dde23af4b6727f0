"""Two elastic storeys on elastomeric bearings 0.3 m high, with modal damping. kN, m."""

import openseespy.opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 3)
ops.geomTransf("PDelta", 1)
ops.uniaxialMaterial("Elastic", 1, 1.2e6)
ops.uniaxialMaterial("Elastic", 2, 2e4)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for line in (1, 2):
    ops.node(line, 6.0 * line, -0.3)
    ops.fix(line, 1, 1, 1)
    for floor in (1, 2, 3):
        ops.node(10 * floor + line, 6.0 * line, 3.4 * (floor - 1), "-mass", 45.0, 0.0, 0.0)
        ops.load(10 * floor + line, 0.0, -441.0, 0.0)
    bearing = (9e3, 90.0, 0.1, 0.0, 2.0, "-P", 1, "-Mz", 2)
    ops.element("elastomericBearingPlasticity", line, line, 10 + line, *bearing)
    for top in (20 + line, 30 + line):
        ops.element("elasticBeamColumn", top, top - 10, top, 0.25, 3e7, 3e-3, 1)
for left in (11, 21, 31):
    ops.element("elasticBeamColumn", 100 + left, left, left + 1, 0.24, 3e7, 6e-3, 1)
ops.eigen("-fullGenLapack", 3)
ops.modalDamping(0.02)
ops.constraints("Plain")
ops.system("FullGeneral")
ops.test("NormDispIncr", 1e-9, 20)
ops.algorithm("Newton")
ops.integrator("LoadControl", 0.2)
ops.analysis("Static")
ops.analyze(5)
