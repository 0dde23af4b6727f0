"""Three pinched springs that rupture, all at one point, with modal damping. N, m."""

import openseespy.opensees as ops

ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(7, 0.0)
ops.fix(7, 1)
for below, above, strength in ((7, 5, 1.1e6), (5, 9, 0.9e6), (9, 2, 0.55e6)):
    ops.node(above, 0.0, "-mass", 1.2e5)
    envelope = [strength, 0.012, 1.15 * strength, 0.05, 0.7 * strength, 0.12]
    ops.uniaxialMaterial("Hysteretic", above, *envelope, *(-value for value in envelope), 0.7, 0.3, 0.0, 0.0, 0.0)
    ops.uniaxialMaterial("MinMax", 10 + above, above, "-min", -0.12, "-max", 0.12)
    ops.element("zeroLength", above, below, above, "-mat", 10 + above, "-dir", 1)
ops.eigen("-fullGenLapack", 3)
ops.modalDampingQ(0.04)
