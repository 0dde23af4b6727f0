"""A three-storey shear building in kips and inches.

A script needs no `build`. This one has it so that it can return components with capacities.
"""

import csv

import openseespy.opensees as ops

G = 386.09


def build(params):
    with open("storeys.csv", newline="") as file:
        storeys = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    ops.node(0, 0.0, 0.0)
    ops.fix(0, 1, 1)
    level, components = 0.0, []
    for number, storey in enumerate(storeys, 1):
        level += storey["height"]
        strength = storey["strength"] * params["strength"]
        ops.node(number, 0.0, level, "-mass", storey["weight"] / G, 0.0)
        ops.fix(number, 0, 1)
        ops.uniaxialMaterial("Steel02", number, strength, storey["stiffness"], 0.02, 18, 0.925, 0.15)
        ops.element("twoNodeLink", number, number - 1, number, "-mat", number, "-dir", 2, "-doRayleigh")
        capacities = {"yield": strength / storey["stiffness"]}
        components.append(
            {"name": f"storey {number}", "storey": number, "nodes": [number - 1, number], "capacities": capacities}
        )
    return {"components": components}
