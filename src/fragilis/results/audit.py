"""`audit.nc`: a sample of a fast study's analyses beside the same ones run exactly."""

import xarray as xr

from fragilis.procedures.audit.design import RERUN
from fragilis.procedures.audit.reduction import compare_with_exact
from fragilis.procedures.reduction import ReductionInput
from fragilis.procedures.variables import Variable, numbered_coordinate, padded_rows
from fragilis.results import netcdf


def audit_dataset(by_model: dict[str, ReductionInput]) -> xr.Dataset:
    parts = {
        name: netcdf.dataset(compare_with_exact(inputs) | _floor_accelerations(inputs), inputs.study)
        for name, inputs in by_model.items()
    }
    return netcdf.stacked(parts, "model", "structural model")


def _floor_accelerations(inputs: ReductionInput) -> dict[str, Variable]:
    """The fast solver withholds them, so these are all that such a study has."""
    rows = [(run.demands or {}).get("floor_acceleration") or [] for run in inputs.runs(RERUN)]
    if not (storeys := max(map(len, rows), default=0)):
        return {}
    peaks = Variable("run storey", padded_rows(rows, storeys), "of the floor above, by the exact solver", "g")
    return numbered_coordinate("storey", storeys, "storey, from the ground up") | {"storey_floor_acceleration": peaks}
