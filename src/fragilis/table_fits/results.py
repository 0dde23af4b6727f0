"""What a table of results holds: runs, stripe counts, or capacities."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragilis.units import Array


@dataclass(frozen=True)
class Runs:
    """One entry an analysis. A collapse is an infinite demand."""

    im_heading: str
    im: Array
    demand: Array
    demand_heading: str | None
    """None if the table says only whether each run collapsed."""
    records: list[str] | None
    reading: str
    unfinished: float = math.inf
    """Of the records of a wide table with unexplained empty cells, the least of their largest demands."""


@dataclass(frozen=True)
class Stripes:
    im_heading: str
    im: Array
    runs: Array
    exceeded: Array
    reading: str


@dataclass(frozen=True)
class Capacities:
    im_heading: str
    im: Array
    censored: NDArray[np.bool_]
    reading: str


Results = Runs | Stripes | Capacities
