"""Finding the table in a file whose headings are not known beforehand."""

import itertools
import re
from dataclasses import dataclass

from fragilis.errors import InputError, listed, note
from fragilis.files.cells import INFINITIES
from fragilis.files.rows import HEADER_WITHIN, Row, is_workbook, ways_to_split
from fragilis.files.tables import Table, first_row, is_row_of_units, is_value, make_table


@dataclass(frozen=True)
class _Block:
    """The longest run of rows with numbers in them, under one way of splitting a file."""

    rows: list[Row]
    start: int
    length: int
    width: int
    share: float
    """The share of its cells that are numbers."""

    @property
    def score(self) -> float:
        """Splitting at the right mark gives the most numbers. Splitting at decimal commas leaves `5;0`."""
        return self.length * self.width * self.share**2

    @property
    def header(self) -> int | None:
        """The position of the row of headings: the run's first row, or the one above it and any row of units."""
        first = self.rows[self.start][1]
        at = self.start - 1
        if at > 0 and is_row_of_units(self.rows[at][1]) and len(self.rows[at - 1][1]) >= self.width:
            at -= 1
        if at >= 0 and len(self.rows[at][1]) == self.width:
            return at
        below = [cells for _, cells in self.rows[self.start + 1 : self.start + self.length]]
        if first[0][:1] != "#" and not is_value(first[0]) and below and all(is_value(cells[0]) for cells in below):
            return self.start
        # Columns at the right may be empty. A title that happens to split into more cells has no short ones.
        if at >= 0 and len(self.rows[at][1]) > self.width > 1 and self.share < 1:
            return at
        return None


def table_of_numbers(data: bytes, where: object) -> Table:
    """The table of numbers in a file, whatever its headings are, and whether or not it has any."""
    splits = list(ways_to_split(data, where))
    blocks = [block for rows in splits if (block := _longest_block(rows))]
    if not blocks:
        found = f"no rows of numbers below {listed(first_row(data, where))}" if any(splits) else "the file is empty"
        raise InputError(f"{where}: {found}")
    best = max(block.score for block in blocks)
    block = max((block for block in blocks if block.score >= 0.8 * best), key=lambda block: block.header is not None)
    if is_workbook(data) and len(tables := [b for b in blocks if b.length > 2 and b.width > 1]) > 1:
        block = tables[0]
        note(f"{where}: {len(tables)} sheets hold tables of numbers, and the first was read")
    rows, header = block.rows, block.header
    above = rows[: block.start if header is None else header]
    pattern = list(map(is_value, rows[block.start + block.length - 1][1]))
    numeric = [line for line, cells in above if list(map(is_value, cells)) == pattern]
    if len(numeric) > (0 if all(pattern) else 2):
        raise InputError(
            f"{where}, line {above[-1][0] if header is None else rows[header][0]}: text interrupts the numbers that "
            f"start on line {numeric[0]}; keep one table in the file"
        )
    if header is None:
        headings = [f"column {index + 1}" for index in range(block.width)]
        return make_table(where, above, headings, rows[block.start :], headed=False)
    return make_table(where, above, rows[header][1], rows[header + 1 :])


def _longest_block(rows: list[Row]) -> _Block | None:
    runs: list[list[int]] = [[]]
    for index, (_, cells) in enumerate(rows):
        if re.match(r"#(?![A-Z/]{3}|\d)|% ", cells[0]):
            continue
        if any(is_value(cell.lstrip(">≥ ")) or cell.lower() in ("nan", "n/a", *INFINITIES) for cell in cells):
            runs[-1].append(index)
        elif runs[-1]:
            runs.append([])
    run = max(reversed(runs), key=len)
    if not run:
        return None
    widths = [len(rows[index][1]) for index in run]
    usual = max(set(widths), key=lambda width: (widths.count(width), width))
    # A title with a number in it, such as `Site 2 hazard`, is no row of the table.
    while len(run) > 1 and widths[0] != usual and 2 * sum(map(is_value, rows[run[0]][1])) <= widths[0]:
        run, widths = run[1:], widths[1:]
    cells = list(itertools.chain.from_iterable(rows[index][1] for index in run[:HEADER_WITHIN]))
    return _Block(rows, run[0], len(run), max(widths), sum(map(is_value, cells)) / len(cells))
