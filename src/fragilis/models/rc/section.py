"""Fibre sections and their moment–curvature curves. Compression is positive here."""

import math
from dataclasses import dataclass

import numpy as np

from fragilis.units import Array

MPA = 1000.0
STEEL_MODULUS = 200_000 * MPA
STEEL_TRANSITION = 18.0
PEAK_STRAIN = 0.002


def bar_area(diameter: float) -> float:
    return math.pi * diameter**2 / 4


def square_root(strength: float) -> float:
    """The √fc of empirical formulas: the root of the number of MPa, as a stress."""
    return math.sqrt(strength / MPA) * MPA


@dataclass(frozen=True)
class Concrete:
    """OpenSees's Concrete01: a parabola to the peak, a line to the residual stress, and no tension."""

    strength: float
    peak_strain: float
    residual: float
    ultimate_strain: float

    @property
    def modulus(self) -> float:
        return 2 * self.strength / self.peak_strain

    @property
    def secant_modulus(self) -> float:
        """ACI 318's 4700 √fc, for the formulas that expect it."""
        return 4700 * square_root(self.strength)

    def stress(self, strain: Array) -> Array:
        rising = np.clip(strain / self.peak_strain, 0, 1)
        falling = np.clip((strain - self.peak_strain) / (self.ultimate_strain - self.peak_strain), 0, 1)
        return self.strength * rising * (2 - rising) - (self.strength - self.residual) * falling


@dataclass(frozen=True)
class Steel:
    """The first loading of OpenSees's Steel02 (Menegotto & Pinto 1973)."""

    strength: float
    hardening: float

    @property
    def yield_strain(self) -> float:
        return self.strength / STEEL_MODULUS

    def stress(self, strain: Array) -> Array:
        ratio = strain / self.yield_strain
        rounding = (1 + np.abs(ratio) ** STEEL_TRANSITION) ** (1 / STEEL_TRANSITION)
        return self.strength * ratio * (self.hardening + (1 - self.hardening) / rounding)


@dataclass(frozen=True)
class Fibres:
    """Fibres of one material, at heights `y` above mid-depth."""

    material: Concrete | Steel
    y: tuple[float, ...]
    area: tuple[float, ...]


Section = tuple[Fibres, ...]


def strip(material: Concrete | Steel, bottom: float, top: float, width: float, layers: int) -> Fibres:
    thickness = (top - bottom) / layers
    centres = tuple(bottom + (i + 0.5) * thickness for i in range(layers))
    return Fibres(material, centres, (thickness * width,) * layers)


def resultants(section: Section, strain: Array, curvature: Array) -> tuple[Array, Array]:
    """Axial force and moment about mid-depth, for strains at mid-depth and curvatures that broadcast."""
    force = moment = np.zeros(np.broadcast(strain, curvature).shape)
    for fibres in section:
        y, area = np.array(fibres.y), np.array(fibres.area)
        stress = fibres.material.stress(strain[..., None] + curvature[..., None] * y)
        force, moment = force + stress @ area, moment + stress @ (area * y)
    return force, moment


def squash_load(section: Section) -> float:
    return float(resultants(section, np.linspace(0, 0.005, 101), np.zeros(1))[0].max())


def moment_curvature(section: Section, depth: float, axial: float, sign: int = 1) -> tuple[Array, Array, Array]:
    """Curvature, moment and mid-depth strain under a constant axial force, for as long as the section carries it."""
    curvature = sign * np.concatenate([np.linspace(0, 0.02, 81)[:-1], np.geomspace(0.02, 0.5, 120)]) / depth
    # Scan from all tension towards all compression, then bisect the first equilibrium.
    reach = np.abs(curvature)[:, None] * depth / 2
    scan = -reach + (2 * reach + 0.004) * np.linspace(0, 1, 41)
    enough = resultants(section, scan, curvature[:, None])[0] >= axial
    carried = np.logical_and.accumulate(enough.any(axis=1))
    curvature, scan, first = curvature[carried], scan[carried], np.maximum(enough[carried].argmax(axis=1), 1)
    low, high = scan[np.arange(len(scan)), first - 1], scan[np.arange(len(scan)), first]
    for _ in range(30):
        middle = (low + high) / 2
        above = resultants(section, middle, curvature)[0] >= axial
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.abs(curvature), sign * resultants(section, high, curvature)[1], high
