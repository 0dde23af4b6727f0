"""The oscillator or stick that has a given capacity curve, in kN, m and t."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fragilis.errors import InputError
from fragilis.findings import (
    Finding,
    collected_findings,
    doubt,
)
from fragilis.models.blueprint import Blueprint, Command, Component, Failure, Parts, significant
from fragilis.models.capacity_curve import CapacityCurve, capacity_curve
from fragilis.models.stick import chain_blueprint
from fragilis.study.capacity import Capacity
from fragilis.units import Array, G

_LEAST_STRENGTH = 1e-3
"""Of the peak. Pinching4 needs a force at each of its points."""
_LARGEST_DRIFT = 0.5


@dataclass(frozen=True, eq=False)
class Storeys:
    """By storey, from the ground up. Displaced in the first mode, all springs are at the same point of the curve."""

    heights: Array
    masses: Array
    participation: float
    """Γ: the roof displacement over Sd."""
    sway: Array
    """The storey's deformation over Sd."""
    weight: Array
    """The storey's shear (kN) over Sa (g)."""


def storeys_of(spec: Capacity) -> Storeys:
    """The equivalent oscillator of the N2 method (Fajfar 2000), worked backwards."""
    heights, masses = (np.resize(values, spec.storeys) for values in (spec.height, spec.mass))
    shape = np.array(spec.shape) if spec.shape else np.cumsum(heights)
    shape = shape / shape[-1]
    participation = float(masses @ shape / (masses @ shape**2))
    above = np.cumsum((masses * shape)[::-1])[::-1]
    return Storeys(
        heights, masses, participation, participation * np.diff(shape, prepend=0.0), participation * G * above
    )


def capacity_blueprint(spec: Capacity, folder: Path) -> Blueprint:
    curve, storeys = capacity_curve(spec, folder), storeys_of(spec)
    if (drift := (curve.sd[-1] * storeys.sway / storeys.heights).max()) > _LARGEST_DRIFT:
        raise InputError(
            f"the curve's last point, {curve.sd[-1]:.3g} m, is a storey drift of {drift:.0%}; check `units`, `height` "
            "and `storeys`"
        )
    sd, sa = _four_points(curve)
    springs = [
        [_spring(spec, storey, sd * sway, sa * weight)]
        for storey, (sway, weight) in enumerate(zip(storeys.sway, storeys.weight), 1)
    ]
    blueprint = chain_blueprint(spec, storeys.heights.tolist(), storeys.masses.tolist(), springs)
    if curve.damage_states:
        blueprint["parts"] = _parts(curve, storeys)
    return blueprint


def early_collapse_doubts(spec: Capacity, folder: Path, collapse_drift: float) -> list[Finding]:
    """The study's collapse drift holds for every model, and so may cut a curve short."""
    with collected_findings():
        curve, storeys = capacity_curve(spec, folder), storeys_of(spec)
    drift = curve.sd[-1] * (storeys.sway / storeys.heights).max()
    if not curve.damage_states or drift <= collapse_drift:
        return []
    problem = (
        f"The capacity curve ends at a storey drift of {drift:.1%}, but the model collapses at {collapse_drift:.1%}, "
        "short of its `complete` state."
    )
    return [doubt("collapse-before-curve-ends", problem, "Check `height`, or give a larger `collapse.drift`.")]


def _four_points(curve: CapacityCurve) -> tuple[Array, Array]:
    """Pinching4 takes four. Those that are lacking divide the last branch evenly."""
    sd = np.append(curve.sd[:-2], np.linspace(curve.sd[-2], curve.sd[-1], 6 - len(curve.sd)))
    return sd, np.maximum(np.interp(sd, curve.sd, curve.sa), _LEAST_STRENGTH * curve.sa.max())


def _spring(spec: Capacity, tag: int, deformations: Array, shears: Array) -> Command:
    """Pinching4 (Lowes, Mitra & Altoontash 2003), with the exponents and limits that GEM uses."""
    envelope = [float(sign * value) for sign in (1, -1) for point in zip(shears, deformations) for value in point]
    pinch = [spec.pinching.deformation, spec.pinching.force, 0.05] if spec.pinching else [1.0, 1.0, 0.0]
    damage = [0.0] * 15 + [10.0]
    if cyclic := spec.degradation:
        damage = [
            *(0.0, cyclic.unloading, 0.0, 0.0, 0.2),
            *(0.0, cyclic.reloading, 0.0, 0.0, 0.2),
            *(0.0, cyclic.strength, 0.0, 0.4, 0.9),
            cyclic.energy,
        ]
    return ["uniaxialMaterial", "Pinching4", tag, *envelope, *pinch, *pinch, *damage, "energy"]


def _parts(curve: CapacityCurve, storeys: Storeys) -> Parts:
    """Each storey is a component with the damage states as its capacities. One that passes the last is a collapse."""
    components = [
        Component(
            name=f"storey {storey}",
            storey=storey,
            capacities={state: significant(sd * sway) for state, sd in curve.damage_states.items()},
            gauges=[[(["node", storey, 1], 1.0), (["node", storey - 1, 1], -1.0)]],
        )
        for storey, sway in enumerate(storeys.sway, 1)
    ]
    failure = Failure(
        components=[component["name"] for component in components],
        count=1,
        capacity="complete",
        cause="a storey passed the last point of the capacity curve",
    )
    return Parts(components=components, mechanisms=[], failures=[failure])
