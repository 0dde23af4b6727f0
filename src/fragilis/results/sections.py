"""The part of `structures.nc` on a concrete frame's sections: moment against curvature (Miano 2017, Figure 2.2)."""

import math

import numpy as np

from fragilis.models.rc.assembly import assemble, column_name
from fragilis.models.rc.members import Column
from fragilis.models.rc.section import moment_curvature
from fragilis.procedures.variables import Variable, coordinate, numbered_coordinate, padded_rows
from fragilis.study.frame import Frame
from fragilis.units import Array

MARKS = ("bars yield", "cover spalls", "20% loss")
_LEAST_KEPT = 0.5
"""A curve ends once it has fallen to this share of its peak."""


def section_variables(spec: Frame) -> dict[str, Variable]:
    """Of the column with the largest gravity load in each storey."""
    heaviest: dict[int, tuple[str, Column]] = {}
    for place, column in assemble(spec).columns.items():
        if place[0] not in heaviest or column.axial > heaviest[place[0]][1].axial:
            heaviest[place[0]] = column_name(spec, place), column
    curvatures, moments, marks = zip(*(section_curve(column) for _, column in heaviest.values()))
    width, each = max(map(len, moments)), "section section_step"
    return {
        **coordinate("section", heaviest, "the storey, of which the most heavily loaded column is taken"),
        **numbered_coordinate("section_step", width, "step of curvature"),
        **coordinate("section_mark", MARKS, "a point of a moment–curvature curve"),
        "section_column": Variable("section", [name for name, _ in heaviest.values()], "that column"),
        "section_load": Variable("section", [column.axial for _, column in heaviest.values()], "its axial load", "kN"),
        "curvature": Variable(each, padded_rows(curvatures, width), "curvature", "1/m"),
        "moment": Variable(each, padded_rows(moments, width), "bending moment", "kN m"),
        "mark_curvature": Variable("section section_mark", marks, "NaN if the curve ends before it", "1/m"),
    }


def section_curve(column: Column) -> tuple[Array, Array, list[float]]:
    """Curvatures, moments, and the curvature at each of `MARKS`."""
    curvature, moment, strain = moment_curvature(column.section(), column.depth, column.axial)
    peak = np.maximum.accumulate(moment)
    loss = 1 - moment / np.maximum(peak, 1e-9)
    loss[peak < 0.01 * peak[-1]] = 0.0
    end = int(np.argmax(loss > 1 - _LEAST_KEPT)) + 1 if (loss > 1 - _LEAST_KEPT).any() else len(moment)
    stretch, squeeze = curvature * (column.depth / 2 - column.cover) - strain, curvature * column.depth / 2 + strain
    # A wrap holds the cover in place.
    spalling = math.inf if column.wrap else column.concrete.ultimate_strain
    limits = (stretch, column.steel.yield_strain), (squeeze, spalling), (loss, 0.2)
    marks = [_first_passing(values[:end], limit, curvature[:end]) for values, limit in limits]
    return curvature[:end], moment[:end], marks


def _first_passing(values: Array, limit: float, curvature: Array) -> float:
    if not (values[1:] >= limit).any():
        return math.nan
    after = 1 + int(np.argmax(values[1:] >= limit))
    return float(np.interp(limit, values[after - 1 : after + 1], curvature[after - 1 : after + 1]))
