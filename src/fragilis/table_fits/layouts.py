"""Tables of results in their usual layouts: a row a run, a column a record, stripe counts, or capacities."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fragilis.errors import InputError, listed
from fragilis.files.blocks import table_of_numbers
from fragilis.files.cells import truth
from fragilis.files.headings import in_percent, measure_in, split_unit, unit_if_known, words_of
from fragilis.files.tables import SUMMARY, Table, headed_table, is_value
from fragilis.files.text import read_bytes
from fragilis.findings import doubt, note, tell
from fragilis.table_fits.columns import ColumnChoice, Columns, collapse_flag, is_ratio, says_collapse
from fragilis.table_fits.groups import group_columns, require_one_group, split
from fragilis.units import Array

_USUAL_COLUMNS = {"cloud": {"im", "dcr"}, "msa": {"im", "n", "exceeded"}, "ida": {"record", "im", "dcr"}}
_NOT_A_RECORD = re.compile(r"\b(stor(e)?y|floor|level|roof|residual|pfa|scale|sf|time|shear)\b")
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".out", ".xlsx")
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
    unfinished: float = math.inf
    """Of the records of a wide table with unexplained empty cells, the least of their largest demands."""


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


def read_results(kind: str, path: Path, choice: ColumnChoice) -> dict[str, Results]:
    """By group. A table with no groups has the one name ''."""
    if path.is_dir():
        return {"": _curves_in_folder(kind, path, choice)}
    table = _table(kind, path)
    if kind != "cloud" and _has_levels_across(table):
        turned = table.transposed()
        title = f"{turned.preamble}\n{turned.headings[0]}"
        im_heading = turned.headings[0] if measure_in(turned.headings[0]) else "im"
        table = replace(turned, headings=[im_heading, *turned.headings[1:]], preamble=title)
    if kind == "ida" and len(table) == 1 and not table.headed:
        table = table.transposed()
    grouping = group_columns(Columns(table, choice))
    if grouping:
        choice = replace(
            choice, group=[table.headings[index] for index in grouping] if not choice.group else choice.group
        )
    return {name: _results(kind, Columns(part, choice)) for name, part in split(table, grouping).items()}


def _table(kind: str, path: Path) -> Table:
    data = read_bytes(path)
    return headed_table(data, path, _USUAL_COLUMNS[kind].issubset) or table_of_numbers(data, path)


def _curves_in_folder(kind: str, folder: Path, choice: ColumnChoice) -> Runs:
    """A file for each record, which is named after it."""
    files = [file for file in sorted(folder.rglob("[!.~]*")) if file.suffix.lower() in _TABLES and file.is_file()]
    files = [file for file in files if not re.match(r"(?i)read.?me|licen[sc]e|notes?\.", file.name)]
    if kind == "cloud" or not files:
        raise InputError(f"{folder}: a folder is read by ida and msa, and holds a table ({listed(_TABLES)}) a record")
    curves = {}
    for file in files:
        columns = Columns(_table(kind, file), choice)
        columns.require("im")
        if any(len(set(columns.table.cells(index))) > 1 for index in columns.candidates("record")):
            raise InputError(f"{file}: holds several records, and a folder needs a file for each; move it out")
        curves[str(file.relative_to(folder))] = _long(columns, kind, has_names=False)
    first = next(iter(curves.values()))
    for name, curve in curves.items():
        if _meaning(curve) != _meaning(first):
            raise InputError(f"{folder}: {name} has {curve.reading}, but {next(iter(curves))} has {first.reading}")
    return replace(
        first,
        im=np.concatenate([curve.im for curve in curves.values()]),
        demand=np.concatenate([curve.demand for curve in curves.values()]),
        records=[name for name, curve in curves.items() for _ in curve.im],
        reading=f"{len(curves)} records, a file each: {first.reading}",
    )


def _meaning(runs: Runs) -> tuple[object, ...]:
    return measure_in(runs.im_heading), unit_if_known(runs.im_heading), split_unit(runs.demand_heading or "")[1]


def _results(kind: str, columns: Columns) -> Results:
    if kind == "ida" and len(columns.table.headings) == 1:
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
    roles = {role: [index] for role, index in columns.taken.items()} | columns.named
    several = {"demand": "the largest of ", "collapsed": "any of "}
    return ", ".join(
        f"{role} from {several.get(role, '') if len(found) > 1 else ''}{columns.listed(found)}"
        for role, found in roles.items()
        if found
    )


def _note_unused(columns: Columns, unused: list[int] | None = None) -> None:
    table = columns.table
    if unused := unused or [index for index in columns.free() if any(table.cells(index))]:
        tell(note("unused-columns", f"passed over the column(s) {columns.listed(unused)}", subject=table.where))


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
        demand = np.where(collapsed or False, math.inf, _demands(table, index))
        if not (demand >= 0).all():
            row = int(np.argmin(demand >= 0))
            found = f"{table.headings[index]} is {table.cells(index)[row] or 'empty'}"
            raise table.error(row, f"{found}; expected a peak of 0 or more, unless the run is marked as collapsed")
        largest = np.maximum(largest, demand)
    return largest


def _long(columns: Columns, kind: str, *, has_names: bool = True) -> Runs:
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
    _note_unused(columns)
    level = columns.taken["im"]
    heading = table.headings[indices[0]] if indices else None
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
    _note_unused(columns)
    return Stripes(table.headings[level], im, runs, exceeded, _reading(columns))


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
        or min(records) < columns.taken["im"] < max(records)
        or "demand" in columns.named
        or any(not table.is_numeric(index) for index in columns.candidates("record"))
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
        _note_unused(columns, summaries)
    return [index for index in records if index not in summaries]


def _paired_columns(columns: Columns) -> list[tuple[int, int]]:
    """A wide table in which each record has its own intensities beside its demands, as hunt & fill leaves them."""
    levels, width = columns.candidates("im"), len(columns.words)
    if columns.taken or width < 6 or width % 2 or levels not in (list(range(0, width, 2)), list(range(1, width, 2))):
        return []
    return [(level, level + 1 if levels[0] == 0 else level - 1) for level in levels]


def _wide(columns: Columns, pairs: list[tuple[int, int]]) -> Runs:
    table = columns.table
    im, demand, records, unfinished = [], [], [], math.inf
    has_common_levels = len({level for level, _ in pairs}) == 1
    for level, index in pairs:
        levels, demands = _intensities(table, level, gaps=True), _demands(table, index)
        if (wrong := (demands < 0) | (np.isnan(levels) & ~np.isnan(demands))).any():
            raise table.error(
                int(np.argmax(wrong)), f"{table.headings[index]} needs an intensity, and a peak of 0 or more"
            )
        blank = np.isnan(demands) | ((demands == 0) & (levels > 0))
        if has_common_levels and blank.any() and columns.choice.blank is None:
            unfinished = min(unfinished, demands[~blank].max(initial=0))
        if columns.choice.blank == "collapse":
            demands[blank & (levels > 0)] = math.inf
        run = ~blank | np.isinf(demands)
        im += list(levels[run])
        demand += list(demands[run])
        records += [f"{table.headings[index]} (column {index + 1})"] * int(run.sum())
    first = table.headings[pairs[0][1]]
    in_headings = all(in_percent(table.headings[index]) for _, index in pairs)
    heading = "DCR" if is_ratio(f"{table.preamble} {first}") else "each record's column"
    heading += " (%)" if in_headings or in_percent(table.preamble) else ""
    names = columns.listed([index for _, index in pairs])
    reading = f"im from {columns.listed([pairs[0][0]])}, and {len(pairs)} records from {names}"
    return Runs(table.headings[pairs[0][0]], np.array(im), np.array(demand), heading, records, reading, unfinished)


def _lists_capacities(columns: Columns) -> bool:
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
