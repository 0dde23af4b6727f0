"""A text file or a sheet as a header and a grid of numbers."""

import contextlib
import re
import warnings
from dataclasses import dataclass, field

import numpy as np

from fragilis.errors import InputError
from fragilis.files.blocks import table_of_numbers
from fragilis.files.cells import half_width
from fragilis.files.readings import collected_readings
from fragilis.findings import collected_findings
from fragilis.motions.formats.numbers import line_values, looks_like_data, numbered_rows, unreadable
from fragilis.motions.record import FEWEST_POINTS
from fragilis.units import Array

HEADER_WITHIN = 200
MOST_LEADING_LINES = 6


@dataclass(frozen=True)
class Grid:
    header: list[str]
    """The lines of text above the numbers."""
    rows: Array
    tail: list[float] = field(default_factory=list)
    """A last row that is shorter than the others."""
    leading: list[float] = field(default_factory=list)
    """Numbers above the rows, set apart by text or by how many stand on their lines."""
    printed: list[str] = field(default_factory=list)
    """The first rows as the file has them."""
    headings: list[str] | None = None
    """Those of a table, whose columns may end in NaN where they are shorter than others."""


def text_grid(lines: list[str]) -> Grid | None:
    """None if the text has no run of lines that hold only numbers."""
    spaced = _spaced(lines)
    head = [(index, line_values(line)) for index, line in enumerate(spaced[: 2 * HEADER_WITHIN]) if line.strip()]
    numeric = [(index, values) for index, values in head if values]
    if not numeric or numeric[0][0] >= HEADER_WITHIN or _is_prose(head, numeric[0][0]):
        return None
    leading = _leading_lines(head, numeric)
    start, width = numeric[leading][0], len(numeric[leading][1])
    text = [index for index, values in head if index < start and values is None]
    for index in text:
        if looks_like_data(spaced[index]) and not re.fullmatch(r"\W*[EeDd]\W*", spaced[index]):
            raise unreadable(lines[index], index + 1)
    rows, tail = _rows(spaced, start, width)
    above = [value for _, values in numeric[:leading] for value in values]
    printed = [spaced[index].strip() for index, _ in numeric[leading : leading + 40]]
    return Grid([lines[index] for index in text], rows, tail, above, printed)


def _is_prose(head: list[tuple[int, list[float] | None]], first: int) -> bool:
    below = [values for index, values in head if index >= first]
    return sum(values is None for values in below) > len(below) / 2 and sum(len(v or ()) for v in below) < 50


def _leading_lines(head: list[tuple[int, list[float] | None]], numeric: list[tuple[int, list[float]]]) -> int:
    """How many lines of numbers stand above the samples."""
    if len(numeric) < 2:
        return 0
    widths = [len(values) for _, values in numeric[:40]]
    usual = max(widths[:-1], key=widths.count) if len(widths) > 3 else max(widths)
    most = min(MOST_LEADING_LINES, len(numeric) - 1)
    texts = [index for index, values in head if values is None and index < numeric[most][0]]
    above_text = sum(index < texts[-1] for index, _ in numeric) if texts else 0
    return max([above_text, *(count for count in range(1, most + 1) if widths[count - 1] != usual)])


def _spaced(lines: list[str]) -> list[str]:
    """The lines with decimal points, and with spaces between their values."""
    text = half_width("\n".join(lines))
    if not any(mark in text for mark in ',;"|'):
        return text.split("\n")
    body = "\n".join(line for line in lines[: 10 * HEADER_WITHIN] if looks_like_data(line.replace('"', "")))
    if "." not in body and re.search(r"\d,\d", body) and not re.search(r"\d,-", body):
        return text.replace('","', " ").translate(str.maketrans(',;"|', ".   ")).split("\n")
    return text.translate(str.maketrans(',;"|', "    ")).split("\n")


def _rows(lines: list[str], start: int, width: int) -> tuple[Array, list[float]]:
    """The rows from `start` on, and a shorter last one. NumPy reads most of a file, if its numbers are ordinary."""
    bulk, rest = np.empty((0, width)), start
    with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
        end = len(lines) - 20
        if end > start and np.isfinite(quick := np.loadtxt(lines[start:end], ndmin=2, comments=None)).all():
            bulk, rest = quick, end
    rows = numbered_rows(lines, rest)
    tail = rows.pop()[1] if rows and len(rows[-1][1]) < width else []
    for number, values in rows:
        if len(values) != width:
            raise InputError(f"line {number} has {len(values)} value(s) where line {start + 1} has {width}")
    return np.vstack([bulk, *([[values for _, values in rows]] if rows else [])]), tail


def table_grid(data: bytes) -> Grid | None:
    """The numeric columns of a workbook, or of a table with columns of text or of unequal length."""
    with collected_findings(), collected_readings():
        try:
            table = table_of_numbers(data, "the table")
        except InputError:
            return None
    numeric = [index for index in range(len(table.headings)) if table.is_numeric(index)]
    if len(table) < FEWEST_POINTS or not numeric or not (table.headed or data.startswith(b"PK")):
        return None
    rows = np.array([table.numbers(index, gaps=len(numeric) > 2) for index in numeric]).T
    for column, index in zip(rows.T, numeric):
        if not np.isfinite(column[: np.count_nonzero(~np.isnan(column))]).all():
            raise table.error(int(np.argmin(np.isfinite(column))), f"{table.headings[index]} is empty or not finite")
    headings = [table.headings[index] for index in numeric] if table.headed else None
    return Grid(table.preamble.split("\n"), rows, headings=headings)
