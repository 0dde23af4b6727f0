"""An oscillator on a pushover curve, shaken by many records at many scales at once.

A pushover does not show how a structure unloads, so there are two rules: a steel-like one and a concrete-like one.
Forces are per unit mass and over ω², which makes them equal to the displacement while the oscillator is elastic.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fragilis.units import Array

STEPS_IN_A_PERIOD = 40
YIELDED = 0.25
"""The share of the initial stiffness below which the tangent shows that the structure has yielded."""

Spring = Callable[[Array, Array, Array], Array]
"""The new force, from the last displacement, the last force and the new displacement."""


@dataclass(frozen=True)
class Backbone:
    displacement: Array
    force: Array

    def __call__(self, displacement: Array | float) -> Array:
        return np.asarray(np.interp(displacement, self.displacement, self.force))

    @property
    def linear_limit(self) -> float:
        return float(self.displacement[self.force >= 0.98 * self.displacement].max())

    @property
    def yielding(self) -> float:
        soft = np.diff(self.force) < YIELDED * np.diff(self.displacement)
        return float(self.displacement[soft.argmax() if soft.any() else -1])


def kinematic(backbone: Backbone, shape: tuple[int, ...]) -> Spring:
    """Full loops: elastic between the backbone, continued backwards from yield, and its mirror image."""
    knee = backbone.yielding
    stiffness = float(backbone(knee)) / knee
    hardening = float(backbone(2 * knee) - backbone(knee)) / knee

    def bound(displacement: Array) -> Array:
        return backbone(np.maximum(displacement, knee)) + hardening * np.minimum(displacement - knee, 0)

    def spring(before: Array, force: Array, after: Array) -> Array:
        way = np.copysign(1.0, after - before)
        return way * np.minimum(way * (force + stiffness * (after - before)), bound(way * after))

    return spring


def peak_oriented(backbone: Backbone, shape: tuple[int, ...]) -> Spring:
    """Thin loops, after Takeda et al. (1970): unloading softens with the excursion, and reloading aims at the peak."""
    peaks = np.full((2, *shape), backbone.linear_limit)
    forces = backbone(peaks)

    def spring(before: Array, force: Array, after: Array) -> Array:
        # Mirrored, so that the motion is always forwards.
        forwards = after >= before
        way = np.where(forwards, 1.0, -1.0)
        start, end, force = way * before, way * after, way * force
        (peak, behind), (strength, force_behind) = (np.where(forwards, pair, pair[::-1]) for pair in (peaks, forces))
        unloading = np.sqrt(np.maximum(force_behind / behind, 0.0025))
        foot, lift = start - np.minimum(force, 0) / unloading, np.maximum(force, 0)
        reloading = lift + (strength - lift) * (end - foot) / np.maximum(peak - foot, 1e-12)
        found = np.where(end < foot, force + unloading * (end - start), reloading)
        if (beyond := end > peak).any():
            found[beyond] = backbone(end[beyond])
            side = (np.where(forwards[beyond], 0, 1), *np.nonzero(beyond))
            peaks[side], forces[side] = end[beyond], found[beyond]
        return way * found

    return spring


RULES = {"kinematic": kinematic, "peak-oriented": peak_oriented}


def peak_displacements(spring: Spring, ground: Array, scales: Array, damping: float, limit: float) -> Array:
    """By record and scale, up to `limit`, by central differences.

    `ground` is the acceleration over ω², by record and step, at `STEPS_IN_A_PERIOD`.
    """
    turn = 2 * math.pi / STEPS_IN_A_PERIOD
    kept, driven = (1 - damping * turn) / (1 + damping * turn), turn**2 / (1 + damping * turn)
    displacement, increment, force, peak = np.zeros((4, *scales.shape))
    for shaking in ground.T:
        increment = kept * increment - driven * (force + shaking[:, None] * scales)
        moved = (displacement + increment).clip(-limit, limit)
        displacement, force = moved, spring(displacement, force, moved)
        peak = np.maximum(peak, np.abs(moved))
    return peak
