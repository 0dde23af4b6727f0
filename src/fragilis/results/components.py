"""The part of `structures.nc` on a model's components: where they are, and what they can take."""

import math

import numpy as np

from fragilis.models.blueprint import Component, Sketch
from fragilis.procedures.variables import Variable, coordinate
from fragilis.solver.structure import Structure
from fragilis.units import Array


def component_variables(structure: Structure, sketch: Sketch) -> dict[str, Variable]:
    if not (components := structure.layout["components"]):
        return {}
    names = list(dict.fromkeys(name for component in components for name in component["capacities"]))
    capacities = [[component["capacities"].get(name, math.nan) for name in names] for component in components]
    points = dict(zip(sketch["nodes"], sketch["points"]))
    elements = {command[2]: command[3:5] for command in structure.blueprint["commands"] if command[0] == "element"}
    ends = [_ends([points[node] for node in _nodes(component, elements) if node in points]) for component in components]
    return {
        **coordinate("component", (component["name"] for component in components), "component"),
        **coordinate("capacity", names, "the name of a capacity"),
        "component_capacity": Variable("component capacity", capacities, "in the unit of the component's deformation"),
        "component_ends": Variable("component end axis", ends, "its two nodes that are furthest apart", "m"),
    }


def _nodes(component: Component, elements: dict[int, list[int]]) -> list[int]:
    signals = [signal for gauge in component["gauges"] for signal, _ in gauge]
    return [node for kind, tag, *_ in signals for node in ([tag] if kind == "node" else elements.get(tag, []))]


def _ends(points: list[list[float]]) -> Array:
    if not points:
        return np.full((2, 3), np.nan)
    places = np.array(points)
    distances = np.linalg.norm(places[:, None] - places, axis=-1)
    return places[list(np.unravel_index(distances.argmax(), distances.shape))]
