"""Chord rotations and shear strength by annex A of EN 1998-3:2005, with the shear span half the member's length."""

import math

from fragilis.models.rc.flexure import flexure, tension_bar
from fragilis.models.rc.members import Beam, Column
from fragilis.models.rc.section import MPA, bar_area, square_root

ROTATION_FACTOR, SHEAR_FACTOR = 1.5, 1.15
"""γel of primary members."""
CONCRETE_FACTOR, STEEL_FACTOR = 1.5, 1.15
"""The partial factors that brittle failures of primary members take."""
WITHOUT_DETAILING = 1.2


def _steel_areas(member: Column | Beam, sign: int) -> tuple[float, float]:
    """In tension, with the bars along the sides, and in compression."""
    if isinstance(member, Beam):
        return member.steel_areas(sign)
    return sum(member.layers[1:]) * bar_area(member.bar), member.layers[0] * bar_area(member.bar)


def _axial(member: Column | Beam) -> float:
    return member.axial if isinstance(member, Column) else 0.0


def yield_rotation(member: Column | Beam, sign: int = 1) -> float:
    """θy (eq. A.10b): flexure, shear and the slip of the bars."""
    section, span = flexure(member, sign), member.length / 2
    cracks_first = _cracking_shear(member, sign) * span < section.strength
    shift = member.depth - 2 * member.cover if cracks_first else 0.0
    slip = tension_bar(member, sign) * member.steel.strength / (8 * square_root(member.concrete.strength))
    return section.yield_curvature * ((span + shift) / 3 + slip) + 0.0014 * (1 + 1.5 * member.depth / span)


def _cracking_shear(member: Column | Beam, sign: int) -> float:
    """VRd,c of EN 1992-1-1 (eq. 6.2), at the mean strength."""
    fc, area = member.concrete.strength / MPA, member.width * member.effective_depth
    size = min(1 + math.sqrt(0.2 / member.effective_depth), 2.0)
    ratio = min(_steel_areas(member, sign)[0] / area, 0.02)
    stress = max(0.18 * size * math.cbrt(100 * ratio * fc), 0.035 * math.sqrt(size**3 * fc))
    pressure = min(_axial(member) / (member.width * member.depth) / MPA, 0.2 * fc)
    return (stress + 0.15 * pressure) * MPA * area


def ultimate_rotation(member: Column | Beam, sign: int = 1) -> float:
    """The mean θum (eq. A.1). Only ties with seismic detailing confine, and a beam's are not known."""
    fc, fy = member.concrete.strength, member.steel.strength
    area = member.width * member.effective_depth
    tension, compression = (max(steel * fy / (area * fc), 0.01) for steel in _steel_areas(member, sign))
    axial = _axial(member) / (member.width * member.depth * fc)
    slenderness = min(member.length / 2 / member.depth, 9.0)
    rotation = 0.016 * 0.3**axial * (compression / tension * fc / MPA) ** 0.225 * slenderness**0.35
    if isinstance(member, Column) and (member.seismic_detailing or member.wrap):
        rotation *= 25 ** (_confinement_effectiveness(member) * member.tie_ratio * member.fyt / fc)
    return float(rotation if member.seismic_detailing else rotation / WITHOUT_DETAILING)


def _confinement_effectiveness(column: Column) -> float:
    """α (eq. A.2), with as many bars held along each side as there are legs."""
    depth = column.core_depth
    width = column.width - (column.depth - depth)
    gaps = 2 * (depth**2 + width**2) / max(column.legs - 1, 1)
    losses = (column.spacing / (2 * width), column.spacing / (2 * depth), gaps / (6 * depth * width))
    return math.prod(max(1 - loss, 0.0) for loss in losses)


def shear_resistance(column: Column, plastic_ductility: float) -> float:
    """VR of a primary column (eq. A.12), which falls until the plastic rotation is five times that at yield."""
    fc, span = column.concrete.strength / CONCRETE_FACTOR, column.length / 2
    area = column.width * column.effective_depth
    strut = (column.depth - flexure(column).compressed_depth) / (2 * span) * min(column.axial, 0.55 * area * fc)
    concrete = 0.16 * max(0.5, 100 * column.steel_ratio) * (1 - 0.16 * min(5, span / column.depth))
    ties = column.shear_reinforcement / STEEL_FACTOR * (column.depth - 2 * column.cover)
    return (strut + (1 - 0.05 * min(5, plastic_ductility)) * (concrete * square_root(fc) * area + ties)) / SHEAR_FACTOR


def rotation_at_shear_failure(column: Column) -> float:
    """Where the shear of a column that yields at both ends meets its resistance; infinite if it never does."""
    demand, yielding = 2 * flexure(column).strength / column.length, yield_rotation(column)
    first, last = shear_resistance(column, 0), shear_resistance(column, 5)
    if demand >= first:
        return yielding * first / demand
    return yielding * (1 + 5 * (first - demand) / (first - last)) if demand > last else math.inf


def rotation_limits(member: Column | Beam, sign: int = 1) -> dict[str, float]:
    """At damage limitation, significant damage and near collapse, from flexure alone."""
    ultimate = ultimate_rotation(member, sign) / ROTATION_FACTOR
    return {"DL": min(yield_rotation(member, sign), 0.75 * ultimate), "SD": 0.75 * ultimate, "NC": ultimate}
