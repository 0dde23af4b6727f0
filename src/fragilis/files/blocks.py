"""Finding the table in a file whose headings are not known beforehand."""

import itertools
import statistics

from fragilis.errors import InputError, listed
from fragilis.files.cells import INFINITIES
from fragilis.files.rows import Row, sheets_of
from fragilis.files.tables import Table, first_row, is_row_of_units, is_value, make_table


def table_of_numbers(data: bytes, where: object) -> Table:
    """The longest run of rows with numbers in them, with the headings above it if there are any."""
    sheets = [(rows, run) for rows in sheets_of(data, where) if (run := _longest_run(rows))]
    if not sheets:
        first = first_row(data, where)
        raise InputError(f"{where}: {f'no rows of numbers below {listed(first)}' if first else 'the file is empty'}")
    if sum(len(run) > 2 and len(run[0][1]) > 1 for _, run in sheets) > 1:
        raise InputError(f"{where}: several sheets hold tables of numbers; save the one that is meant on its own")
    rows, run = max(sheets, key=lambda sheet: len(sheet[1]))
    start, width = rows.index(run[0]), max(len(cells) for _, cells in run)
    header = _header(rows, start, width)
    above = rows[: start if header is None else header]
    if numeric := [line for line, cells in above if len(cells) == width and all(map(is_value, cells))]:
        raise InputError(f"{where}: text interrupts the numbers that start on line {numeric[0]}; keep one table in it")
    if header is None:
        return make_table(where, above, [f"column {at + 1}" for at in range(width)], rows[start:], headed=False)
    return make_table(where, above, rows[header][1], rows[header + 1 :])


def _has_numbers(row: Row) -> bool:
    return any(is_value(cell.lstrip(">≥ ")) or cell.lower() in ("nan", "n/a", *INFINITIES) for cell in row[1])


def _longest_run(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if row[1][0] != "#" and not row[1][0].startswith(("# ", "% "))]
    runs = [list(run) for is_numeric, run in itertools.groupby(rows, _has_numbers) if is_numeric]
    run = max(reversed(runs), key=len, default=[])
    # A title with a number in it, such as `Site 2 hazard`, is no row of the table.
    usual = statistics.mode(len(cells) for _, cells in run[1:]) if len(run) > 1 else 0
    while len(run) > 1 and len(run[0][1]) != usual and 2 * sum(map(is_value, run[0][1])) <= len(run[0][1]):
        run = run[1:]
    return run


def _header(rows: list[Row], start: int, width: int) -> int | None:
    """The row above the numbers and any row of units; or their first row, if levels or periods head the columns."""
    at = start - 1
    if at > 0 and is_row_of_units(rows[at][1]) and len(rows[at - 1][1]) >= width:
        at -= 1
    if at >= 0 and len(rows[at][1]) == width:
        return at
    first, *others = (is_value(cells[0]) for _, cells in rows[start:])
    if others and others[0] and not first:
        return start
    # The columns at the right may be empty. A title that splits into more cells stands above numbers alone.
    return at if at >= 0 and len(rows[at][1]) > width > 1 and not all(map(is_value, rows[start][1])) else None
