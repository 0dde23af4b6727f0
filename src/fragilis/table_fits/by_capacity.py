"""Tables with a capacity for each record."""

import re

import numpy as np

from fragilis.files.cells import truth
from fragilis.files.headings import words_of
from fragilis.table_fits.columns import Columns
from fragilis.table_fits.groups import require_one_group
from fragilis.table_fits.results import Capacities
from fragilis.table_fits.values import note_unused, reading_of


def lists_capacities(columns: Columns) -> bool:
    """Whether each record has one row, whose intensity is its capacity."""
    table = columns.table
    record = columns.find("record")
    if "demand" in columns.taken:
        return False
    if record is not None and len(set(table.cells(record))) < len(table):
        if not columns.candidates("demand") and not columns.candidates("collapsed"):
            require_one_group(columns, "cloud")
        return columns.named.get("group") == [] and not columns.candidates("demand") and _names_capacities(columns)
    if any("censor" in words for words in columns.words):
        return True
    if (record is not None or "demand" in columns.named) and not columns.candidates("demand"):
        return True
    if _names_capacities(columns):
        return True
    return not any(table.is_numeric(index) for index in columns.free() if not _censors(columns, index))


def _names_capacities(columns: Columns) -> bool:
    return re.search(r"collaps|capacit|\b(c|col|ct|cp|ls|io)\b", columns.words[columns.taken["im"]]) is not None


def _censors(columns: Columns, index: int) -> bool:
    return "censor" in columns.words[index] or index in columns.candidates("collapsed")


def listed_capacities(columns: Columns) -> Capacities:
    """A capacity is only a lower bound if it is written like `>2.5`, flagged as censored, or did not collapse."""
    table, level = columns.table, columns.taken["im"]
    cells = table.cells(level)
    im = np.array([table.number(row, cell.lstrip(">≥= "), table.headings[level]) for row, cell in enumerate(cells)])
    if (im <= 0).any():
        raise table.error(int(np.argmax(im <= 0)), f"{table.headings[level]} must be positive")
    censored = np.array([cell.startswith((">", "≥")) for cell in cells])
    if (collapsed := columns.collapses()) is not None:
        censored |= ~np.array(collapsed)
    for index in [index for index in columns.free() if "censor" in words_of(table.headings[index])][:1]:
        flags = [truth(cell) for cell in table.cells(index)]
        if None in flags:
            raise table.error(flags.index(None), f"{table.headings[index]} must be 1 or 0, true or false, yes or no")
        censored |= np.array(flags) != ("uncensor" in columns.words[index])
        columns.taken["censored"] = index
    note_unused(columns)
    return Capacities(table.headings[level], im, censored, f"a capacity for each record: {reading_of(columns)}")
