"""One record from a file, as a labelled array for the Python interface."""

from pathlib import Path

import numpy as np
import xarray as xr

from fragilis.errors import InputError, hint, listed
from fragilis.motions.catalogue import given_entries
from fragilis.study.records import records_given


def labelled_record(path: Path, name: str | None, units: str | None, dt: float | None) -> xr.DataArray:
    found = given_entries(records_given(files=str(path), units=units, dt=dt))
    entries = {entry.name: entry for entry in found}
    if name is None and len(entries) > 1:
        raise InputError(f"{path} holds {len(entries)} records; pick one with `name`: {listed(entries, 25)}")
    if name is not None and name not in entries:
        raise InputError(f"{path} has no record named {name!r}; {hint(name, entries)}")
    record = (found[0] if name is None else entries[name]).read()
    time = xr.Variable("time", record.dt * np.arange(len(record.acceleration)), {"long_name": "time", "units": "s"})
    attributes = {**record.metadata, "long_name": "ground acceleration", "units": "g", "dt": record.dt}
    return xr.DataArray(record.acceleration, {"time": time}, name=record.name, attrs=attributes)
