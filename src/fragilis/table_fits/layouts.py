"""Tables of results in their usual layouts: a row a run, a column a record, stripe counts, or capacities."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fragilis.errors import listed, note
from fragilis.files.blocks import table_of_numbers
from fragilis.files.cells import truth
from fragilis.files.code_pages import printable
from fragilis.files.headings import in_percent, measure_in, words_of
from fragilis.files.tables import SUMMARY, Table, headed_table, is_value
from fragilis.files.text import read_bytes
from fragilis.table_fits.columns import ColumnChoice, Columns, collapse_flag, is_ratio, says_collapse
from fragilis.units import Array

_USUAL_COLUMNS = {"cloud": {"im", "dcr"}, "msa": {"im", "n", "exceeded"}, "ida": {"record", "im", "dcr"}}
_NOT_A_RECORD = re.compile(r"\b(stor(e)?y|floor|level|roof|residual|pfa|scale|sf|time|shear)\b")
_SHARE = re.compile(r"\b(p|prob\w*|frac\w*|share|ratio|proportion|rate|pf)\b")


@dataclass(frozen=True)
class Runs:
    """One entry an analysis. A collapse is an infinite demand."""

    im_heading: str
    im: Array
    demand: Array
    demand_heading: str | None
    """None if the table says only whether each run collapsed."""
    records: list[str] | None
    reading: str


@dataclass(frozen=True)
class Stripes:
    im_heading: str
    im: Array
    runs: Array
    exceeded: Array
    reading: str


@dataclass(frozen=True)
class Capacities:
    im_heading: str
    im: Array
    censored: NDArray[np.bool_]
    reading: str


Results = Runs | Stripes | Capacities


def read_results(kind: str, path: Path, choice: ColumnChoice) -> Results:
    data = read_bytes(path)
    table = headed_table(data, path, _USUAL_COLUMNS[kind].issubset) or table_of_numbers(data, path)
    if kind != "cloud" and _has_levels_across(table):
        turned = table.transposed()
        title = f"{turned.preamble}\n{turned.headings[0]}"
        im_heading = turned.headings[0] if measure_in(turned.headings[0]) else "im"
        table = replace(turned, headings=[im_heading, *turned.headings[1:]], preamble=title)
    if kind == "ida" and len(table) == 1 and not table.headed:
        table = table.transposed()
    columns = Columns(table, choice)
    if kind == "ida" and len(table.headings) == 1:
        columns.taken["im"] = 0
    if kind != "cloud" and (pairs := _paired_columns(columns)):
        return _wide(columns, pairs)
    columns.require("im")
    if kind == "msa" and (stripes := _stripes(columns)):
        return stripes
    if kind != "cloud" and (records := _record_columns(columns)):
        return _wide(columns, [(columns.taken["im"], index) for index in records])
    if kind == "ida" and _lists_capacities(columns):
        return _capacities(columns)
    return _long(columns, kind)


def _has_levels_across(table: Table) -> bool:
    first = table.rows[0][1]
    return not table.headed and len(first) > 3 and not table.is_numeric(0) and all(map(is_value, first[1:]))


def _intensities(table: Table, index: int, *, gaps: bool = False) -> Array:
    im = table.numbers(index, gaps=gaps)
    if (im < 0).any():
        raise table.error(int(np.argmax(im < 0)), f"{table.headings[index]} is negative")
    return im


def _demands(table: Table, index: int) -> Array:
    heading = table.headings[index]
    cells = enumerate(table.cells(index))
    return np.array(
        [math.inf if says_collapse(cell) else table.number(row, cell, heading, True) for row, cell in cells]
    )


def _reading(columns: Columns) -> str:
    return ", ".join(f"{role} from {columns.listed([index])}" for role, index in columns.taken.items())


def _note_unused(columns: Columns, *, of_runs: bool = False) -> None:
    table, unused = columns.table, [index for index in columns.free() if any(columns.table.cells(index))]
    for index in unused if of_runs else ():
        flags = {collapse_flag(cell) for cell in table.cells(index)}
        if flags == {True, False} or re.search(r"collaps|converg|status|outcome", columns.words[index]):
            name = columns.listed([index])
            note(f"{table.where}: the column {name} was not used; if it marks collapses, give --collapsed {name}")
    if unused:
        note(f"{table.where}: passed over the column(s) {columns.listed(unused)}")


def _long(columns: Columns, kind: str) -> Runs:
    table = columns.table
    collapsed = columns.collapses()
    index = columns.find("demand")
    if index is None and (collapsed is None or kind == "cloud"):
        raise columns.missing("exceeded" if kind == "msa" else "demand")
    demand = np.zeros(len(table)) if index is None else _demands(table, index)
    demand = np.where(collapsed or False, math.inf, demand)
    if index is not None and not (demand >= 0).all():
        row = int(np.argmin(demand >= 0))
        found = f"{table.headings[index]} is {table.cells(index)[row] or 'empty'}"
        raise table.error(row, f"{found}; expected a peak of 0 or more, unless the run is marked as collapsed")
    records = None
    if kind == "ida" or (kind == "msa" and len(columns.candidates("record")) == 1) or "record" in columns.taken:
        names = table.cells(columns.require("record"))
        records = [" ".join(unicodedata.normalize("NFC", name).split()) for name in names]
        if "" in records:
            raise table.error(records.index(""), "record is empty")
        lone = [repr(printable(name)) for name, size in Counter(records).items() if size == 1]
        if kind == "ida" and lone and len(records) > 2 * len(set(records)):
            note(f"{table.where}: the record {listed(lone, 3)} has one run only; check its spelling")
    _note_unused(columns, of_runs=True)
    level = columns.taken["im"]
    heading = None if index is None else table.headings[index]
    return Runs(table.headings[level], _intensities(table, level), demand, heading, records, _reading(columns))


def _stripes(columns: Columns) -> Stripes | None:
    table = columns.table
    if {"demand", "record", "collapsed"} & set(columns.taken):
        return None
    level = columns.taken["im"]
    im = _intensities(table, level)
    standing = [index for index in columns.free() if columns.counts_standing(index) and table.is_numeric(index)]
    # In a table with a row for each run, a column such as `gm` numbers the records, and each level comes many times.
    counted = {"runs", "exceeded"} & set(columns.taken) or ("n" in table and "exceeded" in table)
    if not counted and (2 * len(set(im)) <= len(im) or not columns.candidates("exceeded")):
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
    _note_unused(columns)
    return Stripes(table.headings[level], im, runs, exceeded, _reading(columns))


def _counts_from_shares(table: Table, heading: str, shares: Array, runs: Array) -> Array:
    counts = np.round(shares * runs)
    wrong = (np.abs(counts - shares * runs) > 0.0051 * runs) | (shares > 1)
    if wrong.any():
        row = int(np.argmax(wrong))
        raise table.error(row, f"{heading} is no share of {runs[row]:g} analyses; head percentages with (%)")
    return counts


def _record_columns(columns: Columns) -> list[int]:
    """The records of a wide table, in which each level has one row and each record one column."""
    table = columns.table
    if set(columns.taken) != {"im"} or columns.candidates("collapsed") or "record" in table or "dcr" in table:
        return []
    records = [i for i in columns.free() if table.is_numeric(i) or any(map(says_collapse, table.cells(i)))]
    levels = table.cells(columns.taken["im"])
    fewest = 2 if all(re.match(r"(gm|eq|rsn|rec\w*) \d", columns.words[index]) for index in records) else 3
    if (
        "n" in table
        or len(records) < fewest
        or len(set(levels)) < len(levels)
        or columns.taken["im"] not in (0, len(table.headings) - 1)
    ):
        return []
    # Records' names have numbers or are proper names. Columns of different demands are named for what they hold.
    demands = columns.candidates("demand")
    if any(_NOT_A_RECORD.search(columns.words[i]) for i in records) or 0 < len(demands) < len(records) / 2:
        return []
    summaries = [
        i for i in records if SUMMARY.fullmatch(table.names[i]) or re.search(r"\d ?%$|tile", table.headings[i])
    ]
    if summaries:
        note(f"{table.where}: passed over the column(s) {columns.listed(summaries)}")
    return [index for index in records if index not in summaries]


def _paired_columns(columns: Columns) -> list[tuple[int, int]]:
    """A wide table in which each record has its own intensities beside its demands, as hunt & fill leaves them."""
    levels, width = columns.candidates("im"), len(columns.words)
    if columns.taken or width < 6 or width % 2 or levels not in (list(range(0, width, 2)), list(range(1, width, 2))):
        return []
    return [(level, level + 1 if levels[0] == 0 else level - 1) for level in levels]


def _wide(columns: Columns, pairs: list[tuple[int, int]]) -> Runs:
    table = columns.table
    im, demand, records = [], [], []
    for level, index in pairs:
        levels, demands = _intensities(table, level, gaps=True), _demands(table, index)
        if (wrong := (demands < 0) | (np.isnan(levels) & ~np.isnan(demands))).any():
            raise table.error(
                int(np.argmax(wrong)), f"{table.headings[index]} needs an intensity, and a peak of 0 or more"
            )
        run = ~np.isnan(demands)
        im += list(levels[run])
        demand += list(demands[run])
        records += [f"{table.headings[index]} (column {index + 1})"] * int(run.sum())
    if len({level for level, _ in pairs}) == 1 and (empty := len(pairs) * len(table) - len(im)):
        note(f"{table.where}: {empty} empty cell(s) were taken as analyses not run; write inf where one collapsed")
    if zeros := sum(level > 0 and value == 0 for level, value in zip(im, demand)):
        note(f"{table.where}: {zeros} demand(s) of 0 were taken as they stand; write inf where one collapsed")
    first = table.headings[pairs[0][1]]
    in_headings = all(in_percent(table.headings[index]) for _, index in pairs)
    heading = "DCR" if is_ratio(f"{table.preamble} {first}") else "each record's column"
    heading += " (%)" if in_headings or in_percent(table.preamble) else ""
    names = columns.listed([index for _, index in pairs])
    reading = f"im from {columns.listed([pairs[0][0]])}, and {len(pairs)} records from {names}"
    return Runs(table.headings[pairs[0][0]], np.array(im), np.array(demand), heading, records, reading)


def _lists_capacities(columns: Columns) -> bool:
    """Whether each record has one row, whose intensity is its capacity."""
    table = columns.table
    record = columns.find("record")
    if "demand" in columns.taken or (record is not None and len(set(table.cells(record))) < len(table)):
        return False
    if any("censor" in words for words in columns.words):
        return True
    if re.search(r"collaps|capacit|\b(c|col|ct|cp|ls|io)\b", columns.words[columns.taken["im"]]):
        return True
    return not any(table.is_numeric(index) for index in columns.free() if not _censors(columns, index))


def _censors(columns: Columns, index: int) -> bool:
    return "censor" in columns.words[index] or index in columns.candidates("collapsed")


def _capacities(columns: Columns) -> Capacities:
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
    _note_unused(columns)
    return Capacities(table.headings[level], im, censored, f"a capacity for each record: {_reading(columns)}")
