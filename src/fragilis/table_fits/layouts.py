"""Telling which of the usual layouts a table of results has, and reading it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.files.blocks import table_of_numbers
from fragilis.files.headings import measure_in, split_unit, unit_if_known
from fragilis.files.tables import Table, headed_table, is_value
from fragilis.files.text import read_bytes
from fragilis.table_fits.by_capacity import listed_capacities, lists_capacities
from fragilis.table_fits.by_column import paired_columns, record_columns, runs_by_column
from fragilis.table_fits.by_row import runs_by_row
from fragilis.table_fits.by_stripe import stripe_counts
from fragilis.table_fits.columns import ColumnChoice, Columns
from fragilis.table_fits.groups import group_columns, split
from fragilis.table_fits.results import Results, Runs

_USUAL_COLUMNS = {"cloud": {"im", "dcr"}, "msa": {"im", "n", "exceeded"}, "ida": {"record", "im", "dcr"}}
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".out", ".xlsx")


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
        curves[str(file.relative_to(folder))] = runs_by_row(columns, kind, has_names=False)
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
    if kind != "cloud" and (pairs := paired_columns(columns)):
        return runs_by_column(columns, pairs)
    columns.require("im")
    if kind == "msa" and (stripes := stripe_counts(columns)):
        return stripes
    if kind != "cloud" and (records := record_columns(columns)):
        return runs_by_column(columns, [(columns.taken["im"], index) for index in records])
    if kind == "ida" and lists_capacities(columns):
        return listed_capacities(columns)
    return runs_by_row(columns, kind)


def _has_levels_across(table: Table) -> bool:
    first = table.rows[0][1]
    return not table.headed and len(first) > 3 and not table.is_numeric(0) and all(map(is_value, first[1:]))
