"""`classes.nc`: each capacity curve as it was understood, and the springs that were made from it."""

import math
from pathlib import Path

import numpy as np
import xarray as xr

from fragilis.models.capacity import storeys_of
from fragilis.models.capacity_curve import capacity_curve
from fragilis.procedures.variables import Variable, coordinate, numbered_coordinate
from fragilis.results import netcdf
from fragilis.study.capacity import Capacity
from fragilis.study.schema import Study


def classes_dataset(study: Study, folder: Path) -> xr.Dataset:
    parts = {
        name: netcdf.dataset(_variables(spec, folder), study)
        for name, spec in study.models.items()
        if isinstance(spec, Capacity)
    }
    return netcdf.stacked(parts, "model", "structural model")


def _variables(spec: Capacity, folder: Path) -> dict[str, Variable]:
    curve, storeys = capacity_curve(spec, folder), storeys_of(spec)
    variables = {
        **numbered_coordinate("point", len(curve.sd), "point of the curve, beyond the origin"),
        **numbered_coordinate("storey", spec.storeys, "storey, from the ground up"),
        "sd": Variable("point", curve.sd, "spectral displacement", "m"),
        "sa": Variable("point", curve.sa, "spectral acceleration", "g"),
        "period": Variable("", curve.period, "of the curve's first branch", "s"),
        "yield_sd": Variable("", curve.yield_sd or math.nan, "Sdy of the damage states; NaN for a HAZUS curve", "m"),
        "participation": Variable("", storeys.participation, "Γ: the roof displacement over Sd"),
        "storey_drift": Variable(
            "storey point", np.outer(storeys.sway / storeys.heights, curve.sd), "the spring's drift at the point"
        ),
        "storey_shear": Variable("storey point", np.outer(storeys.weight, curve.sa), "its shear there", "kN"),
    }
    if states := curve.damage_states:
        variables |= coordinate("damage_state", states, "GEM's damage state")
        variables["threshold"] = Variable("damage_state", list(states.values()), "the Sd at which it starts", "m")
    return variables
