"""One record from a file, as a labelled array for the Python interface."""

from pathlib import Path

import numpy as np
import xarray as xr

from fragilis.errors import InputError, hint, listed
from fragilis.motions.catalogue import check_names
from fragilis.motions.entries import Defaults, file_entries
from fragilis.units import IN_G, acceleration_unit


def labelled_record(path: Path, name: str | None, units: str | None, dt: float | None) -> xr.DataArray:
    if units and not acceleration_unit(units):
        raise InputError(f"units is {units!r}; {hint(units, IN_G)}")
    found = file_entries(path, Defaults(units and acceleration_unit(units), dt), named=True, verticals=True)
    check_names(found)
    entries = {entry.name: entry for entry in found}
    if name is None and len(entries) > 1:
        raise InputError(f"{path} holds {len(entries)} records; pick one with `name`: {listed(entries, 25)}")
    if name is not None and name not in entries:
        raise InputError(f"{path} has no record named {name!r}; {hint(name, entries)}")
    record = (found[0] if name is None else entries[name]).read()
    time = xr.Variable("time", record.dt * np.arange(len(record.acceleration)), {"long_name": "time", "units": "s"})
    attributes = {**record.metadata, "long_name": "ground acceleration", "units": "g", "dt": record.dt}
    return xr.DataArray(record.acceleration, {"time": time}, name=record.name, attrs=attributes)
