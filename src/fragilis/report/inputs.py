"""The tables of `inputs.nc`."""

import pandas as pd
import xarray as xr

from fragilis.report.table import Table

_RECORD_HEADINGS = {
    "set": "set",
    "record": "record",
    "dt": "dt (s)",
    "points": "points",
    "pga": "PGA (g)",
    "pga_ratio": "PGA / the set's median",
    "mean_period": "mean period (s)",
    "record_file": "file",
    "record_reading": "read as",
}


def input_tables(inputs: xr.Dataset) -> list[Table]:
    records = pd.DataFrame({name: inputs[name].values for name in _RECORD_HEADINGS})
    files = pd.DataFrame({name: inputs[name].values for name in ("file", "reading")})
    return [
        Table("files", "What was understood of the other input files", files, {"reading": "read as"}),
        Table("records", "The records as they were read", records, _RECORD_HEADINGS),
    ]
