"""Finding a model's floors, the directions in which it sways, and its isolators."""

import re
from dataclasses import dataclass

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.models.blueprint import Blueprint
from fragilis.solver.process.mesh import Mesh
from fragilis.solver.process.opensees import ops
from fragilis.units import Array

_LEAST_STOREY = 1.5
"""Masses closer in height than this (m) belong to one floor."""
_HIGHEST_BEARING = 1.0
_LEAST_FLOOR_MASS = 0.08
"""Over that of the heaviest level. Less is taken for the columns' own."""
_LEAST_BASE_SWAY = 0.01
"""Of the roof's, in the first mode, for a foundation on springs to count as moving."""
_LEAST_SLIP = 0.5
_SPRINGS = re.compile("zeroLength|link", re.IGNORECASE)
BEARINGS = re.compile(
    "bearing|slider|pendulum|elastomeric|leadrubber|^T?FP|SingleFP|^HDR|multipleShearSpring", re.IGNORECASE
)


@dataclass(frozen=True)
class Elevation:
    """A mesh seen from the side. A model that can only sway may be drawn along any axis, or at one point."""

    mesh: Mesh
    vertical: int | None

    @property
    def _axis(self) -> int:
        return self.vertical - 1 if self.vertical else int(self.mesh.extents.argmax())

    @property
    def rises(self) -> bool:
        return bool(self.mesh.extents[self._axis] > self.mesh.slack)

    def of(self, node: int) -> float:
        return float(self.mesh.point(node)[self._axis])

    def plan(self, node: int) -> Array:
        return np.delete(self.mesh.point(node), self._axis)

    def level(self, node: int, floors: list[int]) -> int:
        """The floor that a node's mass counts towards, or 0 for the base."""
        if node in floors:
            return floors.index(node)
        return int(np.argmin([abs(self.of(floor) - self.of(node)) for floor in floors]))


def swaying_directions(blueprint: Blueprint, view: Elevation, free_mass: dict[int, float]) -> list[int]:
    """`free_mass` is the mass that can move along each axis."""
    horizontal = [axis for axis in free_mass if axis != view.vertical]
    if directions := blueprint["directions"]:
        if not set(directions) <= set(horizontal):
            raise InputError(
                f"directions is {directions}, but the model's horizontal ones are {horizontal}; if another axis points "
                "up, name it with `vertical`"
            )
        if bare := [direction for direction in directions if free_mass[direction] <= 0]:
            raise InputError(f"the model has no mass that can move along direction {bare[0]}")
        return directions
    heaviest = max(free_mass[axis] for axis in horizontal)
    if heaviest <= 0:
        raise InputError(f"the model has no mass that can move along direction {' or '.join(map(str, horizontal))}")
    massive = [axis for axis in horizontal if free_mass[axis] > 1e-3 * heaviest]
    in_plane = [axis for axis in massive if view.mesh.extents[axis - 1] > view.mesh.slack]
    return in_plane or massive


def given_floors(blueprint: Blueprint, view: Elevation, direction: int) -> list[int]:
    """Without the ground's node, if the first "storey" is only as high as a bearing."""
    floors = blueprint["floors"] or []
    if missing := sorted(set(floors) - set(view.mesh.nodes)):
        raise InputError(f"floors names the node(s) {listed(missing)}, which the model does not have")
    if held := sorted(set(floors[1:]) & set(view.mesh.supports(direction))):
        raise InputError(
            f"floors must start with the base, but its node {held[0]} is fixed along direction {direction}"
        )
    if blueprint["heights"] or len(floors) < 3:
        return floors
    first, second = np.diff([view.of(node) for node in floors[:3]]) * blueprint["metres"]
    return floors[1:] if 0 <= first < min(_HIGHEST_BEARING, second / 3) else floors


def find_floors(
    view: Elevation, direction: int, masses: dict[int, float], sway: dict[int, float], metres: float
) -> list[int]:
    """The base, and the node nearest to the centre of each level's mass.

    `masses` are those that move along `direction`, and `sway` is the first mode along it.
    """
    supports = [node for node in view.mesh.supports(direction) if node in view.mesh.neighbours]
    if not supports:
        raise InputError(f"nothing holds the model along direction {direction}")
    if not view.rises:
        return _chain(view.mesh, supports[0], masses)
    by_height: dict[int, list[int]] = {}
    for node in masses:
        by_height.setdefault(round(view.of(node) / view.mesh.slack / 100), []).append(node)
    levels = sorted(by_height.values(), key=lambda nodes: -sum(masses[node] for node in nodes))
    least_mass = _LEAST_FLOOR_MASS * sum(masses[node] for node in levels[0])
    least_storey = min(_LEAST_STOREY / metres, np.ptp([view.of(node) for node in view.mesh.nodes]) / 4)
    floors: list[int] = []
    for nodes in levels:
        weights = [masses[node] for node in nodes]
        if sum(weights) >= least_mass and all(abs(view.of(nodes[0]) - view.of(f)) >= least_storey for f in floors):
            centre = np.average([view.plan(node) for node in nodes], axis=0, weights=weights)
            floors.append(_nearest(view, [node for node in nodes if masses[node] >= 0.1 * max(weights)], centre))
    floors.sort(key=view.of)

    below_roof = [node for node in supports if view.of(node) <= view.of(floors[-1]) - least_storey] or supports
    ground = max(map(view.of, below_roof))
    on_ground = [node for node in below_roof if view.of(node) >= ground - view.mesh.slack]
    slabs = [node for node in floors[:-1] if abs(view.of(node) - ground) < least_storey]
    floors = [node for node in floors if view.of(node) > ground and node not in slabs] or floors[-1:]
    at_roof = sway[floors[-1]] or max(sway.values(), key=abs)
    footings = _footings(view.mesh, on_ground, {node: abs(value / at_roof) for node, value in sway.items()})
    return [_nearest(view, slabs or footings or on_ground, view.plan(floors[0])), *floors]


def _nearest(view: Elevation, nodes: list[int], place: Array) -> int:
    return min(nodes, key=lambda node: (round(np.linalg.norm(view.plan(node) - place) / view.mesh.slack / 100), node))


def _footings(mesh: Mesh, supports: list[int], sway: dict[int, float]) -> list[int]:
    """The nodes on top of bearings, and those that springs let slide over their supports."""
    found = []
    for element, nodes in mesh.elements.items():
        if len(nodes) == 2 and len(tops := [node for node in nodes if node not in supports]) == 1:
            slides = mesh.coincide(*nodes) and sway.get(tops[0], 0.0) > _LEAST_BASE_SWAY
            if slides or BEARINGS.search(ops.eleType(element)):
                found += tops
    return found


def _chain(mesh: Mesh, support: int, masses: dict[int, float]) -> list[int]:
    """The masses of a model that lies at one point, in order of their distance from the support along the springs."""
    order = [support]
    for node in order:
        order += sorted(mesh.neighbours[node] - set(order))
    least_mass = _LEAST_FLOOR_MASS * max(masses.values())
    return [support, *(node for node in order if masses.get(node, 0.0) >= least_mass)]


def storey_heights(given: list[float] | None, floors: list[int], view: Elevation) -> list[float]:
    storeys = len(floors) - 1
    if given:
        if len(given) not in (1, storeys):
            raise InputError(f"heights has {len(given)} values for the {storeys} storeys between the nodes {floors}")
        return given * (storeys // len(given))
    if not view.rises:
        raise InputError(f"the nodes {floors} of the floors lie at one height, so the study must give `heights`")
    heights = np.diff([view.of(node) for node in floors]).tolist()
    if min(heights) <= 0:
        raise InputError(
            f"the floor nodes do not rise from the base to the roof along axis {view.vertical or 1}; reorder `floors`, "
            "or give `vertical` or `heights`"
        )
    return heights


def isolators(view: Elevation, sway: dict[int, float], metres: float) -> str:
    """Bearings anywhere, or short springs across which much of the first mode's `sway` takes place, in words."""
    mesh = view.mesh
    if named := sorted({kind for kind in map(ops.eleType, mesh.elements) if BEARINGS.search(kind)}):
        return f"{listed(named)} elements"
    least_slip = _LEAST_SLIP * max(map(abs, sway.values()))
    springs = [
        element
        for element, ends in mesh.elements.items()
        if view.rises
        and len(ends) == 2
        and np.abs(mesh.point(ends[1]) - mesh.point(ends[0])).max() * metres < _HIGHEST_BEARING
        and _SPRINGS.search(ops.eleType(element))
        and abs(sway[ends[1]] - sway[ends[0]]) > least_slip
    ]
    return f"the spring(s) {listed(springs)}" if springs else ""
