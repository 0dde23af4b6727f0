"""Tables of records: the user's own, and those that selection tools write."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from fragilis.errors import InputError, hint, listed, located, note
from fragilis.files.code_pages import printable
from fragilis.files.headings import split_unit
from fragilis.files.tables import Table, find_table
from fragilis.files.text import decode, read_bytes, resolve
from fragilis.motions.entries import Entry, file_entries
from fragilis.motions.formats import peer
from fragilis.motions.loading import Defaults
from fragilis.motions.picker import Picker
from fragilis.motions.record import Metadata
from fragilis.motions.stripe_columns import StripeColumn, stripe_column
from fragilis.study.records import Records, StripeTable, Suite
from fragilis.units import IN_G, acceleration_unit

_TEXTS = ("name", "units", "event", "station")
_NUMBERS = {"magnitude": None, "distance": {"km": 1.0}, "vs30": {"m/s": 1.0}, "dt": {"s": 1.0, "sec": 1.0, "ms": 1e-3}}
# The second and later spellings are those of selection tools, such as that of Baker & Lee (2018).
_FILE = ("file", "file_name", "filename", "file1", "file_1", "file_name_dir._1")
_FILE2 = ("file2", "file_2", "file_name_dir._2")
_NUMBER = ("rsn", "record_sequence_number", "nga_record_sequence_number")
_RECORD = ("record", *_NUMBER, "recid", "record_name", "name")
_COMPONENT = ("component_number",)
_SCALE = ("scale", "scale_factor", "scalefactor", "scaling_factor", "sf", "factor")


@dataclass(frozen=True)
class TableRow:
    entries: list[Entry]
    """With the other component of a record that the row picks from a set."""
    named: list[str]
    """The names of the components, if the row picks them from a set; empty if it stands for whole recordings."""
    scale: float | None
    stripe: float | None
    place: str


@dataclass(frozen=True)
class RecordTable:
    rows: list[TableRow]
    stripes: StripeColumn | None


def read_record_table(path: Path, spec: Records, pool: Sequence[Entry] | None = None) -> RecordTable:
    """Its rows name files, or with a `pool` they pick from those records."""
    data = read_bytes(path)
    if path.name.lower().endswith("_searchresults.csv") or peer.FILE_HEADING.encode() in data.lower():
        with located(path):
            return RecordTable(_peer_rows(decode(data, path), str(path), spec, pool), None)
    naming = (*_FILE, *_RECORD) if pool else _FILE
    expected = "the column(s) record or file" if pool else "the column(s) file"
    if not pool and isinstance(spec, Suite):
        expected += " (to name records by number or name, give their `files` or `source` too)"
    table = find_table(data, path, lambda names: not set(naming).isdisjoint(names), expected)
    columns = [index for index in (_column(table, naming), _column(table, _FILE2)) if index is not None]
    stripes = stripe_column(table) if isinstance(spec, StripeTable) else None
    scale_column = _column(table, _SCALE)
    scales = _scales(table, scale_column, spec)
    numbering = [_column(table, spellings) if pool else None for spellings in (_NUMBER, _COMPONENT)]
    _check_headings(table, {*columns, *numbering, scale_column, stripes.index if stripes else None})
    picker, reader, rows = Picker(pool or ()), _FileReader(path.parent), []
    cells = list(zip(*(table.texts(index) for index in columns)))
    numbers, components = ([""] * len(table) if index is None else table.texts(index) for index in numbering)
    for row, (given, defaults) in enumerate(_descriptions(table, Defaults(spec.units, spec.dt))):
        if not cells[row][0] and not numbers[row]:
            raise table.error(row, f"{table.names[columns[0]]} is empty")
        names = [cell for cell in cells[row] if cell]
        try:
            entries, named = (
                picker.find(names, numbers[row], components[row]) if pool else (reader.find(names, defaults), [])
            )
        except InputError as error:
            raise table.error(row, str(error)) from None
        name = given.pop("name", None)
        if name and not pool:
            numbered = len(entries) > 1
            entries = [replace(e, name=f"{name}-{at}" if numbered else str(name)) for at, e in enumerate(entries, 1)]
        entries = [replace(entry, metadata=entry.metadata | given) for entry in entries]
        stripe = stripes.values[row] if stripes else None
        rows.append(TableRow(entries, named, scales[row], stripe, f"{path}, line {table.rows[row][0]}"))
    return RecordTable(_named_by_folder(rows) if isinstance(spec, Suite) and not pool else rows, stripes)


def _peer_rows(text: str, place: str, spec: Records, pool: Sequence[Entry] | None) -> list[TableRow]:
    """A search picks its recordings from a pool. Its factors go with the records, so they apply only on request."""
    if not pool:
        raise InputError("give the folder or zip that holds PEER's records as `files`")
    if isinstance(spec, StripeTable):
        raise InputError("a PEER search holds one suite; give a suite for each of the `levels`")
    by_file, picker, rows = peer.search_results(text), Picker(pool), []
    for recording, listing in {one.recording: one for one in by_file.values()}.items():
        entries = [
            replace(
                entry,
                position=by_file.get(Path(entry.where).name.lower(), entry).position,
                metadata=entry.metadata | listing.metadata,
                scale=listing.scale,
            )
            for entry in picker.find([recording or ""])[0]
        ]
        rows.append(TableRow(entries, [], None, None, place))
    return rows


def _column(table: Table, spellings: Sequence[str]) -> int | None:
    """The column with the first of the spellings, but not the one of vertical components."""
    horizontal = [index for index, heading in enumerate(table.headings) if split_unit(heading)[1] != "V"]
    for spelling in spellings:
        if len(found := [index for index in horizontal if table.names[index] == spelling]) > 1:
            raise InputError(f"{table.where}: the column {spelling!r} appears more than once")
        if found:
            return found[0]
    return None


def _scales(table: Table, column: int | None, spec: Records) -> list[float | None]:
    """A stripe's suite has its factors applied unless the study declines. Any other set has to ask."""
    if column is None or spec.scale_factors is False:
        return [None] * len(table)
    if spec.scale_factors is None and not isinstance(spec, Suite):
        raise InputError(
            f"{table.where}: the column {table.names[column]!r} would be ignored, as procedures scale records; "
            "set scale_factors to true or false"
        )
    scales = table.numbers(column)
    for row, scale in enumerate(scales):
        if scale <= 0:
            raise table.error(row, f"{table.headings[column]} is {scale:g}; a scale factor is positive")
    return scales.tolist()


def _descriptions(table: Table, defaults: Defaults) -> list[tuple[Metadata, Defaults]]:
    """For each row, its name and metadata, and the unit and step of files that do not state theirs."""
    texts = {key: table.texts(key) for key in _TEXTS if key in table}
    numbers = {key: table.numbers(key, units, gaps=True) for key, units in _NUMBERS.items() if key in table}
    described = []
    for row in range(len(table)):
        cells = {key: column[row] for key, column in texts.items() if column[row]}
        if endless := [key for key, column in numbers.items() if math.isinf(column[row])]:
            raise table.error(row, f"{endless[0]} is infinite")
        values = {key: float(column[row]) for key, column in numbers.items() if math.isfinite(column[row])}
        stated = cells.pop("units", None)
        if stated and not acceleration_unit(stated):
            raise table.error(row, f"units is {stated!r}; {hint(stated, IN_G)}")
        own = Defaults(acceleration_unit(stated) if stated else defaults.units, values.pop("dt", defaults.dt))
        metadata: Metadata = {**cells, **values}
        described.append((metadata, own))
    return described


class _FileReader:
    """Reads the files that rows name, each once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries = cache(lambda path, defaults: file_entries(path, defaults, named=True))

    def find(self, cells: list[str], defaults: Defaults) -> list[Entry]:
        files = [resolve(self._folder, cell) for cell in cells]
        entries = [entry for file in files for entry in self._entries(file, defaults)]
        if len(files) > 1:
            entries = [replace(e, recording=str(files[0]), position=at) for at, e in enumerate(entries, 1)]
        return entries


def _named_by_folder(rows: list[TableRow]) -> list[TableRow]:
    """Suites are often kept in a folder for each stripe, with the same file names in each."""
    counts = Counter(name for name, _ in {(entry.name, entry.where) for row in rows for entry in row.entries})

    def renamed(entry: Entry) -> Entry:
        return replace(entry, name=f"{Path(entry.where).parent.name}_{entry.name}") if counts[entry.name] > 1 else entry

    return [replace(row, entries=list(map(renamed, row.entries))) for row in rows]


def _check_headings(table: Table, used: set[int | None]) -> None:
    """A column that would change the records must not be passed over for its spelling."""
    known = (*_TEXTS, *_NUMBERS, *_SCALE)
    unused = [name for index, name in enumerate(table.names) if name and index not in used and name not in known]
    for name in unused:
        for pattern, meant in (
            (r"unit|acc\w*_units?", "units"),
            (r"time_?step|dt_m?s(ec)?|delta_?t|step", "dt"),
            (r"scal(e|ing)\w*|sf_?\w*", "scale"),
        ):
            if re.fullmatch(pattern, name) and meant not in table:
                raise InputError(f"{table.where}: name the column {name!r} {meant!r}")
    if unused:
        note(f"{table.where}: passed over the column(s) {printable(listed(unused))}")
