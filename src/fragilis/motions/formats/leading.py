"""Numbers above a record's samples: its length, its step, a factor. None may be taken for a sample."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fragilis.errors import InputError, listed, note
from fragilis.motions.formats.grid import MOST_LEADING_LINES, Grid
from fragilis.motions.formats.times import is_usual_step, rises
from fragilis.motions.record import FEWEST_POINTS, LONGEST_STEP
from fragilis.units import METRES, Array, G


@dataclass(frozen=True)
class Leading:
    count: int | None = None
    dt: float | None = None


def set_apart(grid: Grid) -> Grid:
    """Move first rows that are no samples, though they have as many numbers as the others, to `leading`."""
    if len(grid.rows) < FEWEST_POINTS + 1 or not np.isfinite(grid.rows).all():
        return grid
    by_count = _rows_by_count(grid)
    count = max(by_count, _rows_by_size(grid, counted=bool(by_count or leading_count(grid))))
    if not count:
        return grid
    return replace(grid, rows=grid.rows[count:], leading=[*grid.leading, *grid.rows[:count].ravel().tolist()])


def _is_count(value: float) -> bool:
    return value >= FEWEST_POINTS and float(value).is_integer()


def _is_gravity(value: float) -> bool:
    """Whether a number is g in one of the usual units, or the inverse."""
    gravities = (G / metres for metres in METRES.values())
    return any(abs(value * g - 1) < 0.002 or abs(value / g - 1) < 0.002 for g in gravities)


def _is_round(value: float) -> bool:
    return (value >= 1 and float(value).is_integer()) or is_usual_step(value) or _is_gravity(value)


def _rows_by_count(grid: Grid) -> int:
    """The first rows hold a number that counts just what is left without them."""
    rows = grid.rows
    if rows.shape[1] == 2 and not grid.leading and _is_count(rows[0, 0]) and 0 < rows[0, 1] < 1 and rises(rows[1:, 0]):
        return int(rows[1, 0] < rows[0, 0])
    if (rows[MOST_LEADING_LINES:] % 1 == 0).all():  # among whole numbers, one may match by chance
        return 0
    if leading_count(grid):
        return 0
    for count in range(1, MOST_LEADING_LINES + 1):
        numbers, left = [*grid.leading, *rows[:count].ravel()], rows[count:]
        counted = any(_is_count(value) and value in (len(left), left.size + len(grid.tail)) for value in numbers)
        if counted and (any(map(_is_round, rows[count - 1][:50])) or any(map(is_usual_step, numbers[:50]))):
            return count
    return 0


def _rows_by_size(grid: Grid, *, counted: bool) -> int:
    """The first values are round, and stand out from the samples after them by their size or their digits.

    A step that follows such a value need not stand out itself, unless the samples are already `counted` with it.
    """
    if grid.rows.shape[1] > 1:
        first, rest = np.abs(grid.rows[0]), np.abs(grid.rows[1:])
        return int(first.max() > 3 * rest.max() > 0 and _is_round(first.max()))
    values = grid.rows[:, 0]
    if rises(values):
        return 0
    peak = np.abs(values[MOST_LEADING_LINES:]).max()
    jumps = np.abs(np.diff(values[MOST_LEADING_LINES:]))
    resolution = jumps[jumps > 0].min() if jumps.any() else np.inf
    near = np.abs(values[MOST_LEADING_LINES : MOST_LEADING_LINES + 10]).max()
    count = 0
    for index, value in enumerate(values[:MOST_LEADING_LINES]):
        following = max(np.abs(values[index + 1 : index + 11]).max(), resolution)
        large = abs(value) > max(20 * near, 5 * resolution, peak / 2)
        if not value:  # a starting time, if a step follows
            continue
        if not (_is_round(value) or large):
            break
        stands_out = abs(value) > 5 * following or (large and abs(value) > peak) or _printed_otherwise(grid, index)
        if index > count + 1 and not values[count:index].any():  # a record may start with zeros, and then a jolt
            break
        follows_factor = (
            index and count == index and is_usual_step(value) and not any(map(is_usual_step, values[:index]))
        )
        if stands_out or (follows_factor and not counted):
            count = index + 1
    return count


def _printed_otherwise(grid: Grid, index: int) -> bool:
    """Whether the samples all have the same number of decimals, and this line has not."""
    shapes = [re.sub(r"\d", "0", re.sub(r"^[-+]?\d*|(?<=[eEdD]).*", "", line)) for line in grid.printed]
    usual = set(shapes[MOST_LEADING_LINES:])
    return len(shapes) > 20 and len(usual) == 1 and shapes[index] not in usual


def leading_count(grid: Grid) -> int | None:
    """The leading number that is the number of rows or of values, if there is one."""
    sizes = (len(grid.rows), grid.rows.size + len(grid.tail))
    return next((int(value) for value in grid.leading if _is_count(value) and value in sizes), None)


def account_for(grid: Grid) -> Leading:
    """The count and the step among the leading numbers. Unless the count vouches for the rest, they are refused."""
    numbers = [value for value in grid.leading if value != 0]
    if not numbers:
        return Leading()
    peak = _peak(grid.rows)
    steps = [value for value in numbers if 0 < value <= LONGEST_STEP]
    steps = steps if len(steps) < 2 else [value for value in steps if is_usual_step(value)]
    counts = [value for value in numbers if _is_count(value) and not _is_gravity(value)]
    count = leading_count(grid) or (counts[0] if counts and steps else None)
    dt = steps[0] if len(set(steps)) == 1 and (count or is_usual_step(steps[0])) else None
    others = [value for value in numbers if value not in (count, dt, 1) and abs(abs(value) - peak) > 0.005 * peak]
    if count and dt:
        others = [value for value in others if abs(value - count * dt) > 1.5 * dt]
        # RSPMatch writes the points, the step, and how many of the points it added.
        if len(grid.leading) == 3 and grid.leading[:2] == [count, dt] and grid.leading[2] % 1 == 0:
            others = [value for value in others if not value < count]
    shown = listed(f"{value:g}" for value in others)
    if others and not (count or all(map(_is_gravity, others))):
        raise InputError(
            f"the first lines hold {listed(f'{value:g}' for value in grid.leading)}, apart from the "
            f"{len(grid.rows)} rows of samples, and {shown} is neither their number nor a step; "
            "remove it, or start its line with #"
        )
    if others:
        note(f"{shown} above the samples was not understood; if it is a factor, it was not applied")
    return Leading(int(count) if count else None, dt)


def _peak(rows: Array) -> float:
    return float(np.abs(rows[:, 1:] if rows.shape[1] > 1 and rises(rows[:, 0]) else rows).max())
