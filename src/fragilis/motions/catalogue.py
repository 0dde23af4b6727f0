"""The records that a study names, and how they pair up."""

import itertools
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

from fragilis.errors import InputError, hint, listed, note
from fragilis.files.code_pages import printable
from fragilis.files.patterns import matching
from fragilis.files.tables import Table, read_table
from fragilis.files.text import resolve
from fragilis.motions.builtin import builtin_entries
from fragilis.motions.contents import NoRecordsError
from fragilis.motions.entries import Entry, file_entries, matched_entries, with_distinct_names
from fragilis.motions.loading import Defaults
from fragilis.motions.record import Metadata
from fragilis.study.records import Records
from fragilis.units import IN_G, acceleration_unit

MAX_RECORDS = 50_000
_TEXTS = ("file", "file2", "name", "units", "event", "station")
_NUMBERS = {"magnitude": None, "distance": {"km": 1.0}, "vs30": {"m/s": 1.0}, "dt": {"s": 1.0, "sec": 1.0, "ms": 1e-3}}


@dataclass(frozen=True)
class RecordSet:
    """`singles` are what a 2D model is shaken by; `recordings` group the components for a 3D one."""

    entries: list[Entry]
    singles: list[str]
    recordings: list[list[str]]


def find_records(spec: Records, folder: Path) -> RecordSet:
    """List a set's records without checking their samples."""
    defaults = Defaults(spec.units, spec.dt)
    if spec.source:
        entries = builtin_entries(spec.groups)
    elif spec.table:
        entries = _tabled(resolve(folder, spec.table), defaults)
    else:
        entries = _matching(spec.files or [], folder, defaults)
    if not 0 < len(entries) <= MAX_RECORDS:
        raise InputError(f"found {len(entries):,} horizontal records; a set holds from 1 to {MAX_RECORDS:,}")
    entries = with_distinct_names(entries)
    if spec.only:
        names = [entry.name for entry in entries]
        if unknown := [name for name in spec.only if name not in names]:
            raise InputError(f"only names {unknown[0]!r}; {hint(unknown[0], names)}")
        entries = [entry for entry in entries if entry.name in spec.only]
    grouped: dict[str, list[Entry]] = {}
    for entry in entries:
        grouped.setdefault(entry.recording, []).append(entry)
    recordings = [[entry.name for entry in sorted(group, key=lambda e: e.position)] for group in grouped.values()]
    components = spec.components or ("first" if spec.source and not spec.only else "both")
    if components == "both":
        return RecordSet(entries, [entry.name for entry in entries], recordings)
    if components == "second" and (lone := [names[0] for names in recordings if len(names) < 2]):
        raise InputError(f"found no second component for {listed(lone)}")
    return RecordSet(entries, [names[components == "second"] for names in recordings], recordings)


def _matching(patterns: list[str], folder: Path, defaults: Defaults) -> list[Entry]:
    """The records of each pattern in turn. A file that two patterns match is read once."""
    origins = {path: pattern for pattern in patterns for path in matching(folder, pattern)}

    def loose_pattern(path: Path) -> str | None:
        stands_alone = path == resolve(folder, origins[path]) or path.is_dir() or path.suffix.lower() == ".zip"
        return None if stands_alone else origins[path]

    entries, fruitless = [], []
    for pattern, paths in itertools.groupby(origins, loose_pattern):
        if pattern is None:
            entries += [entry for path in paths for entry in file_entries(path, defaults, named=True)]
        else:
            try:
                entries += matched_entries(list(paths), pattern, defaults)
            except NoRecordsError as error:
                fruitless.append(error)
    if fruitless and not entries:
        raise fruitless[0]
    return entries


def _tabled(path: Path, defaults: Defaults) -> list[Entry]:
    table = read_table(path, "file")
    _check_headings(table)
    texts = {key: table.texts(key) for key in _TEXTS if key in table}
    numbers = {key: table.numbers(key, units, gaps=True) for key, units in _NUMBERS.items() if key in table}
    entries = []
    for row in range(len(table)):
        cells = {key: column[row] for key, column in texts.items() if column[row]}
        if endless := [key for key, column in numbers.items() if math.isinf(column[row])]:
            raise table.error(row, f"{endless[0]} is infinite")
        values = {key: float(column[row]) for key, column in numbers.items() if math.isfinite(column[row])}
        units = acceleration_unit(cells["units"]) if "units" in cells else defaults.units
        if "units" in cells and units is None:
            raise table.error(row, f"units is {cells['units']!r}; {hint(cells['units'], IN_G)}")
        if "file" not in cells:
            raise table.error(row, "file is empty")
        own = Defaults(units, values.pop("dt", defaults.dt))
        try:
            files = [resolve(path.parent, cells[key]) for key in ("file", "file2") if key in cells]
            found = [entry for file in files for entry in file_entries(file, own, named=True)]
        except InputError as error:
            raise table.error(row, str(error)) from None
        metadata: Metadata = {**{key: cells[key] for key in ("event", "station") if key in cells}, **values}
        for position, entry in enumerate(found, 1):
            if "name" in cells:
                entry = replace(entry, name=cells["name"] + (f"-{position}" if len(found) > 1 else ""))
            if "file2" in cells:
                entry = replace(entry, recording=f"{path} {row}", position=position)
            entries.append(replace(entry, metadata=entry.metadata | metadata))
    return entries


def _check_headings(table: Table) -> None:
    """A column that would change the records must not be passed over for its spelling."""
    unused = [name for name in table.names if name and name not in (*_TEXTS, *_NUMBERS)]
    for name in unused:
        if name.startswith("scale") or name in ("sf", "factor"):
            raise InputError(
                f"{table.where}: the column {name!r} would be ignored, as procedures scale records; remove it"
            )
        for pattern, meant in ((r"unit|acc\w*_units?", "units"), (r"time_?step|dt_m?s(ec)?|delta_?t|step", "dt")):
            if re.fullmatch(pattern, name) and meant not in table:
                raise InputError(f"{table.where}: name the column {name!r} {meant!r}")
    if unused:
        note(f"{table.where}: passed over the column(s) {printable(listed(unused))}")
