"""Tables with a row for each stripe, and its count or share of exceedances."""

import re

import numpy as np

from fragilis.files.headings import in_percent
from fragilis.files.tables import Table
from fragilis.table_fits.columns import Columns
from fragilis.table_fits.groups import require_one_group
from fragilis.table_fits.results import Stripes
from fragilis.table_fits.values import intensities_in, note_unused, reading_of
from fragilis.units import Array

_SHARE = re.compile(r"\b(p|prob\w*|frac\w*|share|ratio|proportion|rate|pf)\b")


def stripe_counts(columns: Columns) -> Stripes | None:
    table = columns.table
    if {"demand", "record", "collapsed"} & set(columns.taken):
        return None
    level = columns.taken["im"]
    im = intensities_in(table, level)
    standing = [index for index in columns.free() if columns.counts_standing(index) and table.is_numeric(index)]
    # In a table with a row for each run, a column such as `gm` numbers the records, and each level comes many times.
    counted = {"runs", "exceeded"} & set(columns.taken) or ("n" in table and "exceeded" in table)
    if not counted and (
        (2 * len(set(im)) <= len(im) and not _has_counts(columns)) or not columns.candidates("exceeded")
    ):
        return None
    if not counted and not standing and not columns.candidates("runs") and columns.candidates("demand"):
        return None
    shares = [
        i for i in columns.candidates("exceeded") if in_percent(table.headings[i]) or _SHARE.search(columns.words[i])
    ]
    counts = [index for index in columns.candidates("exceeded") if index not in shares]
    if "exceeded" not in columns.taken and shares and len(counts) == 1:
        columns.taken["exceeded"] = counts[0]
    index = columns.require("exceeded")
    exceeded = table.numbers(index)
    runs: Array
    if columns.find("runs") is None and len(standing) == 1:
        columns.taken["survivors"] = standing[0]
        runs = exceeded + table.numbers(standing[0])
    elif "runs" not in columns.taken and set(exceeded) <= {0, 1}:
        runs = np.ones(len(table))
    else:
        runs = table.numbers(columns.require("runs"))
    heading = table.headings[index]
    if in_percent(heading) or _SHARE.search(columns.words[index]) or any("%" in cell for cell in table.cells(index)):
        exceeded = _counts_from_shares(table, heading, exceeded / (100 if in_percent(heading) else 1), runs)
    require_one_group(columns, "msa")
    note_unused(columns)
    return Stripes(table.headings[level], im, runs, exceeded, reading_of(columns))


def _has_counts(columns: Columns) -> bool:
    """Whether exceedances are counted, as when the stripes of several groups lie below one another."""
    counts = [cell for index in columns.candidates("exceeded") for cell in columns.table.cells(index)]
    return bool(columns.candidates("runs")) and all(map(str.isdecimal, counts)) and not set(counts) <= {"0", "1"}


def _counts_from_shares(table: Table, heading: str, shares: Array, runs: Array) -> Array:
    counts = np.round(shares * runs)
    wrong = (np.abs(counts - shares * runs) > 0.0051 * runs) | (shares > 1)
    if wrong.any():
        row = int(np.argmax(wrong))
        raise table.error(row, f"{heading} is no share of {runs[row]:g} analyses; head percentages with (%)")
    return counts
