"""What was understood of some records, as a table of records for the user to correct and keep."""

import contextlib
import csv
import os
from pathlib import Path

from fragilis.errors import InputError
from fragilis.motions.entries import Entry
from fragilis.units import IN_G


def write_table(entries: list[Entry], path: Path) -> int:
    """A row for each file or pair of files. Returns the number of units and steps left blank, as they are unknown."""
    if path.exists():
        raise InputError(f"{path} exists, and may hold your corrections; remove it, or give another name")
    recordings: dict[str, dict[str, tuple[str, str]]] = {}
    by_file = {entry.where: entry for entry in entries}
    for entry in sorted(by_file.values(), key=lambda entry: entry.position):
        # With ./ before it, no name can be taken for a spreadsheet's formula.
        recordings.setdefault(entry.recording, {})[f"./{os.path.relpath(entry.where, path.parent)}"] = _cells(entry)
    rows = []
    for files in recordings.values():
        if len(files) == 2 and len(set(files.values())) == 1:
            rows.append([*files, *files.popitem()[1]])
        else:
            rows += [[file, "", *cells] for file, cells in files.items()]
    with path.open("w", encoding="utf-8-sig", newline="") as table:
        csv.writer(table).writerows([["file", "file2", "units", "dt"], *rows])
    return sum(row[2:].count("") for row in rows)


def _cells(entry: Entry) -> tuple[str, str]:
    assert entry.source is not None
    units = dt = ""
    with contextlib.suppress(InputError):
        units = entry.source.unit(entry.source.samples())[0].name
    with contextlib.suppress(InputError):
        dt = repr(float(entry.source.step(entry.source.samples())[0]))
    return units if units in IN_G else "", dt
