"""Capacity curves as risk modellers store them: two columns, the files of GEM's RMTK, and HAZUS's tables."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fragilis.errors import InputError, hint, listed
from fragilis.files.cells import is_number
from fragilis.files.headings import column_name, split_unit
from fragilis.files.rows import Row, sheets_of
from fragilis.files.tables import Table, first_row, headed_table, make_table
from fragilis.files.text import read_bytes
from fragilis.study.capacity import Capacity
from fragilis.units import METRES, Array, parse_unit

_SD = re.compile(r"(s_?d|spectral_displacement)(?:_(m|cm|mm|in|ft))?")
_SA = re.compile(r"(s_?a|spectral_acceleration)(?:_(g|m/s2|cm/s2))?")
_HAZUS = ("dy", "ay", "du", "au")


@dataclass(frozen=True)
class Points:
    """A curve as it was given, in m and g."""

    sd: Array
    sa: Array
    hazus: bool = False
    yield_sd: float | None = None
    """Where the file says that the building yields."""


def read_points(spec: Capacity, path: Path) -> Points:
    data = read_bytes(path)
    if table := headed_table(data, path, lambda names: set(_HAZUS) <= set(names)):
        return _from_hazus(table, spec)
    for rows in sheets_of(data, path):
        by_row = [row for row in rows if re.fullmatch(r"s[da]\d*", column_name(row[1][0])) and _are_numbers(row[1][1:])]
        if by_row:
            return _from_rows(by_row, rows, path, spec)
    if table := headed_table(data, path, _has_sd_and_sa) or _without_headings(data, path):
        return _from_columns(table, spec)
    if b"Vb-droof" in data:
        raise InputError(f"{path} holds base shears, and no Sd-Sa curve; convert it in the RMTK first")
    first = first_row(data, path)
    raise InputError(
        f"{path}: found no capacity curve; {f'the first row has {listed(first)}' if first else 'the file is empty'}. "
        "Expected two columns, Sd and Sa, or rows that start with those names, or the columns Dy, Ay, Du and Au"
    )


def _are_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(map(is_number, cells))


def _has_sd_and_sa(names: list[str]) -> bool:
    return any(map(_SD.fullmatch, names)) and any(map(_SA.fullmatch, names))


def _without_headings(data: bytes, path: Path) -> Table | None:
    for rows in sheets_of(data, path):
        rows = [row for row in rows if not row[1][0].startswith("#")]
        if rows and all(len(cells) == 2 and _are_numbers(cells) for _, cells in rows):
            return make_table(path, [], ["Sd", "Sa"], rows, headed=False)
    return None


def _column(table: Table, index: int, quantity: str, spec: Capacity) -> Array:
    """In m or g."""
    heading, name = table.headings[index], table.names[index]
    suffix = _SD.fullmatch(name) or _SA.fullmatch(name)
    stated = split_unit(heading)[1] or (suffix[2] if suffix else None)
    if stated is None:
        return table.numbers(index) * (METRES[spec.units or "m"] if quantity == "displacement" else 1.0)
    unit = parse_unit(stated)
    if unit is None or unit.quantity != quantity or np.isnan(unit.factor):
        raise InputError(f"{table.where}: {heading!r} must be in a unit of {quantity}, such as m or g")
    if quantity == "displacement" and spec.units and METRES[spec.units] != unit.factor:
        raise InputError(f"{table.where}: the heading is {heading!r}, but `units` is {spec.units}")
    return table.numbers(index) * unit.factor


def _chosen(curves: Collection[str], spec: Capacity, where: object) -> str:
    if spec.curve is None and len(curves) > 1:
        raise InputError(f"{where} holds {len(curves)} curves; choose one of {listed(curves)} with `curve`")
    if spec.curve is not None and spec.curve not in curves:
        raise InputError(f"{where} has no curve {spec.curve!r}; {hint(spec.curve, curves)}")
    return spec.curve or next(iter(curves))


def _rows_by_name(table: Table, values: list[int], unnamed: list[str]) -> dict[str, list[Row]]:
    """A curve's name is what the columns of text say in its rows, as in `C1L` or `C1L Moderate`."""
    texts = [table.cells(i) for i in range(len(table.headings)) if i not in values and not table.is_numeric(i)]
    names = [" ".join(filter(None, cells)) for cells in zip(*texts)] or unnamed
    found: dict[str, list[Row]] = {}
    for name, row in zip(names, table.rows):
        found.setdefault(name, []).append(row)
    return found


def _from_columns(table: Table, spec: Capacity) -> Points:
    columns = [[i for i, name in enumerate(table.names) if pattern.fullmatch(name)] for pattern in (_SD, _SA)]
    if any(len(found) > 1 for found in columns):
        raise InputError(f"{table.where}: several columns hold Sd or Sa; keep one of each")
    (sd,), (sa,) = columns
    curves = _rows_by_name(table, [sd, sa], ["1"] * len(table))
    if spec.curve is not None or all(len(rows) > 1 for rows in curves.values()):  # or else the text names the points
        table = Table(table.where, table.headings, curves[_chosen(curves, spec, table.where)])
    return Points(_column(table, sd, "displacement", spec), _column(table, sa, "acceleration", spec), spec.hazus)


def _from_hazus(table: Table, spec: Capacity) -> Points:
    dy, ay, du, au = columns = [table.names.index(name) for name in _HAZUS]
    if not spec.units and not all(split_unit(table.headings[index])[1] for index in (dy, du)):
        raise InputError(f"{table.where} does not state the unit of Dy and Du; HAZUS's manual has `units: in`")
    curves = _rows_by_name(table, columns, [str(number) for number in range(1, len(table) + 1)])
    name = _chosen(curves, spec, table.where)
    if len(curves[name]) > 1:
        raise InputError(
            f"{table.where}: {name!r} is in the lines {listed(line for line, _ in curves[name])}; keep one"
        )
    row = Table(table.where, table.headings, curves[name])
    sd = [_column(row, index, "displacement", spec) for index in (dy, du)]
    sa = [_column(row, index, "acceleration", spec) for index in (ay, au)]
    return Points(np.concatenate(sd), np.concatenate(sa), hazus=True)


def _from_rows(curve_rows: list[Row], rows: list[Row], path: Path, spec: Capacity) -> Points:
    """The RMTK writes the rows `Sd1 [m]` and `Sa1 [g]` for its first curve, and each curve's yield in a row `Sdy`."""
    sd, sa = ([row for row in curve_rows if column_name(row[1][0])[:2] == kind] for kind in ("sd", "sa"))
    if len(sd) != len(sa):
        raise InputError(f"{path} has {len(sd)} row(s) of Sd and {len(sa)} of Sa; each curve needs one of each")
    # The numbers in the names start again in some files, so the curves are counted, as the RMTK does.
    at = int(_chosen([str(number) for number in range(1, len(sd) + 1)], spec, path)) - 1
    if len(sd[at][1]) != len(sa[at][1]):
        raise InputError(f"{path}, lines {sd[at][0]} and {sa[at][0]}: Sd and Sa need as many values each")

    def values(row: Row, quantity: str) -> Array:
        line, (heading, *cells) = row
        return _column(Table(str(path), [heading], [(line, [cell]) for cell in cells]), 0, quantity, spec)

    yields = [row for row in rows if column_name(row[1][0]) == "sdy" and at + 1 < len(row[1])]
    yield_sd = float(values(yields[0], "displacement")[at]) if yields else None
    return Points(values(sd[at], "displacement"), values(sa[at], "acceleration"), spec.hazus, yield_sd)
