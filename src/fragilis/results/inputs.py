"""`inputs.nc`: what was understood of each input file, and each record beside the rest of its set."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from fragilis.motions.library import Library
from fragilis.procedures.variables import Variable, coordinate
from fragilis.results import netcdf
from fragilis.study.schema import Study

_OF_RECORDS = {
    "record": ("name", str, "the record's name", "1"),
    "record_file": ("file", str, "the record's file", "1"),
    "record_reading": ("reading", str, "the file's format, and where its unit and its time step came from", "1"),
    "dt": ("dt", float, "time step", "s"),
    "points": ("points", int, "number of samples", "1"),
    "pga": ("pga", float, "peak ground acceleration, unscaled", "g"),
    "pga_ratio": ("pga_ratio", float, "PGA over the median of the record's set", "1"),
    "mean_period": ("mean_period", float, "mean period of the Fourier spectrum", "s"),
}
_OF_EVENTS = {
    "event": ("", "the earthquake, where the record's file or table names it", "1"),
    "station": ("", "the recording station", "1"),
    "magnitude": (math.nan, "the earthquake's magnitude", "1"),
    "distance": (math.nan, "from the source, as the record's file or table gives it", "km"),
    "vs30": (math.nan, "the station's shear-wave velocity", "m/s"),
}


def inputs_dataset(study: Study, library: Library, readings: Mapping[str, str]) -> xr.Dataset:
    sets = [key for key in library.sets for _ in library.summaries(key)]
    summaries = [summary for key in library.sets for summary in library.summaries(key)]
    variables = {
        **coordinate("entry", np.arange(1, len(sets) + 1), "one record of one set"),
        "set": Variable("entry", np.array(sets, dtype=str), "the study's key of the record's set", "1"),
        "file": Variable("file", np.array(list(readings), dtype=str), "an input file that gave no record", "1"),
        "reading": Variable("file", np.array(list(readings.values()), dtype=str), "what the file was taken for", "1"),
    }
    for name, (field, kind, long_name, units) in _OF_RECORDS.items():
        values = [getattr(summary, field) for summary in summaries]
        variables[name] = Variable("entry", np.array(values, dtype=kind), long_name, units)
    known = [library.metadata(summary.name) for summary in summaries]
    for name, (missing, long_name, units) in _OF_EVENTS.items():
        values = [metadata.get(name, missing) for metadata in known]
        variables[name] = Variable("entry", np.array(values, dtype=type(missing)), long_name, units)
    return netcdf.dataset(variables, study)
