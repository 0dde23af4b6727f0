"""Tables with a row for each run."""

import math
import re
import unicodedata
from collections import Counter

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.files.headings import in_percent, split_unit
from fragilis.findings import doubt, tell
from fragilis.table_fits.columns import Columns, collapse_flag
from fragilis.table_fits.groups import require_one_group
from fragilis.table_fits.results import Runs
from fragilis.table_fits.values import demands_in, intensities_in, note_unused, reading_of
from fragilis.units import Array


def _require_no_other_flag(columns: Columns, demand: Array) -> None:
    """Ask about a column that may mark collapses, by its heading or because it marks only runs of large demand."""
    large = ~(demand < np.nanmedian(demand)) | (demand == 0)
    for index in columns.free():
        cells = np.array(columns.table.cells(index))
        is_headed = re.search(r"converg|status|outcome|fail|stable", columns.words[index]) and 1 < len(set(cells)) < 5
        is_flag = {collapse_flag(cell) for cell in cells} == {True, False}
        if is_headed or (
            is_flag and any(2 < (cells == cell).sum() == large[cells == cell].sum() for cell in set(cells))
        ):
            name = columns.listed([index])
            raise InputError(
                f"{columns.table.where}: the column {name} may mark collapses; give --collapsed {name} if it does, "
                "or else --collapsed none"
            )


def _largest_demand(columns: Columns, indices: list[int], collapsed: list[bool] | None) -> Array:
    table, largest = columns.table, np.where(collapsed or [False] * len(columns.table), math.inf, 0)
    if len({(in_percent(table.headings[index]), split_unit(table.headings[index])[1]) for index in indices}) > 1:
        raise InputError(f"{table.where}: {columns.listed(indices)} differ in their units, so none is the largest")
    for index in indices:
        demand = np.where(collapsed or False, math.inf, demands_in(table, index))
        if not (demand >= 0).all():
            row = int(np.argmin(demand >= 0))
            found = f"{table.headings[index]} is {table.cells(index)[row] or 'empty'}"
            raise table.error(row, f"{found}; expected a peak of 0 or more, unless the run is marked as collapsed")
        largest = np.maximum(largest, demand)
    return largest


def runs_by_row(columns: Columns, kind: str, *, has_names: bool = True) -> Runs:
    table = columns.table
    collapsed, indices = columns.collapses(), columns.all_of("demand")
    if not indices and (collapsed is None or kind == "cloud"):
        error = columns.missing("exceeded" if kind == "msa" else "demand")
        raise InputError(f"{error}; or if each row is a capacity, give --demand none") if kind == "ida" else error
    demand = _largest_demand(columns, indices, collapsed)
    records = None
    may_have_names = kind == "ida" or (kind == "msa" and len(columns.candidates("record")) == 1)
    if has_names and (may_have_names or "record" in columns.taken):
        names = table.cells(columns.require("record"))
        records = [" ".join(unicodedata.normalize("NFC", name).split()) for name in names]
        if "" in records:
            raise table.error(records.index(""), "record is empty")
        lone = [repr(name) for name, size in Counter(records).items() if size == 1]
        if kind == "ida" and lone and len(records) > 2 * len(set(records)):
            problem = f"the record {listed(lone, 3)} has one run only"
            tell(doubt("lone-run", problem, "Check its spelling", subject=table.where))
    require_one_group(columns, kind)
    if collapsed is None and "collapsed" not in columns.named:
        _require_no_other_flag(columns, demand)
    note_unused(columns)
    level = columns.taken["im"]
    heading = table.headings[indices[0]] if indices else None
    return Runs(table.headings[level], intensities_in(table, level), demand, heading, records, reading_of(columns))
