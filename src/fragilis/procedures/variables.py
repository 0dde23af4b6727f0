"""NetCDF variables, described without xarray, which is slow to import."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

IM = "im"
"""As a unit, stands for that of the study's intensity measure."""


class Variable(NamedTuple):
    """A NetCDF variable. One that has the name of its only dimension is a coordinate."""

    dims: str
    values: Any
    long_name: str
    units: str = "1"


def coordinate(name: str, values: Iterable[Any], long_name: str, units: str = "1") -> dict[str, Variable]:
    return {name: Variable(name, list(values), long_name, units)}


def numbered_coordinate(name: str, count: int, long_name: str) -> dict[str, Variable]:
    return coordinate(name, range(1, count + 1), long_name)


def interval_variables(name: str, dims: str, ends: Any, units: str = "1") -> dict[str, Variable]:
    """`NAME_lower` and `NAME_upper`, from values whose last axis holds the two ends."""
    lower, upper = np.moveaxis(np.asarray(ends, dtype=float), -1, 0)
    return {
        f"{name}_lower": Variable(dims, lower, f"lower end of the interval of {name}", units),
        f"{name}_upper": Variable(dims, upper, f"upper end of the interval of {name}", units),
    }


def padded(values: Sequence[Any], length: int, fill: Any = math.nan) -> list[Any]:
    return [*values, *[fill] * (length - len(values))]


def padded_rows(rows: Sequence[Sequence[Any]], width: int, fill: Any = math.nan) -> list[list[Any]]:
    return [padded(row, width, fill) for row in rows]
