"""Plain numbers below an optional header: one or many values a line, or columns with or without times."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fragilis.errors import InputError
from fragilis.files.cells import half_width
from fragilis.files.headings import words_of
from fragilis.motions.formats import columns, header
from fragilis.motions.formats.grid import Grid, counts_samples, leading_step
from fragilis.motions.formats.numbers import counted
from fragilis.motions.formats.times import are_times, even_step, rises
from fragilis.motions.record import ACCELERATION, FEWEST_POINTS, IN_WORDS, Channel, Samples, not_a_record
from fragilis.units import Array

TIMES, LIST, SPECTRUM = "a list of times", "a list or table of numbers", "a response spectrum or another curve"
PLAIN_FORMATS = PLAIN_NUMBERS, TIMES_AND_VALUES = "plain numbers", "times and values"
WRAPPED = "wrapped"
_ASK = "head them, or name them with `columns` or --columns, as in time,NS,EW,UD"


def channels(grid: Grid, named: Sequence[str]) -> list[Channel]:
    """`named` is the study's `columns`."""
    if grid.rows.size < FEWEST_POINTS:
        return [not_a_record(LIST)]
    grid = _with_times_down(grid)
    rows, width = grid.rows, grid.rows.shape[1]
    text = [re.sub(r"(?<=\d),(?=\d)", ".", half_width(line[:2000])).strip() for line in grid.header if line.strip()]
    headings, rest = grid.headings or [""] * width, text
    if width > 1 and not grid.headings:
        headings, rest = columns.find_headings(text, width)
    if len(named) == width > 1:
        headings, rest = list(named), text
    kept = [index for index in range(width) if width == 1 or not _is_counter(rows[:, index], headings[index])]
    time = next((index for index in kept[:1] + kept[-1:] if len(kept) > 1 and _may_be_times(rows[:, index])), None)
    kept = [index for index in kept if index != time]
    if other := _other_content(rows[:, kept] if len(kept) < width else rows, text, time):
        return [not_a_record(other)]
    if len(kept) == width and (width == 1 or _is_wrapped(grid, text, headings, named)):
        heading = headings[0] if width == 1 else ""
        return [_channel(replace(grid, header=text), np.append(rows, grid.tail), heading)]
    if grid.tail:
        raise InputError(f"the last line has {len(grid.tail)} value(s) where the others have {width}")
    step = None if time is None else _step_of_times(rows[:, time], headings[time] or " ".join(text))
    grid = replace(grid, header=rest)
    found = [_channel(grid, rows[:, index][~np.isnan(rows[:, index])], headings[index], step) for index in kept]
    if len(found) == 1:
        return found
    return _labelled(found, rows[:, kept].T, [headings[index] for index in kept], is_named=len(named) == width)


def _with_times_down(grid: Grid) -> Grid:
    """As columns, if the times run along the first line or alternate with the values on every line."""
    rows = grid.rows
    if 1 < len(rows) < rows.shape[1] / 5 and not grid.tail and rises(rows[0], 1):
        return replace(grid, rows=rows.T)
    if rows.shape[1] > 3 and rows.shape[1] % 2 == len(grid.tail) % 2 == 0 and not grid.headings:
        pairs = np.append(rows, grid.tail).reshape(-1, 2)
        if len(rows) > 2 and (np.diff(pairs[:, 0]) > 0).all():
            return replace(grid, rows=pairs, tail=[])
    return grid


def _is_counter(column: Array, heading: str) -> bool:
    return column[0] in (0, 1) and bool((np.diff(column) == 1).all()) and not columns.names_time(heading)


def _may_be_times(column: Array) -> bool:
    """Whole numbers that rise unevenly, such as records' numbers, are not."""
    steps = np.diff(column)
    return rises(column) and (steps > 0).sum() > 4 * (steps < 0).sum() and bool((column % 1).any() or not np.ptp(steps))


def _is_one_signed(values: Array) -> bool:
    """Whether values stay above zero, but for a slight dip such as extrapolation leaves at a curve's end."""
    return bool(np.nanmin(values) > -0.05 * np.nanmax(values) and np.count_nonzero(np.diff(values < 0)) < 2)


def _other_content(rows: Array, text: list[str], time: int | None) -> str | None:
    """What the numbers are, if they are no accelerogram. One swings both ways, as lists and spectra do not."""
    if time is not None and re.match(r"(?i)\W*(per|freq)", "".join(text[-1:])):
        return SPECTRUM
    positive = sum(map(_is_one_signed, rows.T)) if len(rows) > 5 else rows.shape[1] * _is_one_signed(rows.ravel())
    if 2 * positive < rows.shape[1] + (time is not None):
        return None if time is None or len(rows) >= FEWEST_POINTS else LIST
    values = rows.ravel()
    if time is None and are_times(values):
        return TIMES
    # A pulse is a record too, and so is one with an offset, if it says that it runs in time.
    is_pulse = rows.shape[1] == 1 and values[0] == 0 and values[-1] <= 1e-9 * values.max()
    runs_in_time = header.quantity_of(text) == ACCELERATION and re.search(r"(?i)\b(dt|time)\b|sampl", " ".join(text))
    if (is_pulse or runs_in_time) and not re.search(r"(?i)spectr|period|damp|\bp?s[avd]\b", " ".join(text)):
        return None
    return LIST if time is None else SPECTRUM


def _is_wrapped(grid: Grid, text: list[str], headings: list[str], named: Sequence[str]) -> bool:
    """Whether several values on a line follow one another, as opposed to being columns."""
    rows, width = grid.rows, grid.rows.shape[1]
    if grid.headings or len(named) == width or all(map(columns.direction_of, headings)):
        return False
    count = header.stated_count(text)[0] or counts_samples(grid.leading, rows, grid.tail)
    if count > len(rows) or list(named) == [WRAPPED]:
        return True
    if width > 3 and not count and (grid.tail or len(rows) < 20 or columns.runs_along(rows)):
        return True
    if not any(headings):
        raise InputError(
            f"has {width} columns but no times and no headings. If they are separate components or records, {_ASK}; "
            f"if the values follow one another, give {WRAPPED} there"
        )
    return False


def _labelled(found: list[Channel], values: Array, headings: list[str], *, is_named: bool) -> list[Channel]:
    """A file's several columns. Those that integrate an earlier one are velocity and displacement."""
    names = [re.sub(r"[^\w.+-]+", "_", columns.bare_name(heading)).strip("_") for heading in headings]
    for index, name in enumerate(names):
        quantity = found[index].quantity
        if any(columns.is_integral_of(values[index], earlier) for earlier in values[max(index - 3, 0) : index]):
            quantity = header.quantity_of([headings[index]]) or "a velocity or displacement"
        elif _is_one_signed(values[index]):
            if are_times(values[index]) and columns.names_time(headings[index]):
                raise InputError("has several columns of times; save each record in its own file")
            quantity = "a curve that is never negative"
        label = name if name and names.count(name) == 1 else f"{name}{index + 1}"
        vertical = columns.direction_of(headings[index]) == "vertical"
        found[index] = replace(found[index], label=label, quantity=quantity, vertical=vertical)
    used = [heading for heading, channel in zip(headings, found) if channel.quantity in (None, ACCELERATION)]
    directions = [columns.direction_of(heading) for heading in used]
    if not is_named and not any(directions) and (len(used) == 3 or (len(used) > 1 and not any(used))):
        raise InputError(f"nothing says which of its {len(used)} columns of samples are horizontal; {_ASK}")
    if all(directions) and directions.count("horizontal") <= 2:
        return found
    return [replace(channel, recording=channel.label) for channel in found]


def _channel(grid: Grid, values: Array, heading: str, step: float | None = None) -> Channel:
    direction = columns.direction_of(heading)
    return Channel(
        partial(_samples, grid, values, heading, step),
        quantity=header.quantity_of([heading]) or header.quantity_of(grid.header),
        vertical=direction == "vertical" if direction else header.says_vertical(grid.header),
        format=PLAIN_NUMBERS if step is None else TIMES_AND_VALUES,
    )


def _step_of_times(times: Array, heading: str) -> float:
    in_milliseconds = re.search(rf"\b{header.MILLISECONDS}\b", words_of(heading))
    return even_step(times[~np.isnan(times)] / (1000 if in_milliseconds else 1))


def _samples(grid: Grid, values: Array, heading: str, step_of_times: float | None) -> Samples:
    remarks = [*grid.header, heading]
    count, is_exact = header.stated_count(grid.header)
    if is_exact or count > len(values):
        values = counted(values, count)
    dt, source = header.stated_step(grid.header)
    number, is_vouched_for = leading_step(grid)
    if number and is_vouched_for:
        dt, source = number, "the header"
    elif number:
        remarks.append(np.format_float_positional(number))
    if step_of_times and dt and source != IN_WORDS and abs(dt / step_of_times - 1) > 1e-3:
        raise InputError(f"the header gives a step of {dt:g} s, but the time column one of {step_of_times:g} s")
    if step_of_times:
        dt, source = step_of_times, "the times"
    # A quoted peak that is the samples' own shows them to be in its unit.
    peak = np.abs(values).max(initial=0)
    quoted = (unit.name for value, unit in header.quoted_peaks(remarks) if abs(value - peak) < 1e-3 * peak)
    return Samples(values, dt, header.acceleration_units(remarks) or next(quoted, None), source, remarks)
