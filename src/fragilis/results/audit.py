"""`audit.nc`: a sample of a fast study's analyses beside the same ones run exactly."""

import xarray as xr

from fragilis.procedures.audit.reduction import compare_with_exact
from fragilis.procedures.reduction import ReductionInput
from fragilis.results import netcdf


def audit_dataset(by_model: dict[str, ReductionInput]) -> xr.Dataset:
    parts = {name: netcdf.dataset(compare_with_exact(inputs), inputs.study) for name, inputs in by_model.items()}
    return netcdf.stacked(parts, "model", "structural model")
