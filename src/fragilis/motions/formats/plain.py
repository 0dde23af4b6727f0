"""Plain numbers below an optional header: one or many values a line, or columns with or without times."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fragilis.errors import InputError, note
from fragilis.files.code_pages import printable, require_readable
from fragilis.motions.formats import columns, header
from fragilis.motions.formats.grid import Grid, table_grid, text_grid
from fragilis.motions.formats.leading import account_for, leading_count, set_apart
from fragilis.motions.formats.numbers import counted
from fragilis.motions.formats.times import are_times, even_step, rises
from fragilis.motions.record import ACCELERATION, FEWEST_POINTS, Channel, Samples, StepSource, not_a_record
from fragilis.units import Array

TIMES, LIST, SPECTRUM = "a list of times", "a list or table of numbers", "a response spectrum"
PLAIN_FORMATS = PLAIN_NUMBERS, TIMES_AND_VALUES = "plain numbers", "times and values"
_SPECTRUM = re.compile(r"(?<![a-z])(spectr|period|freq|p?s[avd](?![a-z])|fourier|damp)", re.IGNORECASE)
_LIST_HEADING = re.compile(r"\b(rsn|scale|sf|magnitude|mw|rrup|rjb|vs30|epsilon|npts|distance)\b", re.IGNORECASE)
_WIDEST_LINE = 200


@dataclass(frozen=True)
class _Series:
    """The values of one channel, and all that bears on them."""

    values: Array
    grid: Grid
    text: list[str]
    """The header, without the headings."""
    heading: str = ""
    times: Array | None = None
    time_heading: str = ""
    doubt: str = ""


def channels(lines: list[str], name: str) -> list[Channel] | None:
    try:
        grid = text_grid(lines)
    except InputError as error:
        if not re.search(r"(?<![\w.])[-−(]\.?\d|\.\d+-", "\n".join(lines)):
            return [not_a_record(LIST)]
        return _table_channels("\n".join(lines).encode()) or [_faulty(error)]
    return grid_channels(grid) if grid else _table_channels("\n".join(lines).encode())


def _table_channels(data: bytes) -> list[Channel] | None:
    """A table with text or gaps in it is a record only if it has times, or nothing but accelerograms."""
    try:
        grid = table_grid(data) if data.count(b"\n") > FEWEST_POINTS else None
    except InputError:
        return None
    if grid is None or not grid.headings:
        return None
    timed = any(map(columns.names_time, grid.headings)) and len(grid.headings) > 1
    complete = grid.rows[np.isfinite(grid.rows).all(axis=1)]
    return grid_channels(grid) if timed or (len(grid.headings) > 1 and columns.runs_down(complete)) else None


def _faulty(error: InputError) -> Channel:
    def samples() -> Samples:
        raise error

    return Channel(samples, quantity=None)


def grid_channels(grid: Grid) -> list[Channel]:
    with np.errstate(all="ignore"):
        try:
            return _channels(set_apart(_untangled(grid)))
        except InputError as error:
            return [_faulty(error)]


def _untangled(grid: Grid) -> Grid:
    """As columns, if the times run along the first line or alternate with the values on every line."""
    rows = grid.rows
    if 1 < len(rows) < rows.shape[1] / 5 and not grid.tail and rises(rows[0], 1):
        return replace(grid, rows=rows.T)
    if rows.shape[1] > 3 and rows.shape[1] % 2 == len(grid.tail) % 2 == 0 and not grid.headings:
        pairs = np.append(rows, grid.tail).reshape(-1, 2)
        if len(rows) > 2 and (np.diff(pairs[:, 0]) > 0).all():
            return replace(grid, rows=pairs, tail=[])
    return grid


def _channels(grid: Grid) -> list[Channel]:
    rows, text = grid.rows, header.tidied(grid.header)
    width = rows.shape[1]
    timed = columns.time_column(rows, list(range(width))) is not None
    found = (grid.headings, text) if grid.headings else None
    if found is None and width > 1:
        lines = [line[:20_000] for line in grid.header if line.strip()]
        found = columns.find_headings(lines, width, timed=timed)
    headings, rest = (found[0], header.tidied(found[1])) if found else ([""] * width, text)
    kept = [index for index in range(width) if width == 1 or not columns.is_counter(rows[:, index], headings[index])]
    time = columns.time_column(rows, kept)
    kept = [index for index in kept if index != time]
    if other := _other_content(grid, text, headings, kept, time):
        return [not_a_record(other)]
    if len(kept) == width > 1 and (doubt := _wrapped(grid, text, headings)) is not None:
        return [_channel(_Series(np.append(rows, grid.tail), grid, text, doubt=doubt))]
    if grid.tail:
        raise InputError(f"the last line has {len(grid.tail)} value(s) where the others have {width}")
    times, time_heading = (None, "") if time is None else (rows[:, time], headings[time])
    series = [
        _Series(rows[:, index][~np.isnan(rows[:, index])], grid, rest, headings[index], times, time_heading)
        for index in kept
    ]
    return [_channel(series[0])] if len(series) == 1 else _several(series)


def _one_signed(values: Array) -> bool:
    """Whether values stay above zero, but for a slight dip such as extrapolation leaves at a curve's end."""
    below = values < 0
    slight = np.nanmin(values) > -0.05 * np.nanmax(values) and np.count_nonzero(np.diff(below)) < 2 and not below[0]
    return bool((values > 0).any() and (not below.any() or (slight and len(values) > 50)))


def _other_content(grid: Grid, text: list[str], headings: list[str], kept: list[int], time: int | None) -> str | None:
    """What the numbers are, if they are no accelerogram. One swings both ways, as lists and spectra do not."""
    rows, words = grid.rows, " ".join([*text, *headings])
    if not kept or (len(_LIST_HEADING.findall(words)) > 1 and len(kept) > 1 and any(map(_one_signed, rows.T[kept]))):
        return LIST
    if time is not None and re.match(
        r"\W*(per|freq)", "".join(text[-1:]) if not any(headings) else headings[time], re.I
    ):
        return SPECTRUM
    positive = [index for index in kept if _one_signed(rows[:, index])]
    swinging = [index for index in kept if index not in positive and rows[:, index].any()]
    if not positive or swinging or min(grid.tail, default=0) < 0:
        is_table = time is None and len(kept) > 1 and len(rows) > 5 and columns.runs_down(rows) is not False
        unequal = is_table and positive and (len(rows) >= 20 or 2 * len(positive) > len(kept))
        return LIST if unequal and not all(map(columns.direction_of, headings)) else None
    values = rows[:, kept[0]] if time is not None else rows[:, kept].ravel()
    if time is None and are_times(values):
        return TIMES
    if _SPECTRUM.search(words):
        return SPECTRUM
    # A pulse is a record too, and so is one with an offset, if it says that it runs in time.
    is_pulse = len(values) >= FEWEST_POINTS and values[0] == 0 and values[-1] <= 1e-9 * values.max()
    if is_pulse or (
        time is not None and columns.names_time(headings[time]) and headings[time][:2] not in ("T", "T ", "T(")
    ):
        return None
    if header.quantity_of(text) == ACCELERATION and re.search(r"(?i)\bdt\b|step|sampl|interval", words):
        return None
    return LIST if time is None else f"{SPECTRUM} or another curve that is never negative"


def _wrapped(grid: Grid, text: list[str], headings: list[str]) -> str | None:
    """None if several values on a line are separate columns; or else any doubt that they follow one another."""
    rows = grid.rows
    count, width = rows.shape
    stated = header.stated_count(text) or leading_count(grid)
    if grid.headings or all(map(columns.direction_of, headings)):
        return None
    down, size = columns.runs_down(rows), rows.size + len(grid.tail)
    doubt = f"the {width} values on each line were read as following one another; if they are columns, head them"
    if stated and count < stated <= size and (width > 3 or stated == size):
        return doubt if down else ""
    if any(headings) and not grid.tail and (down or (down is None and (width < 4 or _are_names(headings)))):
        return None
    if width < 4 or (down and columns.are_unlike(rows)) or stated == count > 1:
        raise InputError(
            f"has {width} columns but no time column and no headings, so they may be separate components or records; "
            "head the columns (like NS, EW, UD), save one value a line, or state NPTS if the values run along the lines"
        )
    if count > 1 and width > _WIDEST_LINE:
        raise InputError(
            f"has {count} lines of {width} values, which may be separate records; save each in its own file"
        )
    return doubt if down is not False and count >= 20 and not grid.tail else ""


def _are_names(headings: list[str]) -> bool:
    return all(re.search(r"[^\W\d]", heading) and re.search(r"\d", heading) for heading in headings)


def _several(series: list[_Series]) -> list[Channel]:
    """A channel for each column. Those that integrate the one before are velocity and displacement."""
    found = [_channel(one, alone=False) for one in series]
    for index in range(1, len(series)):
        if found[index].quantity in (None, ACCELERATION) and _one_signed(series[index].values):
            found[index] = replace(found[index], quantity="a curve that is never negative")
        for before, channel in zip(series[max(index - 3, 0) : index], found[max(index - 3, 0) : index]):
            if not header.quantity_of([series[index].heading]) and columns.is_integral_of(
                series[index].values, before.values
            ):
                found[index] = replace(
                    found[index], quantity="displacement" if channel.quantity == "velocity" else "velocity"
                )
    used = [index for index, channel in enumerate(found) if channel.quantity in (None, ACCELERATION)]
    if any(rises(one.values, 1) and columns.names_time(one.heading) for one in series):
        raise InputError("has several columns of times; save each record in its own file")
    if len(used) > 2 and not series[0].heading:
        raise InputError(
            f"has times and {len(used)} columns with no headings, of which one may be vertical; "
            "head them on a line above, like: time NS EW UD"
        )
    directions = [columns.direction_of(series[index].heading) for index in used]
    components = all(directions) and directions.count("horizontal") <= 2
    doubt = ""
    if len(used) in (2, 3) and not any(directions):
        doubt = f"its {len(used)} columns were all read as horizontal; head a vertical one with UD"
    names = [re.sub(r"[^\w.+-]+", "_", printable(columns.bare_name(one.heading))).strip("_") for one in series]
    for index in used:
        require_readable(series[index].heading, "the headings")
        label = names[index] if names[index] and names.count(names[index]) == 1 else f"{names[index]}{index + 1}"
        recording = None if components or not series[0].heading else label
        samples = partial(_samples, replace(series[index], doubt=doubt))
        found[index] = replace(found[index], samples=samples, label=label, recording=recording)
    return [
        replace(channel, label=channel.label or name or str(at + 1))
        for at, (channel, name) in enumerate(zip(found, names))
    ]


def _channel(series: _Series, *, alone: bool = True) -> Channel:
    heading = header.tidied([series.heading])
    direction = columns.direction_of(series.heading)
    vertical = direction == "vertical" if direction else header.says_vertical(series.text) if alone else False
    return Channel(
        partial(_samples, series),
        quantity=header.quantity_of(heading) or header.quantity_of(series.text),
        vertical=vertical,
        format=PLAIN_NUMBERS if series.times is None else TIMES_AND_VALUES,
    )


def _samples(series: _Series) -> Samples:
    stated, leading = header.read_header(series.text), account_for(series.grid)
    values, count = series.values, leading.count or stated.count
    if count is not None:
        values = counted(values, count)
    elif stated.loose_count not in (None, len(values)):
        note(f"the header speaks of {stated.loose_count} points, but the file holds {len(values)}")
    dt, source = stated.dt, stated.step_source
    if leading.dt and (leading.count or dt is None):
        dt, source = leading.dt, StepSource.HEADER if leading.count else StepSource.LONE_NUMBER
    if series.times is not None:
        dt, source = _step_of_times(series, dt, source), StepSource.TIMES
        _note_lost_row(series, dt)
    units = header.acceleration_units([*series.text, *header.tidied([series.heading])])
    peak = np.abs(values).max(initial=0)
    # A quoted peak that is the samples' own shows them to be in its unit.
    units = units or next((unit.name for value, unit in stated.peaks if abs(value - peak) < 1e-3 * peak), None)
    if series.doubt:
        note(series.doubt)
    peaks = tuple(value * unit.factor for value, unit in stated.peaks)
    hints = (*stated.hints, *header.hints_in(series.heading[:400]))
    return Samples(values, dt, units, source, hints, peaks, stated.duration, stated.unused)


def _note_lost_row(series: _Series, dt: float) -> None:
    """A first row with a damaged cell looks like the header's last line, but the times then start a step late."""
    assert series.times is not None
    last = "".join(series.grid.header[-1:])
    damaged = re.match(r"\s*[-+.\d]+[\s,;]", last) or re.search(r"[,;\t]\s*[-+.\dEe]*\d\s*$", last)
    if abs(series.times[0] / dt - 1) < 0.01 and (
        (damaged and len(re.split("[,;\t]", last)) == 2) or series.grid.leading == [0]
    ):
        note("the times start one step late, and the line above them may be a damaged first row; it was left out")


def _step_of_times(series: _Series, stated: float | None, source: StepSource) -> float:
    assert series.times is not None
    in_header = not series.time_heading and re.search(r"[(\[]ms(ec)?[)\]]", " ".join(series.text))
    times = series.times[~np.isnan(series.times)]
    step = even_step(times / (1000 if in_header or columns.in_milliseconds(series.time_heading) else 1))
    if stated is not None and abs(stated / step - 1) > 1e-3:
        conflict = f"the header gives a step of {stated:g} s, but the time column one of {step:g} s"
        if source == StepSource.HEADER:
            raise InputError(conflict)
        note(f"{conflict}, which was used")
    return step
