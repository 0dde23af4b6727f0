"""The one reader for users' tables."""

import itertools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.files.cells import BLANKS, INFINITIES, half_width, is_number, may_be_thousands, to_number
from fragilis.files.headings import column_name, in_percent, split_unit
from fragilis.files.readings import understood
from fragilis.files.rows import Row, sheets_of
from fragilis.files.text import read_bytes
from fragilis.findings import note, tell
from fragilis.units import KILONEWTONS, Array, parse_unit

HEADER_WITHIN = 200
LONGEST_HEADING = 250
"""Longer ones are cut, so that searching them for units and measures stays quick."""
SUMMARY = re.compile(r"((grand )?totals?|sum|(geo)?mean|average|median|std|stdev|count|min|max):?", re.IGNORECASE)
_OTHER_UNITS = {"-", "%", "s", "sec", "ms", "km", "rad", "yr", "years", "1/yr", "1/year", *map(str.lower, KILONEWTONS)}


@dataclass(frozen=True)
class Table:
    where: str
    headings: list[str]
    rows: list[Row]
    preamble: str = ""
    """The lines above the headings."""
    headed: bool = True
    """False if the file has no headings, and the columns are known by their positions."""

    @cached_property
    def names(self) -> list[str]:
        return [column_name(heading) for heading in self.headings]

    def __contains__(self, name: str) -> bool:
        return column_name(name) in self.names

    def __len__(self) -> int:
        return len(self.rows)

    def _index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        if self.names.count(column_name(column)) > 1:
            raise InputError(f"{self.where}: the column {column!r} appears more than once")
        return self.names.index(column_name(column))

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.where}, line {self.rows[row][0]}: {problem}")

    def cells(self, column: str | int) -> list[str]:
        index = self._index(column)
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def is_numeric(self, column: int) -> bool:
        """Whether the column is meant to hold numbers, though some cells may be damaged."""
        filled = [cell for cell in self.cells(column) if cell.lower() not in BLANKS]
        return bool(filled) and 2 * sum(is_value(cell) or cell.lower() in INFINITIES for cell in filled) >= len(filled)

    def numbers(self, column: str | int, units: Mapping[str, float] | None = None, *, gaps: bool = False) -> Array:
        """A column of finite numbers; with `gaps`, blanks become NaN and `inf` is allowed.

        With `units`, a unit in the heading is converted by that table, and any other unit is refused.
        """
        heading = self.headings[self._index(column)]
        values = np.array([self.number(row, cell, heading, gaps) for row, cell in enumerate(self.cells(column))])
        stated = split_unit(heading)[1]
        if units is None or stated is None:
            return values
        factor = {name.lower(): value for name, value in units.items()}.get(stated.lower().replace(" ", ""))
        if factor is None:
            raise InputError(f"{self.where}: the unit of the column {heading!r} must be one of {listed(units)}")
        return values * factor

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that some cell uses in a way that cannot be a thousands separator."""
        numbers = (cell for _, cells in self.rows for cell in cells if is_number(cell) and not may_be_thousands(cell))
        return {mark[1] for cell in numbers if (mark := re.search(r"([.,])[^.,]*$", cell)) and cell.count(mark[1]) == 1}

    @cached_property
    def _thousands_marks(self) -> set[str]:
        """The marks that some cell, such as `1,200.5`, shows to separate thousands."""
        numbers = (cell for _, cells in self.rows for cell in cells if "," in cell and "." in cell and is_number(cell))
        return {"," if cell.index(",") < cell.index(".") else "." for cell in numbers}

    def number(self, row: int, cell: str, heading: str, gaps: bool = False) -> float:
        """The value of one cell. `2%` is 0.02, unless the heading says that the column is in per cent."""
        if gaps and cell.lower() in BLANKS:
            return math.nan
        if gaps and cell.lower() in INFINITIES:
            return math.inf
        digits = cell.removesuffix("%").rstrip()
        if not is_number(digits):
            raise self.error(row, f"{heading} is {repr(cell[:40]) if cell else 'empty'}, not a number")
        if may_be_thousands(digits) and (mark := half_width(digits)[-4]) in self._thousands_marks - self._decimal_marks:
            digits = half_width(digits).replace(mark, "")
        if may_be_thousands(digits) and (self._decimal_marks != {","} if "," in cell else "," in self._decimal_marks):
            raise self.error(
                row, f"{heading} is {cell!r}, which may be a decimal or thousands; use decimal points and no separators"
            )
        value = to_number(digits)
        if not math.isfinite(value):
            raise self.error(row, f"{heading} is {cell!r}, which is too large")
        return float(f"{value / 100:.15g}") if cell.endswith("%") and not in_percent(heading) else value

    def transposed(self) -> "Table":
        """A table without headings, whose rows start with their names, turned so that they become its columns."""
        named = not all(is_value(cells[0]) for _, cells in self.rows)
        columns = [self.cells(index) for index in range(len(self.headings))]
        headings = [cell[:LONGEST_HEADING] if named else f"row {at}" for at, cell in enumerate(columns[0], 1)]
        rows = [(self.rows[0][0], cells) for cells in columns[named:]]
        return Table(self.where, headings, rows, self.preamble, headed=named)


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, perhaps with a per cent sign or a unit."""
    return is_number(cell.removesuffix("%").rstrip()) or _unit_beside(cell) is not None


def _is_unit(text: str) -> bool:
    return text.lower() in _OTHER_UNITS or (len(text) < 20 and parse_unit(text) is not None)


def _unit_beside(cell: str) -> str | None:
    number, _, unit = cell.rpartition(" ")
    return unit if is_number(number) and unit not in "%-" and _is_unit(unit) else None


def read_table(path: Path, *required: str) -> Table:
    """The table in `path` whose header row has every `required` column."""
    wanted = {column_name(name) for name in required}
    return find_table(read_bytes(path), path, wanted.issubset, f"the column(s) {listed(required)}")


def find_table(data: bytes, where: object, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """The table below the first row whose column names satisfy `is_header`."""
    if table := headed_table(data, where, is_header):
        return table
    first = first_row(data, where)
    found = f"the first row has {listed(first)}" if first else "the file is empty"
    raise InputError(f"{where}: found no header row with {expected}; {found}")


def first_row(data: bytes, where: object) -> list[str]:
    """The start of each cell of the first row, for a message."""
    return next(([cell[:30] for cell in rows[0][1]] for rows in sheets_of(data, where) if rows), [])


def headed_table(data: bytes, where: object, is_header: Callable[[list[str]], bool]) -> Table | None:
    for rows in sheets_of(data, where):
        for index, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
            if is_header([column_name(cell) for cell in cells]):
                return make_table(where, rows[:index], cells, rows[index + 1 :])
    return None


def is_row_of_units(cells: list[str]) -> bool:
    """pelicun starts the row with `Units`, and has names of its own for them."""
    if cells[0].lower() in ("unit", "units"):
        return not any(map(is_number, cells))
    return all(not cell or _is_unit(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in map(half_width, cells))


def make_table(
    where: object, above: Sequence[Row], headings: list[str], below: Sequence[Row], headed: bool = True
) -> Table:
    headings = [heading[:LONGEST_HEADING] for heading in headings]
    rows = [row for row in below if not _is_comment(row[1], len(headings))]
    if len(rows) > 1 and len(rows[0][1]) <= len(headings) and is_row_of_units(rows[0][1]):
        units = [unit.strip("()[]") for unit in map(half_width, rows.pop(0)[1])]
        headings = [_with_unit(*pair) for pair in itertools.zip_longest(headings, units, fillvalue="")]
    while len(rows) > 1 and SUMMARY.fullmatch(rows[-1][1][0]):
        line, cells = rows.pop()
        tell(note("summary-row", f"passed over the row {cells[0]!r}", subject=f"{where}, line {line}"))
    if not rows:
        raise InputError(f"{where}: the table has a header but no rows")
    for line, cells in rows:
        if len(cells) > len(headings):
            raise InputError(
                f"{where}, line {line}: {len(cells)} values under {len(headings)} headings; "
                "with decimal commas, separate the columns by semicolons"
            )
    headings = [_lift_unit(heading, index, rows) for index, heading in enumerate(headings)]
    understood(where, f"a table of {len(rows):,} rows, with the columns {listed(headings, 12)}")
    preamble = "\n".join(" ".join(cells)[: 4 * LONGEST_HEADING] for _, cells in above[-HEADER_WITHIN:])
    return Table(str(where), headings, rows, preamble, headed)


def _with_unit(heading: str, unit: str) -> str:
    return heading if unit in ("", "-", "Units", "unitless", split_unit(heading)[1]) else f"{heading} ({unit})"


def _lift_unit(heading: str, index: int, rows: list[Row]) -> str:
    """Move a unit that stands beside every number of a column into its heading."""
    filled = [cells for _, cells in rows if index < len(cells) and cells[index]]
    unit = _unit_beside(filled[0][index]) if filled else None
    if unit is None or split_unit(heading)[1] not in (None, unit):
        return heading
    if any(_unit_beside(cells[index]) != unit for cells in filled):
        return heading
    for cells in filled:
        cells[index] = cells[index].removesuffix(unit).strip()
    return _with_unit(heading, unit)


def _is_comment(cells: list[str], width: int) -> bool:
    return cells[0].startswith("#") and (len(cells) < width or cells[0][1:2] in ("", " "))
