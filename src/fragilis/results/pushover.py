"""`pushover.nc`: each model's pushover curve, and a concrete frame's columns."""

import math
from typing import Any

import xarray as xr

from fragilis.procedures.design import NominalModel
from fragilis.procedures.pushover import component_ratios, first_exceedance, limit_position, value_at
from fragilis.procedures.runs import Capacities
from fragilis.procedures.variables import Variable, coordinate, numbered_coordinate, padded_rows
from fragilis.results import netcdf
from fragilis.solver.structure import Structure
from fragilis.study.schema import Study

COLUMN_PROPERTIES = {
    "storey": ("storey", "1"),
    "line": ("column line, from the left", "1"),
    "axial_load": ("under gravity", "kN"),
    "vy": ("shear at first yield", "kN"),
    "vn": ("shear strength", "kN"),
    "vp": ("shear at the flexural strength", "kN"),
    "category": ("I to V, from brittle shear to ductile flexure", "1"),
    "mode": ("of failure: flexure, flexure-shear or shear", "1"),
    "theta_yield": ("chord rotation at yield (IO)", "rad"),
    "theta_ultimate": ("chord rotation at 20% strength loss (LS)", "rad"),
    "theta_axial": ("chord rotation at axial failure (CP)", "rad"),
}
MILESTONES = {"IO": "first yield", "LS": "first ultimate", "CP": "first axial failure"}
"""What the capacities of a concrete frame's columns stand for."""
_SERIES = {"roof_displacement": "m", "base_shear": "kN", "drift": "1"}


def pushover_dataset(study: Study, models: dict[str, NominalModel], outcomes: dict[str, dict[str, Any]]) -> xr.Dataset:
    """Each model's outcome holds its `curve`, or None and the `cause`."""
    parts = {name: _pushover(study, models[name].structure, outcome) for name, outcome in outcomes.items()}
    return netcdf.stacked(parts, "model", "structural model")


def _pushover(study: Study, structure: Structure | None, outcome: dict[str, Any]) -> xr.Dataset:
    curve, columns = outcome["curve"], structure.columns if structure else []
    variables = {
        "end": Variable("", curve["end"] if curve else f"a failure: {outcome['cause']}", "where the push ended")
    }
    if curve:
        capacities = Capacities(structure.layout["stiffness"], structure.layout) if structure else None
        if columns and capacities:
            marks = {
                mark: first_exceedance(component_ratios(curve, capacities, key)) for key, mark in MILESTONES.items()
            }
        else:
            states = {key: s for key, s in study.limit_states.items() if "drift" in curve or not s.drift}
            marks = {key: limit_position(curve, state, capacities) for key, state in states.items()}
        variables |= numbered_coordinate("step", len(curve["base_shear"]), "step of the push")
        variables |= coordinate(
            "mark", marks or ["none"], "the first time that a column or the building passes a limit"
        )
        for key, units in _SERIES.items():
            values, text = curve.get(key, [math.nan] * len(curve["base_shear"])), key.replace("_", " ")
            variables[key] = Variable("step", values, text, units)
            at = [value_at(values, position) for position in marks.values()] or [math.nan]
            variables[f"mark_{key}"] = Variable("mark", at, f"{text} at the mark", units)
    return netcdf.dataset(variables | (_columns(columns) if columns else {}), study)


def _columns(columns: list[dict[str, Any]]) -> dict[str, Variable]:
    width = max(len(column["backbone"][0]) for column in columns)
    rotation, shear = (padded_rows([column["backbone"][axis] for column in columns], width) for axis in (0, 1))
    return {
        **coordinate("column", (column["column"] for column in columns), "column, numbered storey by storey"),
        **numbered_coordinate("vertex", width, "point of a backbone"),
        **{key: Variable("column", [c[key] for c in columns], *about) for key, about in COLUMN_PROPERTIES.items()},
        "backbone_rotation": Variable("column vertex", rotation, "chord rotation", "rad"),
        "backbone_shear": Variable("column vertex", shear, "shear", "kN"),
    }
