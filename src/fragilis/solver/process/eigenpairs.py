"""Proving eigenpairs against the model's own stiffness and inertia, and putting them right.

OpenSees's sparse eigensolver counts twice the mass of an element whose ends share an equation, as under `equalDOF`.
The proof shares nothing with it: inertia is read from accelerated nodes, and stiffness from a static step.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fragilis.errors import InputError
from fragilis.solver.process.forks import DeathError, in_a_copy
from fragilis.solver.process.freedoms import Freedoms
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.stepping import TAG, general_system, prepare
from fragilis.units import Array

Pair = tuple[float, Array]
"""An eigenvalue, which is ω², and its shape."""

_LARGEST_RESIDUAL, _SOUGHT_RESIDUAL = 4e-3, 1e-4
"""Of an eigenvalue, so half as much of a period."""
_WIDEST_RANGE = 50**2
"""Modes this much stiffer than the first hardly move, and their rounding would drown the proof."""
_MOST_ROUNDS = 25
_SMALL = 1e-6
"""Of the model's size: a displacement to which every element can follow."""


class _NoSolutionError(Exception):
    """The stiffness matrix is singular."""


def corrected_pairs(freedoms: Freedoms, pairs: list[Pair], handler: list[Any]) -> list[Pair] | None:
    """The true pairs, or None if these satisfy K φ = ω² M φ. Their eigenvalues are positive and rise."""
    moving = [pair for pair in pairs if pair[0] < _WIDEST_RANGE * pairs[0][0]]
    try:
        deflection = _flexibility(freedoms, handler)
        if _residual(freedoms, moving, deflection) <= _LARGEST_RESIDUAL:
            return None
        found = _lowest_pairs(freedoms, moving, deflection)
    except _NoSolutionError:
        return None  # a model that cannot be solved statically is refused when it is first pushed
    if all(math.isclose(new[0], old[0], rel_tol=_LARGEST_RESIDUAL) for new, old in zip(found, moving)):
        return None
    return found


def corrected_eigenvalues(values: list[float], handler: list[Any]) -> list[float] | None:
    """The true values for those that `eigen` has just given, or None if they are true. Only ties make them wrong."""
    if not ops.getConstrainedNodes() or not isinstance(values, list) or not values or min(values) <= 0:
        return None

    def true_values() -> list[float] | None:
        freedoms = Freedoms()
        shapes = [
            np.array([ops.nodeEigenvector(node, number, dof) for node, dof in zip(freedoms.nodes, freedoms.dofs)])
            for number in range(1, len(values) + 1)
        ]
        pairs = corrected_pairs(freedoms, list(zip(values, shapes)), handler)
        return None if pairs is None else [float(f"{value:.6g}") for value, _ in pairs] + values[len(pairs) :]

    return in_a_copy(true_values)


def _residual(freedoms: Freedoms, pairs: list[Pair], deflection: Callable[[Array, float], Array]) -> float:
    """Under the inertia forces of all its modes at once, the model must take the sum of their shapes."""
    shapes = [shape / _norm(freedoms, shape) for _, shape in pairs]
    total = np.sum(shapes, axis=0)
    forces = freedoms.inertia(np.sum([value * shape for (value, _), shape in zip(pairs, shapes)], axis=0))
    return _norm(freedoms, deflection(forces, np.abs(total).max()) - total)


def _norm(freedoms: Freedoms, shape: Array) -> float:
    return math.sqrt(abs(shape @ freedoms.inertia(shape))) or 1e-300


def _lowest_pairs(freedoms: Freedoms, guesses: list[Pair], deflection: Callable[[Array, float], Array]) -> list[Pair]:
    """By the Rayleigh-Ritz method on K⁻¹M. Each round adds to the basis the residuals that are still large."""
    first = guesses[0][0]

    def image_of(shape: Array, forces: Array) -> Array:
        return deflection(forces, np.abs(shape).max() / first)

    basis, inertias, images = (np.zeros((0, len(freedoms.nodes))) for _ in range(3))
    additions = [image_of(shape, freedoms.inertia(shape)) for _, shape in guesses]
    for _ in range(_MOST_ROUNDS):
        for addition in additions:
            shape = addition / _norm(freedoms, addition)
            for _ in range(2):  # once leaves too much rounding
                shape = shape - (inertias @ shape) @ basis
            if (size := _norm(freedoms, shape)) > 1e-6:
                shape = shape / size
                forces = freedoms.inertia(shape)
                basis, inertias = np.vstack([basis, shape]), np.vstack([inertias, forces])
                images = np.vstack([images, image_of(shape, forces)])
        reduced = inertias @ images.T
        inverses, weights = np.linalg.eigh((reduced + reduced.T) / 2)
        inverses, weights = inverses[::-1][: len(guesses)], weights.T[::-1][: len(guesses)]
        shapes = weights @ images / inverses[:, None]
        errors = shapes - weights @ basis
        sizes = [_norm(freedoms, error) for error in errors]
        additions = [error for error, size in zip(errors, sizes) if size > _SOUGHT_RESIDUAL]
        if not additions:
            break
    # An unsymmetric stiffness, as of bearings under their weight, leaves a small residual that no round removes.
    if max(sizes) > 10 * _LARGEST_RESIDUAL or inverses.min() <= 0:
        raise InputError(
            "the modes that OpenSees finds do not satisfy the model's own stiffness and inertia, and no true ones "
            "were found; look for a mechanism, or give another handler with `constraints`"
        )
    return [(float(1 / inverse), shape) for inverse, shape in zip(inverses, shapes)]


def _flexibility(freedoms: Freedoms, handler: list[Any]) -> Callable[[Array, float], Array]:
    """K⁻¹ as a function of the forces, and of about how large the displacements will be."""
    points = np.array([ops.nodeCoord(node)[-1] for node in ops.getNodeTags()])
    small = _SMALL * max(np.ptp(points), 1.0)

    def step(forces: Array) -> Array:
        try:
            moved = in_a_copy(partial(_linear_step, freedoms, handler, forces))
        except DeathError:
            moved = None
        if moved is None:
            raise _NoSolutionError
        return np.array(moved)

    unloaded = step(np.zeros(len(freedoms.nodes)))  # what gravity left unbalanced

    def deflection(forces: Array, size: float) -> Array:
        factor = max(small, np.abs(unloaded).max()) / size
        return (step(factor * forces) - unloaded) / factor

    return deflection


def _linear_step(freedoms: Freedoms, handler: list[Any], forces: Array) -> list[float] | None:
    before = freedoms.displacements()
    ops.loadConst()
    ops.timeSeries("Constant", TAG - 1)
    ops.pattern("Plain", TAG - 1, TAG - 1)
    for node, values in freedoms.by_node(forces):
        ops.load(node, *values)
    prepare(handler, general_system(), algorithm=(("Linear",), 1))
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    if ops.analyze(1):
        return None
    moved = freedoms.displacements() - before
    return moved.tolist() if np.isfinite(moved).all() else None
