"""Finding the columns whose drift may exceed that between the floor nodes."""

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fragilis.models.blueprint import Corner
from fragilis.solver.process.freedoms import Freedoms
from fragilis.solver.process.modal import Mode
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.storeys import BEARINGS, Elevation

_NOTABLE_PARTICIPATION = 0.1
_FLEXIBLE = 0.05
"""How far a column's drift may be from what a rigid floor would give it, as a share of a mode's largest drift."""
_SLIDING = 0.01
"""How far nodes at one place may part, as a share of a mode's largest displacement."""

Place = tuple[float, ...]
"""In plan."""


class Columns(NamedTuple):
    corners: list[Corner]
    corrected: bool
    """Whether they are other than the outermost pairs of the lowest-numbered nodes at the floors' levels."""


def find_columns(
    view: Elevation, floors: list[int], heights: list[float], freedoms: Freedoms, modes: dict[int, list[Mode]]
) -> Columns:
    """Under a rigid floor these are the outermost, which a twist moves most. Under a flexible one they are all."""
    if not view.vertical or not view.rises:
        return Columns([], False)
    found: list[Corner] = []
    corrected = False
    for direction, lateral in modes.items():
        notable = [mode for mode in lateral if mode.participation[direction] >= _NOTABLE_PARTICIPATION]
        lines = _Lines(view, direction, floors, heights, [freedoms.along(mode.shape, direction) for mode in notable])
        for storey in range(1, len(floors)):
            measured, is_flexible = lines.measured(storey)
            found += measured
            corrected |= is_flexible or not all(map(lines.is_plain, measured))
    return Columns(sorted(found, key=lambda corner: corner["storey"]), corrected)


class _Lines:
    """The pairs of nodes that lie one above the other at the ends of a storey, and their sway in the modes."""

    def __init__(
        self, view: Elevation, direction: int, floors: list[int], heights: list[float], sways: list[dict[int, float]]
    ) -> None:
        self._view, self._direction, self._floors, self._heights, self._sways = view, direction, floors, heights, sways
        mesh = view.mesh
        self._grid, self._supports = 100 * mesh.slack, set(mesh.supports(direction))
        self._members = sorted({node for nodes in mesh.elements.values() for node in nodes})
        self._places = {node: tuple((view.plan(node) / self._grid).round()) for node in self._members}
        self._on_bearings = {
            node for tag, nodes in mesh.elements.items() if BEARINGS.search(ops.eleType(tag)) for node in nodes
        }
        self._plain: set[int] = set()
        levels = [self._level(floor) for floor in floors]
        self._lines = [self._between(storey, *ends) for storey, ends in enumerate(pairwise(levels), 1)]
        self._largest = [
            max((abs(self._drift(line, sway)) for lines in self._lines for line in lines), default=0.0)
            for sway in sways
        ]

    def _level(self, floor: int) -> dict[Place, int]:
        """A node for each place at the floor's level, or at the nearest level if no member ends at the floor's own."""
        view = self._view
        gap = min((view.of(node) - view.of(floor) for node in self._members), key=abs)
        gap = gap if self._grid < abs(gap) < min(self._heights) / 4 else 0.0
        by_place: dict[Place, list[int]] = {}
        for node in self._members:
            if abs(view.of(node) - view.of(floor) - gap) <= self._grid:
                by_place.setdefault(self._places[node], []).append(node)
        if not gap:
            self._plain |= {nodes[0] for nodes in by_place.values()}
        return {place: self._of_the_floor(nodes, floor) for place, nodes in by_place.items()}

    def _of_the_floor(self, nodes: list[int], floor: int) -> int:
        """Of nodes at one point, one that moves with the floor, and is not across a bearing or a spring from it."""
        if floor not in self._supports:
            nodes = [node for node in nodes if node not in self._supports] or nodes
        slides = any(
            np.ptp([sway[node] for node in nodes]) > _SLIDING * max(map(abs, sway.values()))
            for sway in self._sways
            if len(nodes) > 1
        )
        if not slides and len(self._on_bearings.intersection(nodes)) < 2:
            return nodes[0]
        joined = self._supports if floor in self._supports else self._joined_to(floor)
        return min(nodes, key=lambda node: (node not in joined, self._apart(node, floor), node))

    def _apart(self, node: int, other: int) -> float:
        return round(sum(abs(sway[node] - sway[other]) for sway in self._sways), 6)

    def _joined_to(self, floor: int) -> set[int]:
        """By beams, slabs and ties in the floor's own level."""
        view, mesh = self._view, self._view.mesh
        tied = {frozenset(tie[:2]) for tie in mesh.ties if self._direction in tie.dofs}
        found, seen = [floor], {floor}
        for node in found:
            for other in mesh.neighbours.get(node, set()) - seen:
                is_level = abs(view.of(other) - view.of(floor)) <= self._grid
                if is_level and (frozenset((node, other)) in tied or not mesh.coincide(node, other)):
                    found.append(other)
                    seen.add(other)
        return seen

    def _between(self, storey: int, below: dict[Place, int], above: dict[Place, int]) -> list[Corner]:
        """In order across the direction of shaking. On a stepped foundation some columns start below the base node."""
        view, lines = self._view, []
        feet = {}
        if storey == 1 and self._floors[0] in self._supports:
            lower = [
                node for node in self._members if node in self._supports and view.of(node) < view.of(self._floors[0])
            ]
            feet = {self._places[node]: node for node in sorted(lower, key=view.of)}
        for place in sorted((below | feet).keys() & above.keys()):
            foot = below[place] if place in below else feet[place]
            height = self._heights[storey - 1] if place in below else view.of(above[place]) - view.of(foot)
            lines.append(
                Corner(storey=storey, direction=self._direction, below=foot, above=above[place], height=height)
            )
        return sorted(lines, key=self._across)

    def _across(self, line: Corner) -> float:
        mesh = self._view.mesh
        if mesh.dimensions < 3:
            return 0.0
        return float(mesh.point(line["below"])[5 - (self._view.vertical or 0) - self._direction])

    def _drift(self, line: Corner, sway: dict[int, float]) -> float:
        return (sway[line["above"]] - sway[line["below"]]) / line["height"]

    def _outermost(self, storey: int) -> list[Corner]:
        lines = self._lines[storey - 1]
        return [lines[0], lines[-1]] if lines and self._across(lines[-1]) - self._across(lines[0]) > self._grid else []

    @cached_property
    def _uprights(self) -> dict[Place, list[tuple[float, float]]]:
        """At each place, the levels between which members rise there."""
        spans: dict[Place, list[tuple[float, float]]] = {}
        for nodes in self._view.mesh.elements.values():
            for place in {self._places[node] for node in nodes}:
                levels = [self._view.of(node) for node in nodes if self._places[node] == place]
                spans.setdefault(place, []).append((min(levels), max(levels)))
        return spans

    def _columns(self, storey: int) -> list[Corner]:
        """The lines along which a member rises. The others join the middles of beams or slabs."""
        bottom, top = (self._view.of(floor) for floor in self._floors[storey - 1 : storey + 1])
        return [
            line
            for line in self._lines[storey - 1]
            if any(
                min(high, top) - max(low, bottom) > self._grid
                for low, high in self._uprights[self._places[line["above"]]]
            )
        ]

    def _departs(self, line: Corner, outermost: list[Corner], sway: dict[int, float]) -> float:
        """How far its drift is from what follows from the outermost lines, or else from the floor nodes."""
        if outermost:
            drifts = [self._drift(edge, sway) for edge in outermost]
            rigid = float(np.interp(self._across(line), list(map(self._across, outermost)), drifts))
            return abs(self._drift(line, sway) - rigid)
        # Displacements are compared, since a longer column under the same floor only drifts less.
        below, above = self._floors[line["storey"] - 1 : line["storey"] + 1]
        difference = (sway[line["above"]] - sway[line["below"]]) - (sway[above] - sway[below])
        return abs(difference) / self._heights[line["storey"] - 1]

    def measured(self, storey: int) -> tuple[list[Corner], bool]:
        """The lines to measure, and whether the floors are flexible."""
        outermost, columns = self._outermost(storey), self._columns(storey)
        is_flexible = any(
            self._departs(line, outermost, sway) > _FLEXIBLE * largest
            for sway, largest in zip(self._sways, self._largest)
            for line in columns
        )
        return outermost + [line for line in columns if is_flexible and line not in outermost], is_flexible

    def is_plain(self, line: Corner) -> bool:
        return {line["below"], line["above"]} <= self._plain
