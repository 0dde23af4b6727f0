"""A text file or a sheet as a header and a grid of numbers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.files.blocks import table_of_numbers
from fragilis.files.cells import half_width
from fragilis.files.readings import collected_readings
from fragilis.motions.formats.numbers import line_values, looks_like_data, number_blocks, unreadable
from fragilis.motions.formats.times import is_usual_step, rises
from fragilis.motions.record import FEWEST_POINTS, LONGEST_STEP
from fragilis.units import METRES, Array, G

HEADER_WITHIN = 200
MOST_LEADING_LINES = 6
_FACTORS = [1.0, *(G / metres for metres in METRES.values())]
"""Those that files put above their samples for an analysis program, to convert from g."""


@dataclass(frozen=True)
class Grid:
    header: list[str]
    """The lines of text above the numbers."""
    rows: Array
    tail: list[float] = field(default_factory=list)
    """A last row that is shorter than the others."""
    leading: list[float] = field(default_factory=list)
    """Numbers above the samples, such as their count and step."""
    headings: list[str] | None = None
    """Those of a table, whose columns may end in NaN where they are shorter than others."""


def text_grid(lines: list[str]) -> Grid | None:
    """None if no line near the start holds only numbers."""
    tidy = _tidying(lines[: 10 * HEADER_WITHIN])
    head = [tidy(line) for line in lines[: 2 * HEADER_WITHIN]]
    numeric = {index: values for index, line in enumerate(head) if (values := line_values(line))}
    if min(numeric, default=HEADER_WITHIN) >= HEADER_WITHIN:
        return None
    # The samples start below any first lines of another width, and below any text among those.
    widths = [len(values) for values in numeric.values()]
    width = max(widths[:-1], key=widths.count) if len(widths) > 3 else max(widths)
    first = list(numeric)[: MOST_LEADING_LINES + 1]
    odd = [at for at in range(first[-1]) if head[at].strip() and len(numeric.get(at, ())) != width]
    start = next(index for index in first if index > max(odd, default=-1))
    text = [index for index in odd if index not in numeric]
    if damaged := [index for index in text if looks_like_data(head[index])]:
        raise unreadable(lines[damaged[0]], damaged[0] + 1)
    blocks = list(number_blocks(lines, start, tidy))
    tail = blocks.pop()[1].ravel().tolist() if len(blocks) > 1 and blocks[-1][1].size < width else []
    for number, block in blocks:
        if block.shape[1] != width:
            raise InputError(f"line {number} has {block.shape[1]} value(s) where most have {width}")
    leading = [value for index in first if index < start for value in numeric[index]]
    grid = Grid([lines[index] for index in text], np.vstack([block for _, block in blocks]), tail, leading)
    count = _leading_rows(grid, [head[index] for index in numeric if index >= start])
    return replace(grid, rows=grid.rows[count:], leading=[*leading, *grid.rows[:count].ravel().tolist()])


def _tidying(lines: list[str]) -> Callable[[str], str]:
    """What gives these lines decimal points, and spaces between their values."""
    body = "\n".join(line for line in lines if "," in line and looks_like_data(line[:400].replace('"', "")))
    has_decimal_commas = "." not in body and re.search(r"\d,\d", body) and not re.search(r"\d,-", body)
    marks = str.maketrans(',;"|', ".   " if has_decimal_commas else "    ")
    return lambda text: half_width(text).replace('","', " ").translate(marks)


def _leading_rows(grid: Grid, printed: list[str]) -> int:
    """How many first rows are no samples: they count the others, or are round and unlike them in print or size."""
    rows, later = grid.rows, grid.rows[MOST_LEADING_LINES:]
    if len(later) < FEWEST_POINTS or counts_samples(grid.leading, rows, grid.tail) or (later[:2000] % 1 == 0).all():
        return 0
    shapes = [re.sub(r"\d", "0", re.sub(r"^[-+]?\d*|(?<=[eEdD]).*", "", line.strip())) for line in printed[:100]]
    usual = set(shapes[MOST_LEADING_LINES:])
    count = 0
    for index, row in enumerate(np.abs(rows[:MOST_LEADING_LINES])):
        if counts_samples([*grid.leading, *rows[: index + 1].ravel()], rows[index + 1 :], grid.tail):
            return index + 1
        is_round = row.max() > 0 and all(value % 1 == 0 or is_usual_step(value) or _is_factor(value) for value in row)
        is_large = row.max() > 5 * np.abs(rows[index + 1 : index + 11]).max() > 0 and rows[:index].all()
        in_other_print = len(row) == len(usual) == 1 and shapes[index] not in usual
        is_step = count == index > 0 and is_usual_step(row.max()) and rows[:index].min() >= 1
        if is_round and (is_large or in_other_print or is_step):
            count = index + 1
    return count


def _is_factor(value: float) -> bool:
    return any(abs(value / factor - 1) < 0.002 for factor in _FACTORS)


def counts_samples(numbers: list[float], rows: Array, tail: list[float]) -> int:
    """The one of the numbers that is the number of rows or of values, or else 0."""
    return next((size for size in (rows.size + len(tail), len(rows)) if size in numbers), 0)


def leading_step(grid: Grid) -> tuple[float | None, bool]:
    """The step among the leading numbers, and whether a count vouches for it. Any that is unexplained is refused."""
    count, rows = counts_samples(grid.leading, grid.rows, grid.tail), grid.rows
    peak = np.abs(rows[:, 1:] if rows.shape[1] > 1 and rises(rows[:, 0]) else rows).max()
    numbers = [value for value in grid.leading if value not in (0, count) and abs(abs(value) - peak) > 0.005 * peak]
    dt = next((value for value in numbers if 0 < value <= LONGEST_STEP), None)
    others = [value for value in numbers if value != dt and not _is_factor(value)]
    if count and dt:  # the duration; or after RSPMatch's points and step, how many of the points it added
        others = [value for value in others if abs(value - count * dt) > 1.5 * dt]
        others = [value for value in others if grid.leading != [count, dt, value] or value % 1]
    if others:
        raise InputError(
            f"the first lines hold {listed(f'{value:g}' for value in grid.leading)}, above {len(rows)} rows, "
            f"and {others[0]:g} is neither their number nor a step; correct it, or start its line with #"
        )
    return dt, bool(count)


def table_grid(data: bytes, where: str) -> Grid:
    """The numeric columns of a workbook, or of a table with columns of text or of unequal length."""
    with collected_readings():
        table = table_of_numbers(data, where)
    numeric = [index for index in range(len(table.headings)) if table.is_numeric(index)]
    rows = np.array([table.numbers(index, gaps=len(numeric) > 2) for index in numeric]).reshape(-1, len(table)).T
    for column, index in zip(rows.T, numeric):
        if not np.isfinite(column[: np.count_nonzero(~np.isnan(column))]).all():
            raise table.error(int(np.argmin(np.isfinite(column))), f"{table.headings[index]} is empty or not finite")
    headings = [table.headings[index] for index in numeric] if table.headed else None
    return Grid(table.preamble.split("\n"), rows, headings=headings)
