"""Giving a model Rayleigh damping, and measuring the damping that it really has."""

import math
import time
from typing import NamedTuple

import numpy as np

from fragilis.models.blueprint import Blueprint, Layout
from fragilis.solver.process.gauges import Instruments
from fragilis.solver.process.modal import Freedoms, Mode
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.stepping import Algorithm, prepare, start_transient
from fragilis.units import Array

_STEPS_A_PERIOD, _STEPS = 24, 48
_AMPLITUDE = 1e-5
"""Of the height: small enough for any material to stay elastic."""


def rayleigh(freedoms: Freedoms, modes: list[Mode], ratio: float, stiffness: str) -> list[float]:
    """Arguments of `rayleigh` that give the first mode `ratio`, and the third (or the last) about as much.

    Springs take no stiffness damping unless they ask for it, so what the first mode really gets from the stiffness
    term is measured, and the mass term makes up the rest.
    """
    first, other = (2 * math.pi / mode.period for mode in (modes[0], modes[:3][-1]))
    slot = {"initial": 2, "tangent": 3}[stiffness]
    coefficients = [0.0] * 4
    ops.rayleigh(*coefficients)
    from_dashpots = freedoms.damping_ratio(modes[0])
    coefficients[slot] = 2 * ratio / (first + other) if len(modes) > 1 else 0.0
    ops.rayleigh(*coefficients)
    gained = freedoms.damping_ratio(modes[0]) - from_dashpots
    if gained > ratio:
        coefficients[slot], gained = coefficients[slot] * ratio / gained, ratio
    coefficients[0] = 2 * first * (ratio - gained)
    return [float(f"{value:.6g}") for value in coefficients]


def set_swinging(freedoms: Freedoms, mode: Mode, amplitude: float) -> None:
    """Give the model the velocities with which a mode reaches `amplitude`."""
    velocities = mode.shape * amplitude * 2 * math.pi / mode.period
    for node, dof, velocity in zip(freedoms.nodes, freedoms.dofs, velocities.tolist()):
        ops.setNodeVel(node, dof, velocity, "-commit")


class Decay(NamedTuple):
    damping: float
    step_seconds: float


def free_vibration(
    blueprint: Blueprint, layout: Layout, freedoms: Freedoms, mode: Mode, algorithm: Algorithm
) -> Decay | None:
    """The decay over two periods of a mode, in which every kind of damping shows. None if a step fails."""
    inertia = freedoms.inertia(mode.shape)
    massed = np.flatnonzero(inertia)
    nodes, dofs = [freedoms.nodes[i] for i in massed], [freedoms.dofs[i] for i in massed]
    set_swinging(freedoms, mode, _AMPLITUDE * sum(layout["heights"]))
    tolerance = max(1e-8, layout["least_tolerance"]) / blueprint["metres"]
    prepare(layout["constraints"], layout["system"], tolerance, algorithm)
    start_transient()
    instruments, step, coordinates, seconds = Instruments(blueprint, layout), mode.period / _STEPS_A_PERIOD, [], []
    for _ in range(_STEPS):
        started = time.process_time()
        if ops.analyze(1, step):
            return None
        instruments.read()
        seconds.append(time.process_time() - started)
        coordinates.append(inertia[massed] @ list(map(ops.nodeDisp, nodes, dofs)))
    return Decay(_damping_ratio(np.array(coordinates[1:]), step), float(np.median(seconds)))


def _damping_ratio(coordinate: Array, step: float) -> float:
    """That of the oscillator whose steps by average acceleration these are.

    Its steps obey q[n] = a·q[n−1] + b·q[n−2], and each root z of that is (1 + s·Δt/2)/(1 − s·Δt/2) for a pole s.
    """
    changes = np.diff(coordinate)
    (a, b), *_ = np.linalg.lstsq(np.column_stack([changes[1:-1], changes[:-2]]), changes[2:])
    roots = np.roots([1.0, -a, -b]).astype(complex)
    poles = 2 / step * (roots - 1) / (roots + 1)
    return float(-poles.sum().real / (2 * math.sqrt(abs(poles.prod()))))
