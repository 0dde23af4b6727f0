"""Reading drifts, forces and component deformations off the model, and telling collapse from them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragilis.errors import InputError
from fragilis.models.blueprint import Blueprint, Component, Layout, Signal
from fragilis.solver.process.opensees import ops
from fragilis.units import Array


class Instruments:
    """`read` gives one flat row for the current state; the other methods interpret an array of such rows."""

    def __init__(self, blueprint: Blueprint, layout: Layout) -> None:
        self._directions, self._heights = layout["directions"], np.array(layout["heights"])
        self._base_elements, self._base_moves = blueprint.get("base_elements"), layout["base_moves"]
        self._supports = [(nodes, [dof] * len(nodes)) for nodes, dof in zip(layout["supports"], self._directions)]
        floors = [(node, direction) for direction in self._directions for node in layout["floors"][1:]]
        self._floor_nodes, self._floor_dofs = [node for node, _ in floors], [dof for _, dof in floors]
        bases = [(layout["floors"][0], direction) for direction in self._directions if self._base_moves]
        corners = [(corner[end], corner["direction"]) for corner in layout["corners"] for end in ("below", "above")]
        self._corner_storeys = np.array([corner["storey"] - 1 for corner in layout["corners"]], dtype=int)
        self._corner_heights = np.array([corner["height"] for corner in layout["corners"]])
        swaying = floors + bases + corners
        self._floors, self._bases = slice(len(floors)), slice(len(floors), len(floors) + len(bases))
        self._corners = slice(self._bases.stop, len(swaying))

        gauges = [gauge for component in layout["components"] for gauge in component["gauges"]]
        signals = list(dict.fromkeys(tuple(signal) for gauge in gauges for signal, _ in gauge))
        signals.sort(key=lambda signal: signal[0] != "node")
        moving = swaying + [signal[1:] for signal in signals if signal[0] == "node"]
        self._nodes, self._dofs = [node for node, _ in moving], [dof for _, dof in moving]
        self._elements = [signal[1:] for signal in signals if signal[0] == "element"]
        column = {signal: len(swaying) + index for index, signal in enumerate(signals)}
        self._columns = np.array([column[tuple(signal)] for gauge in gauges for signal, _ in gauge], dtype=int)
        self._weights = np.array([weight for gauge in gauges for _, weight in gauge])
        self._gauge_starts = np.cumsum([0, *map(len, gauges)])[:-1]
        self._component_starts = np.cumsum([0, *(len(c["gauges"]) for c in layout["components"])])[:-1]
        index = {component["name"]: i for i, component in enumerate(layout["components"])}
        self._failures = [
            (members, [layout["components"][i]["capacities"][failure["capacity"]] for i in members], failure["count"])
            for failure in layout["failures"]
            if (members := [index[name] for name in failure["components"]])
        ]
        self.start = np.array(self.read())
        self.start[len(swaying) :] = 0.0  # components keep what gravity did to them

    def read(self) -> list[float]:
        row = list(map(ops.nodeDisp, self._nodes, self._dofs))
        if self._elements:
            row += [ops.eleResponse(tag, *arguments)[index] for tag, index, *arguments in self._elements]
        row += map(ops.nodeAccel, self._floor_nodes, self._floor_dofs)
        if self._base_elements:
            row.append(-sum([ops.eleForce(element, 1) for element in self._base_elements]))
        else:
            ops.reactions()
            row += [-sum(map(ops.nodeReaction, nodes, dofs)) for nodes, dofs in self._supports]
        return row

    def _by_floor(self, values: Array) -> Array:
        return values.reshape(len(values), len(self._directions), len(self._heights))

    def _moved(self, rows: Array, columns: slice) -> Array:
        return rows[:, columns] - self.start[columns]

    def levels(self, rows: Array) -> Array:
        """By row and direction, the displacements of the base and of each floor from their positions under gravity."""
        levels = np.zeros((len(rows), len(self._directions), len(self._heights) + 1))
        levels[..., 1:] = self._by_floor(self._moved(rows, self._floors))
        if self._base_moves:
            levels[..., 0] = self._moved(rows, self._bases)
        return levels

    def drifts(self, levels: Array) -> Array:
        return (levels[..., 1:] - levels[..., :-1]) / self._heights

    def column_drifts(self, rows: Array) -> Array:
        """By row and corner."""
        ends = self._moved(rows, self._corners)
        return (ends[:, 1::2] - ends[:, ::2]) / self._corner_heights

    def worst_drifts(self, drifts: Array, of_columns: Array) -> Array:
        """By row and storey, the largest drift in any direction, at the floor nodes or of a column."""
        largest = np.abs(drifts).max(axis=1)
        if len(self._corner_storeys):
            np.maximum.at(largest.T, self._corner_storeys, np.abs(of_columns).T)
        return largest

    def edge_drifts(self, rows: Array, drifts: Array) -> Array:
        """`worst_drifts` of these rows."""
        return self.worst_drifts(drifts, self.column_drifts(rows))

    def accelerations(self, rows: Array) -> Array:
        """Relative to the ground, by row, direction and floor."""
        return self._by_floor(rows[:, -len(self._floor_nodes) - len(self._directions) : -len(self._directions)])

    def base_shears(self, rows: Array) -> Array:
        return rows[:, -len(self._directions) :]

    def deformations(self, rows: Array) -> Array:
        """By row and component."""
        if not len(self._columns):
            return rows[:, :0]
        gauges = np.add.reduceat(rows[:, self._columns] * self._weights, self._gauge_starts, axis=1)
        return np.maximum.reduceat(np.abs(gauges), self._component_starts, axis=1)

    def failed(self, peaks: Array) -> NDArray[np.bool_]:
        """For each row of peak deformations, whether enough components have failed for collapse."""
        failed = np.zeros(len(peaks), dtype=bool)
        for members, capacities, count in self._failures:
            failed |= (peaks[:, members] >= capacities).sum(axis=1) >= count
        return failed


def check_gauges(components: list[Component]) -> None:
    """That the nodes, elements and responses which a script's components name are there."""
    for component in components:
        for signal, _ in component["gauges"][0]:
            _check(signal, component["name"])


def _check(signal: Signal, name: str) -> None:
    kind, tag, index, *arguments = signal
    if tag not in (ops.getNodeTags() if kind == "node" else ops.getEleTags()):
        raise InputError(f"the component {name!r} names the {kind} {tag}, which the model does not have")
    values: Any = ops.nodeDisp(tag) if kind == "node" else ops.eleResponse(tag, *arguments)
    if len(values or ()) <= index - (kind == "node"):
        what = f"degree of freedom {index}" if kind == "node" else f"response {arguments} with an index {index}"
        raise InputError(f"the component {name!r}: {kind} {tag} has no {what}")
