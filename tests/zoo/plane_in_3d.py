"""A plane steel frame built in 3D with Z up, under the Auto handler, whose members carry damping objects. kN, m."""

import openseespy.opensees as ops

ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.damping("Uniform", 1, 0.03, 0.3, 20.0)
ops.geomTransf("Linear", 1, 0.0, 1.0, 0.0)
ops.uniaxialMaterial("Steel01", 1, 260.0, 5e5, 0.005)
for floor in range(3):
    for line in (1, 2):
        joint = 10 * floor + line
        ops.node(joint, 7.0 * line, 0.0, 3.6 * floor, "-mass", 26.0, 26.0, 0.0, 0.0, 0.0, 0.0)
        if floor == 0:
            ops.fix(joint, 1, 1, 1, 1, 1, 1)
            continue
        ops.element("elasticBeamColumn", joint, joint - 10, joint, 0.015, 2e8, 8e7, 2e-6, 1e-4, 3e-4, 1, "-damp", 1)
        ops.node(100 + joint, *ops.nodeCoord(joint))
        ops.equalDOF(joint, 100 + joint, 1, 2, 3, 4, 6)
        ops.element("zeroLength", 100 + joint, joint, 100 + joint, "-mat", 1, "-dir", 5)
    if floor:
        ends = 101 + 10 * floor, 102 + 10 * floor
        ops.element("elasticBeamColumn", 200 + floor, *ends, 0.01, 2e8, 8e7, 1e-6, 2e-5, 3.5e-4, 1, "-damp", 1)
ops.constraints("Auto")
