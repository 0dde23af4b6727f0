"""One record's capacity from the fewest runs, starting where it is expected."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragilis.fitting.ida import Crossing, Point
from fragilis.procedures.search import MOST_RUNS, CurveTracer
from fragilis.study.limits import LimitState
from fragilis.study.procedures import Search

BRACKET = 1.5
"""Where only the outcome of a run counts, as for collapse: the widest bracket, in tolerances."""
STEADY_STRIDES = 3
"""A search takes this many strides of one bracket before they grow."""
LONGEST_STRIDE = 3.0
_PRIOR_SQUARES = 0.2**2
"""A slope of 1 counts as much as one run that was 20% off."""


class Capacity(NamedTuple):
    value: float
    censored: bool = False


class Slopes(NamedTuple):
    """Of ln ratio on ln intensity, from a run below a capacity and from one above it. Curves steepen past yield."""

    below: float = 1.0
    above: float = 1.0


def slopes_of(curves: Iterable[tuple[float, list[Point]]]) -> Slopes:
    """From finished records, each with its capacity and its runs. With few runs they stay near 1."""
    pairs = [(im / capacity, ratio) for capacity, points in curves for im, ratio in points if 1 / 3 < ratio < 3]
    shifts, ratios = np.log(np.reshape(pairs, (-1, 2))).T

    def slope(side: NDArray[np.bool_]) -> float:
        inverse = (shifts[side] @ ratios[side] + _PRIOR_SQUARES) / (ratios[side] @ ratios[side] + _PRIOR_SQUARES)
        return float(1 / np.clip(inverse, 1 / 3, 2))

    return Slopes(slope(ratios < 0), slope(ratios > 0))


def capacity_from(crossing: Crossing, state: LimitState, search: Search) -> Capacity | None:
    """None until the runs pin it.

    One run is enough if its ratio is within the tolerance of 1: the rest of the way is taken in proportion.
    """
    (low, start), (high, end) = crossing.below, crossing.above or (math.inf, math.inf)
    if high <= low * (1 + BRACKET * search.tolerance) * 1.001:
        return Capacity(crossing.capacity)
    if crossing.above is None and low >= search.max_im * (1 - 1e-4):
        return Capacity(low, censored=True)
    if not _ratio_guides(state) or min(1 / max(start, 1e-9), end) > 1 + search.tolerance:
        return None
    return Capacity(_projected(crossing, Slopes()))


def find_capacity(tracer: CurveTracer, state: LimitState, search: Search, expected: float, slopes: Slopes) -> None:
    """`expected` and `slopes` only place the runs: the capacity follows from the runs alone."""
    stride = 1 + BRACKET * search.tolerance
    for made in range(MOST_RUNS):
        crossing = tracer.criteria.crossing(tracer.runs, state)
        if tracer.too_many_failures or capacity_from(crossing, state, search):
            return
        (low, start), (high, end) = crossing.below, crossing.above or (math.inf, math.inf)
        if made > STEADY_STRIDES:
            stride = min(stride**2, LONGEST_STRIDE)
        if not (low or crossing.above) or (not made and low * 1.02 < expected < high / 1.02):
            level = expected
        elif _ratio_guides(state) and (start > 0 or end < math.inf):
            level = _inside(_projected(crossing, slopes), low, high)
        elif made > STEADY_STRIDES and low and crossing.above:
            level = math.sqrt(low * high)
        else:
            # A stride from the end that is nearer to the expected capacity.
            upwards = low > 0 and expected / low <= high / expected
            middle = math.sqrt(low * high) if low and crossing.above else math.inf if upwards else 0.0
            level = min(low * stride, middle) if upwards else max(high / stride, middle)
        tracer.near(min(level, search.max_im))


def _ratio_guides(state: LimitState) -> bool:
    """Near collapse, and for an index that levels off, a ratio close to 1 does not mean that the capacity is close."""
    return not (state.collapse or state.ssdi)


def _projected(crossing: Crossing, slopes: Slopes) -> float:
    """Where the curve would cross: between two finite ratios, or else along a slope from the one that there is."""
    (low, start), (high, end) = crossing.below, crossing.above or (math.inf, math.inf)
    if end == math.inf:
        return min(low / start ** (1 / slopes.below), math.sqrt(low * high))
    if not low:
        return high / end ** (1 / slopes.above)
    if not start:
        return crossing.capacity
    return low * (high / low) ** (math.log(1 / start) / math.log(end / start))


def _inside(level: float, low: float, high: float) -> float:
    """Kept off the ends of a bracket, so that it always narrows, and within a stride of a single end."""
    if not low or high == math.inf:
        return min(level, low * LONGEST_STRIDE) if low else max(level, high / LONGEST_STRIDE)
    margin = (high / low) ** 0.2
    return min(max(level, low * margin), high / margin)
