"""Signs that a model's units, state or constraints are not what its owner believes."""

import math

import numpy as np

from fragilis.models.blueprint import Blueprint, Command, Layout
from fragilis.solver.process.build import MASS_UNIT
from fragilis.solver.process.modal import Freedoms, Mode
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.storeys import Elevation
from fragilis.units import Array, G

PLAUSIBLE_HEIGHTS = (1.0, 30.0)
PLAUSIBLE_WEIGHTS = (0.67, 1.5)
"""The gravity load over the mass times g."""
PLAUSIBLE_DAMPING = (0.005, 0.2)
_LOOSE = 0.01
"""How far tied nodes may part in a mode, as a share of its largest displacement."""


def period_doubts(layout: Layout, metres: float) -> list[str]:
    """Codes put T1 near 0.07 H^0.75. Mass in the wrong unit is off by 1,000, and the period by 32."""
    height, period = sum(layout["heights"]) * metres, layout["period"]
    if 0.006 * height**0.75 < period < max(6.0, 0.5 * height**0.75):
        return []
    return [f"a period of {period:.3g} s is hard to believe of a building {height:.3g} m high; {MASS_UNIT}"]


def script_doubts(blueprint: Blueprint, layout: Layout, view: Elevation) -> list[str]:
    doubts, metres, floors = [], blueprint["metres"], layout["floors"]
    heights = np.array(layout["heights"]) * metres
    if odd := [height for height in heights if not PLAUSIBLE_HEIGHTS[0] <= height <= PLAUSIBLE_HEIGHTS[1]]:
        doubts.append(f"a storey is {odd[0]:.3g} m high; check `units` and `floors`")
    if layout["base_moves"] and view.rises:
        gap = (view.of(floors[0]) - max(map(view.of, layout["supports"][0]))) * metres
        if gap > 1.5:
            doubts.append(
                f"`floors` starts {gap:.3g} m above the supports, so what happens below counts as the isolators' "
                "displacement and not as drift"
            )
    sway = np.diff([ops.nodeDisp(node, layout["directions"][0]) for node in floors]) / layout["heights"]
    if np.abs(sway).max() > 0.002:
        doubts.append(
            f"it has a drift of {np.abs(sway).max():.2%} before it is shaken; `gravity` names the loads to keep"
        )
    ratio = layout["weight"] / (G * (layout["base_mass"] + sum(layout["masses"])))
    if ratio > 1e-6 and not PLAUSIBLE_WEIGHTS[0] <= ratio <= PLAUSIBLE_WEIGHTS[1]:
        doubts.append(
            f"its gravity load is {ratio:.3g} times its mass times g; check the unit of mass and `units`"
            + (", and whether a leaning column should carry the rest" if ratio < 1 else "")
        )
    if not PLAUSIBLE_DAMPING[0] <= layout["damping"] <= PLAUSIBLE_DAMPING[1] and blueprint["damping"] is None:
        doubts.append(f"its first mode has {layout['damping']:.1%} damping; `damping` sets another")
    if layout["least_tolerance"]:
        doubts.append(
            f"it converges only to {layout['least_tolerance']:g} m, probably because some members or penalties are far "
            "stiffer than the rest"
        )
    return doubts


def broken_ties(
    commands: list[Command], view: Elevation, freedoms: Freedoms, modes: list[Mode], handler: str
) -> list[str]:
    """OpenSees says little or nothing when its handler cannot enforce a constraint."""
    for mode in modes:
        moves = dict(zip(zip(freedoms.nodes, freedoms.dofs), mode.shape.tolist()))
        largest = max(abs(value) for (_, dof), value in moves.items() if dof <= view.mesh.dimensions)
        for command in commands:
            for retained, node, dofs, rigid in _ties(command):
                if (retained, 1) not in moves or (node, 1) not in moves:
                    continue  # the script has removed it
                gap = _parting(view, moves, retained, node, rigid)
                if (
                    max((abs(gap[dof - 1]) for dof in dofs if dof <= view.mesh.dimensions), default=0)
                    > _LOOSE * largest
                ):
                    return [
                        f"its {command[0]} between the nodes {retained} and {node} does not hold under the script's "
                        f"{handler} handler, here or in OpenSees alone. Transformation cannot follow a chain of "
                        "constraints, Plain cannot hold a rigid link or diaphragm, and a penalty may be too small"
                    ]
    return []


def _ties(command: Command) -> list[tuple[int, int, list[int], bool]]:
    """The retained and the constrained node, the tied translations, and whether they turn together."""
    match command:
        case ["equalDOF", retained, node, *dofs]:
            return [(retained, node, dofs, False)]
        case ["rigidLink", kind, retained, node]:
            return [(retained, node, [1, 2, 3], "beam" in kind)]
        case ["rigidDiaphragm", normal, retained, *nodes]:
            return [(retained, node, [dof for dof in (1, 2, 3) if dof != normal], True) for node in nodes]
    return []


def _parting(view: Elevation, moves: dict[tuple[int, int], float], retained: int, node: int, rigid: bool) -> Array:
    size = view.mesh.dimensions
    gap = np.array([moves.get((node, dof), math.nan) - moves.get((retained, dof), math.nan) for dof in (1, 2, 3)])
    if rigid:
        turn = [moves.get((retained, dof), 0.0) for dof in ((4, 5, 6) if size == 3 else (0, 0, 3))]
        gap -= np.cross(turn, np.pad(view.mesh.point(node) - view.mesh.point(retained), (0, 3 - size)))
    return np.nan_to_num(gap)
