"""The step of a column of times."""

import math
from collections.abc import Iterator

import numpy as np

from fragilis.errors import InputError
from fragilis.motions.record import FEWEST_POINTS, LONGEST_STEP
from fragilis.units import Array


def rises(values: Array, share: float = 0.9) -> bool:
    """Whether a column goes up as times do, in at least that share of its steps."""
    return len(values) > 2 and bool(values[-1] > values[0] and np.mean(values[1:] >= values[:-1]) >= share)


def are_times(values: Array) -> bool:
    """Whether values only ever go up, through many different ones."""
    return (
        len(values) >= FEWEST_POINTS and rises(values, 1) and int(np.count_nonzero(np.diff(values))) > len(values) / 4
    )


def is_usual_step(value: float) -> bool:
    """Whether a number looks like a time step: 0.005, 0.0125 or 1/256, but not 0.0437."""
    if not 1e-4 <= value <= LONGEST_STEP:
        return False
    rate = 1 / value
    whole_rate = abs(rate / round(rate) - 1) < 1e-3 and (round(rate) % 5 == 0 or round(rate).bit_count() == 1)
    return value == float(f"{value:.1g}") or (whole_rate and (rate < 300 or abs(rate - round(rate)) < 0.02))


def even_step(times: Array) -> float:
    """The step of evenly spaced times, which may be printed with fewer digits than the step has."""
    index = np.arange(len(times))
    step = (times[-1] - times[0]) / (len(times) - 1)
    if np.abs(times - times[0] - step * index).max() <= 0.2 * step:
        return float(f"{step:.9g}")
    half_digit = _last_digit(times) / 2
    # Times printed to the size of their step are exact, so a jump in them is a missing row.
    if not 0.9 < 2 * half_digit.min() / step < 1.1:
        fitted = float(np.polyfit(index, times, 1, w=half_digit.min() / half_digit)[0])
        for candidate in _round_steps(fitted, fine=2 * half_digit.min() < 0.6 * step):
            offsets = times - candidate * index
            if (offsets - 1.01 * half_digit).max() <= (offsets + 1.01 * half_digit).min():
                return candidate
    steps = np.diff(times)
    at = int(np.argmax(np.abs(steps - np.median(steps))))
    raise InputError(
        f"uneven time steps: from {times[at]:g} to {times[at + 1]:g} s, where most are {np.median(steps):g} s; "
        "restore any missing rows, or resample the record at one step"
    )


def _round_steps(fitted: float, *, fine: bool) -> Iterator[float]:
    """Steps near the fitted one, the roundest first. Only finely printed times can support one that is not round."""
    if not 1e-9 < fitted < 1e9:
        return
    yield from (float(f"{fitted:.{digits}g}") for digits in (1, 2))
    if is_usual_step(reciprocal := 1 / max(round(1 / fitted), 1)):
        yield reciprocal
    if fine:
        yield from (float(f"{fitted:.{digits}g}") for digits in range(3, 10))


def _last_digit(times: Array) -> Array:
    """The size of each time's last printed digit, whether they have so many decimals or so many significant digits."""

    def whole_multiples(sizes: Array | float) -> bool:
        return bool(np.abs(times / sizes - np.round(times / sizes)).max() < 1e-4)

    decimal = next((size for size in 10.0 ** -np.arange(10) if whole_multiples(size)), 1e-9)
    leading = 10 ** np.floor(np.log10(np.maximum(np.abs(times), decimal)) + 1e-9)
    share = next((share for share in 10.0 ** -np.arange(2, 10) if whole_multiples(leading * share)), math.ulp(1))
    return np.maximum(leading * share, decimal)
