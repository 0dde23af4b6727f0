"""Taking the values from a table's columns, and saying which columns were used."""

import math

import numpy as np

from fragilis.files.tables import Table
from fragilis.findings import note, tell
from fragilis.table_fits.columns import Columns, says_collapse
from fragilis.units import Array


def intensities_in(table: Table, index: int, *, gaps: bool = False) -> Array:
    im = table.numbers(index, gaps=gaps)
    if (im < 0).any():
        raise table.error(int(np.argmax(im < 0)), f"{table.headings[index]} is negative")
    return im


def demands_in(table: Table, index: int) -> Array:
    heading = table.headings[index]
    cells = enumerate(table.cells(index))
    return np.array(
        [math.inf if says_collapse(cell) else table.number(row, cell, heading, True) for row, cell in cells]
    )


def reading_of(columns: Columns) -> str:
    roles = {role: [index] for role, index in columns.taken.items()} | columns.named
    several = {"demand": "the largest of ", "collapsed": "any of "}
    return ", ".join(
        f"{role} from {several.get(role, '') if len(found) > 1 else ''}{columns.listed(found)}"
        for role, found in roles.items()
        if found
    )


def note_unused(columns: Columns, unused: list[int] | None = None) -> None:
    table = columns.table
    if unused := unused or [index for index in columns.free() if any(table.cells(index))]:
        tell(note("unused-columns", f"passed over the column(s) {columns.listed(unused)}", subject=table.where))
