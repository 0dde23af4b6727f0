"""Proving that the supports and ties which a script writes hold. OpenSees says little or nothing when they do not."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.models.blueprint import Command
from fragilis.solver.process.freedoms import Freedoms
from fragilis.solver.process.mesh import Mesh
from fragilis.solver.process.modal import Mode
from fragilis.units import Array

_LOOSE_IN_A_MODE, _LOOSE_UNDER_GRAVITY = 0.01, 0.1
"""How far tied nodes may part, as a share of the largest displacement. A penalty gives a little under gravity."""


class _Written(NamedTuple):
    command: str
    retained: int
    node: int
    rigid: bool
    """Whether the nodes turn together about the retained one."""
    before_gravity: bool


def refuse_absent_ties(commands: list[Command], mesh: Mesh) -> None:
    made = {tie[:2] for tie in mesh.ties}
    if absent := [tie for tie in _written(commands, mesh) if (tie.retained, tie.node) not in made]:
        nodes = [tie.node for tie in absent if tie[:2] == absent[0][:2]]
        raise InputError(
            f"OpenSees ignores its {absent[0].command} between the node {absent[0].retained} and the node(s) "
            f"{listed(nodes)}; check that they exist, and have the degrees of freedom that it ties"
        )


def refuse_loose_ties(commands: list[Command], mesh: Mesh, freedoms: Freedoms, modes: list[Mode], handler: str) -> None:
    """In the modes, and in the displacements under gravity."""
    ties = list(_written(commands, mesh))
    shapes = [(mode.shape, ties, _LOOSE_IN_A_MODE) for mode in modes]
    shapes.append((freedoms.displacements(), [tie for tie in ties if tie.before_gravity], _LOOSE_UNDER_GRAVITY))
    for shape, checked, share in shapes:
        moves: dict[int, Array] = {node: np.zeros(6) for node in mesh.nodes}
        for node, dof, value in zip(freedoms.nodes, freedoms.dofs, shape.tolist()):
            moves[node][min(dof, 6) - 1] = value
        largest = max(np.abs(move[: mesh.dimensions]).max() for move in moves.values())
        if largest <= mesh.slack * 1e-3:
            continue
        loose = next(_loose(mesh, checked, moves, share * largest), None)
        if not loose and share == _LOOSE_IN_A_MODE:
            loose = next(_slipping(mesh, moves, share * largest), None)
        if loose:
            raise handler_error(f"its {loose} does not hold", mesh, handler)


def handler_error(problem: str, mesh: Mesh, handler: str) -> InputError:
    other = next(name for name in (mesh.default_handler()[0], "Auto", "Transformation") if name != handler)
    return InputError(
        f"{problem} under the {handler} handler, here or in OpenSees alone. Transformation cannot follow a chain of "
        "constraints, Plain cannot hold a rigid link or diaphragm, and a penalty may be too small. Give another "
        f"handler, such as `constraints: {other}`"
    )


def _loose(mesh: Mesh, ties: list[_Written], moves: dict[int, Array], allowed: float) -> Iterator[str]:
    size = mesh.dimensions
    tied: dict[tuple[int, int], set[int]] = {}
    for made in mesh.ties:
        tied.setdefault((made.retained, made.constrained), set()).update(made.dofs)
    # A rotation counts by what it does over the length of a member.
    lever = np.where(np.arange(6) < size, 1.0, mesh.member_length)
    for tie in ties:
        gap = moves[tie.node] - moves[tie.retained]
        dofs = tied[tie.retained, tie.node]
        if tie.rigid and size > 1:
            turn = [moves[tie.retained][dof - 1] * (dof in dofs) for dof in ((4, 5, 6) if size == 3 else (3,))]
            arm = np.pad(mesh.point(tie.node) - mesh.point(tie.retained), (0, 3 - size))
            gap[:size] -= np.cross(np.pad(turn, (3 - len(turn), 0)), arm)[:size]
        if any(abs(gap[dof - 1]) * lever[dof - 1] > allowed for dof in dofs if dof <= 6):
            yield f"{tie.command} between the nodes {tie.retained} and {tie.node}"


def _slipping(mesh: Mesh, moves: dict[int, Array], allowed: float) -> Iterator[str]:
    for node, dofs in mesh.fixed.items():
        for dof in dofs & set(range(1, 7)):
            if abs(moves[node][dof - 1]) * (1.0 if dof <= mesh.dimensions else mesh.member_length) > allowed:
                yield f"support of the node {node} in degree of freedom {dof}"


def _written(commands: list[Command], mesh: Mesh) -> Iterator[_Written]:
    """Those that the script has not taken away again."""
    removed = {command[2] for command in commands if command[:2] in (["remove", "mp"], ["remove", "node"])}
    before_gravity = True
    for command in commands:
        match command:
            case ["analyze", *_]:
                before_gravity, pairs = False, []
            case ["equalDOF", retained, node, _, *_]:
                pairs = [(retained, node, False)]
            case ["rigidLink", kind, retained, node]:
                pairs = [(retained, node, "beam" in kind)]
            case ["rigidDiaphragm", _, retained, *nodes]:
                pairs = [(retained, node, True) for node in nodes]
            case _:
                pairs = []
        for retained, node, rigid in pairs:
            if not removed & {retained, node}:
                yield _Written(command[0], retained, node, rigid, before_gravity)
