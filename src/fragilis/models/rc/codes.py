"""The chord rotations that EN 1998-3 and ASCE 41 accept, as further capacities of a frame's components.

They are no part of the blueprint, so a correction to one runs no analysis again.
"""

from fragilis.models.blueprint import Component, significant
from fragilis.models.rc import asce41, eurocode8
from fragilis.models.rc.assembly import assemble
from fragilis.models.rc.backbone import Backbone
from fragilis.models.rc.flexure import flexure
from fragilis.models.rc.frame import backbones, beam_name, part_names
from fragilis.models.rc.members import Beam, Column
from fragilis.study.frame import Frame

_FOR_WALLS = {"EC8-DL": "IO", "EC8-SD": "LS", "EC8-NC": "CP", "ASCE41-IO": "IO", "ASCE41-LS": "LS", "ASCE41-CP": "CP"}
"""A wall keeps its own capacities under the codes' names, so that it is never left unchecked."""


def with_code_capacities(spec: Frame, components: list[Component]) -> list[Component]:
    """Fibre members get none: their beams are not measured, and a code's check must not pass over those."""
    if spec.members == "fibre":
        return components
    parts = assemble(spec)
    curves = backbones(spec, parts)
    limits = {beam_name(place): beam_limits(beam) for place, beam in parts.beams.items()}
    for place, columns in parts.column_parts.items():
        for name, column in zip(part_names(spec, place, columns), columns):
            limits[name] = column_limits(column, curves[column])
    extended = []
    for component in components:
        own = component["capacities"]
        added = limits.get(component["name"]) or {code: own[key] for code, key in _FOR_WALLS.items() if key in own}
        extended.append(component | {"capacities": own | {key: significant(value) for key, value in added.items()}})
    return extended


def column_limits(column: Column, curve: Backbone) -> dict[str, float]:
    """The codes' elastic rotations are turned into the model's, which may be stiffer."""
    demand, elastic = 2 * flexure(column).strength / column.length, curve.rotations["IO"]
    in_shear = eurocode8.rotation_at_shear_failure(column)
    if (resistance := eurocode8.shear_resistance(column, 0)) < demand:
        in_shear = min(in_shear, elastic * max(resistance / min(curve.vy, curve.vn), resistance / demand))
    limits = {f"EC8-{state}": min(limit, in_shear) for state, limit in eurocode8.rotation_limits(column).items()}
    plastic = asce41.column_rotations(column, demand / asce41.shear_strength(column))
    return limits | {f"ASCE41-{level}": elastic + rotation for level, rotation in plastic.accepted.items()}


def beam_limits(beam: Beam) -> dict[str, float]:
    """The lesser of those in sagging and in hogging, since a demand has no sign."""
    limits: dict[str, float] = {}
    for sign in (1, -1):
        found = {f"EC8-{state}": limit for state, limit in eurocode8.rotation_limits(beam, sign).items()}
        elastic = eurocode8.yield_rotation(beam, sign)
        accepted = asce41.beam_rotations(beam, sign).accepted
        found |= {f"ASCE41-{level}": elastic + rotation for level, rotation in accepted.items()}
        limits = {key: min(limit, limits.get(key, limit)) for key, limit in found.items()}
    return limits
