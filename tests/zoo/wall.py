"""A concrete wall of multiple-vertical-line elements, in functions that the file does not call. kN, m."""

import openseespy.opensees as ops


def wall(storeys, length=4.0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.uniaxialMaterial("Concrete02", 1, -35e3, -0.0025, -14e3, -0.015, 0.1, 2e3, 1.5e6)
    ops.uniaxialMaterial("Steel02", 2, 450e3, 2e8, 0.015, 18.0, 0.925, 0.15)
    ops.uniaxialMaterial("Elastic", 3, 1.6e6)
    ops.node(0, 0.0, 0.0)
    ops.fix(0, 1, 1, 1)
    fibres = ["-thick", *[0.25] * 6, "-width", *[length / 6] * 6, "-rho", 0.015, *[0.003] * 4, 0.015]
    fibres += ["-matConcrete", *[1] * 6, "-matSteel", *[2] * 6, "-matShear", 3]
    for floor in range(1, storeys + 1):
        ops.node(floor, 0.0, 3.0 * floor, "-mass", 70.0, 70.0, 0.0)
        ops.element("MVLEM", floor, 0.0, floor - 1, floor, 6, 0.4, *fibres)


def gravity(storeys):
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for floor in range(1, storeys + 1):
        ops.load(floor, 0.0, -600.0, 0.0)
    ops.test("NormDispIncr", 1e-9, 20)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.2)
    ops.analysis("Static")
    ops.analyze(5)
    ops.loadConst("-time", 0.0)
    ops.rayleigh(0.6, 0.0, 0.0, 0.0)
