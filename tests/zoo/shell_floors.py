"""Two storeys in 3D whose mass is the density of their slabs, which are shells tied as rigid floors. kN, m."""

import openseespy.opensees as ops

on_nodes = False
PLAN, HEIGHT, THICKNESS, DENSITY = [(0.0, 0.0), (8.0, 0.0), (8.0, 6.0), (0.0, 6.0)], 3.0, 0.25, 4.0

ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
ops.section("ElasticMembranePlateSection", 1, 3e7, 0.2, THICKNESS, 0.0 if on_nodes else DENSITY)
lumped = DENSITY * THICKNESS * 8.0 * 6.0 / 4 if on_nodes else 0.0
for floor in range(3):
    joints = [10 * floor + corner for corner in (1, 2, 3, 4)]
    for joint, (x, y) in zip(joints, PLAN):
        ops.node(joint, x, y, HEIGHT * floor, "-mass", lumped, lumped, 0.0, 0.0, 0.0, 0.0)
        if floor == 0:
            ops.fix(joint, 1, 1, 1, 1, 1, 1)
        else:
            ops.element("elasticBeamColumn", joint, joint - 10, joint, 0.16, 3e7, 1.2e7, 3e-3, 6e-4, 1.5e-3, 1)
    if floor:
        ops.element("ShellDKGQ", 100 + floor, *joints, 1)
        ops.node(centre := 10 * floor + 5, 4.0, 3.0, HEIGHT * floor)
        ops.fix(centre, 0, 0, 1, 1, 1, 0)
        ops.rigidDiaphragm(3, centre, *joints)
ops.constraints("Transformation")
ops.rayleigh(0.8, 0.0, 0.0, 0.0)
