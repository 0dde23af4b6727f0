"""Wide tables, with a column for each record."""

import math
import re

import numpy as np

from fragilis.files.headings import in_percent
from fragilis.files.tables import SUMMARY
from fragilis.table_fits.columns import Columns, is_ratio, says_collapse
from fragilis.table_fits.results import Runs
from fragilis.table_fits.values import demands_in, intensities_in, note_unused

_NOT_A_RECORD = re.compile(r"\b(stor(e)?y|floor|level|roof|residual|pfa|scale|sf|time|shear)\b")


def record_columns(columns: Columns) -> list[int]:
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
        note_unused(columns, summaries)
    return [index for index in records if index not in summaries]


def paired_columns(columns: Columns) -> list[tuple[int, int]]:
    """A wide table in which each record has its own intensities beside its demands, as hunt & fill leaves them."""
    levels, width = columns.candidates("im"), len(columns.words)
    if columns.taken or width < 6 or width % 2 or levels not in (list(range(0, width, 2)), list(range(1, width, 2))):
        return []
    return [(level, level + 1 if levels[0] == 0 else level - 1) for level in levels]


def runs_by_column(columns: Columns, pairs: list[tuple[int, int]]) -> Runs:
    table = columns.table
    im, demand, records, unfinished = [], [], [], math.inf
    has_common_levels = len({level for level, _ in pairs}) == 1
    for level, index in pairs:
        levels, demands = intensities_in(table, level, gaps=True), demands_in(table, index)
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
