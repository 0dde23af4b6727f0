"""From files, folders and archives to named records whose samples are checked only on demand."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath

from fragilis.errors import InputError, hint, note
from fragilis.files.code_pages import is_readable, printable
from fragilis.motions.companions import Companions, may_be_list
from fragilis.motions.contents import (
    AGENCY_EXTENSIONS,
    VERTICAL_POSITION,
    OtherFile,
    RecordFile,
    Report,
    contents_of,
    is_report,
    read_reports,
    sort_files,
    with_archives_opened,
)
from fragilis.motions.formats.plain import PLAIN_NUMBERS
from fragilis.motions.loading import Defaults, load_record
from fragilis.motions.members import Member, file_member, folder_members, merged_notes, zip_members
from fragilis.motions.names import stem
from fragilis.motions.record import ACCELERATION, Listed, Metadata, Record
from fragilis.motions.selection_tools import is_tool_list
from fragilis.units import IN_G, acceleration_unit


@dataclass(frozen=True)
class Entry:
    """A record that has been found. `stamp` changes when its file does."""

    name: str
    where: str
    stamp: str
    recording: str
    position: int
    metadata: Metadata
    load: Callable[[], Record]
    scale: float | None = None
    """The factor that a list beside its file gives it; NaN if several lists disagree."""

    def read(self) -> Record:
        record = self.load()
        return replace(record, name=self.name, metadata=record.metadata | self.metadata)


def file_entries(path: Path, defaults: Defaults, *, named: bool, verticals: bool = False) -> list[Entry]:
    """The horizontal records in a file, folder or zip archive.

    A file that is `named`, and not just matched by a pattern, must yield a record.
    """
    if path.is_dir() or path.suffix.lower() == ".zip":
        members = folder_members(path) if path.is_dir() else list(zip_members(path, str(path)))
        members = with_archives_opened(members, str(path))
        report = read_reports(members)
        return _all_entries(*sort_files(members, str(path), report), defaults, report)
    if not named:
        return matched_entries([path], str(path), defaults)
    member = file_member(path)
    if is_report(member):
        raise InputError(f"{path}: PEER's list of records, and not a record; give the folder or zip that holds both")
    file = contents_of(member, member.read())
    if isinstance(file, OtherFile):
        raise InputError(f"{path}: {file.refusal}")
    return _all_entries([_horizontal(file, shown=verticals)], [], defaults, _reports_beside([path]))


def _horizontal(file: RecordFile, *, shown: bool) -> RecordFile:
    """A named file that has only a vertical component is refused, unless it is just to be `shown`."""
    if not all(channel.vertical for channel in file.accelerations):
        return file
    where = file.member.where
    if not shown:
        raise InputError(
            f"{where}: holds a vertical component only, by its header or its name; models are shaken horizontally"
        )
    note(f"{where}: a vertical component, which a study will not use")
    return replace(file, channels=[replace(channel, vertical=False) for channel in file.channels])


def given_entries(paths: Sequence[Path], units: str | None, dt: float | None) -> list[Entry]:
    """The records in files that a user wants to look at. A vertical one that is named is among them."""
    if units and not acceleration_unit(units):
        raise InputError(f"units is {units!r}; {hint(units, IN_G)}")
    defaults = Defaults(units and acceleration_unit(units), dt)
    if len(paths) > 1 and all(path.is_file() and path.suffix.lower() != ".zip" for path in paths):
        # A shell has expanded a pattern, which may have matched lists and notes too.
        report = _reports_beside(paths)
        files, others = sort_files([file_member(path) for path in paths], "the files given", report, verticals=True)
        entries = _all_entries([_horizontal(file, shown=True) for file in files], others, defaults, report)
    else:
        entries = [entry for path in paths for entry in file_entries(path, defaults, named=True, verticals=True)]
    return with_distinct_names(entries)


def matched_entries(paths: Sequence[Path], pattern: str, defaults: Defaults) -> list[Entry]:
    """The records among the files that a pattern matched. Lists beside them count, matched or not."""
    report = _reports_beside(paths)
    files, others = sort_files([file_member(path) for path in paths], pattern, report)
    for folder in dict.fromkeys(path.parent for path in paths if path.suffix.lower() not in AGENCY_EXTENSIONS):
        beside = sorted(set(folder.iterdir()) - set(paths))
        others += [file_member(file) for file in beside if may_be_list(file.name) and file.is_file()]
    return _all_entries(files, others, defaults, report)


def _reports_beside(paths: Sequence[Path]) -> Report:
    folders = dict.fromkeys(path.parent for path in paths)
    reports = [folder / "_SearchResults.csv" for folder in folders]
    if any(path.suffix.lower() == ".txt" for path in paths):
        reports += [folder / name for folder in folders for name in sorted(os.listdir(folder)) if is_tool_list(name)]
    return read_reports([file_member(report) for report in reports if report.is_file()])


def _all_entries(files: list[RecordFile], others: list[Member], defaults: Defaults, report: Report) -> list[Entry]:
    plain = [file.member for file in files if file.channels[0].format == PLAIN_NUMBERS]
    companions = Companions(others, plain) if plain else Companions()
    stamp = f"{defaults} {companions.stamp()}"
    with merged_notes({file.member.where for file in files}):
        return [entry for file in files for entry in _entries(file, defaults, report, companions, stamp)]


def _entries(file: RecordFile, defaults: Defaults, report: Report, companions: Companions, stamp: str) -> list[Entry]:
    where = file.member.where
    listed = report.get(file.member.name.lower(), Listed())
    if listed.units or listed.dt:
        defaults = Defaults(defaults.units or listed.units, listed.dt or defaults.dt)
        stamp = f"{stamp} {defaults}"
    several = len(file.accelerations) > 1
    entries = []
    for channel in file.channels:
        if channel.quantity != ACCELERATION:
            note(f"{where}: passed over {channel.label}, which holds {channel.quantity}")
            continue
        if channel.vertical or listed.position == VERTICAL_POSITION:
            note(f"{where}: passed over the vertical component{' ' + channel.label if several else ''}")
            continue
        metadata = _readable(channel.metadata | listed.metadata, where)
        recording = listed.recording or channel.recording or where
        if several and channel.recording == channel.label:  # a column that is a record of its own
            recording = f"{where} {recording}"
        load = partial(load_record, channel, file.member, defaults, companions)
        name = stem(file.member.name) + (f"_{channel.label}" if several else "")
        version = f"{file.digest} {stamp}"
        entries.append(Entry(name, where, version, recording, listed.position, metadata, load, listed.scale))
    return entries


def _readable(metadata: Metadata, where: str) -> Metadata:
    if all(is_readable(str(value)) for value in metadata.values()):
        return metadata
    note(f"{where}: the names in its header are in an unknown encoding; to keep their letters, save it as UTF-8")
    return {key: printable(value) if isinstance(value, str) else value for key, value in metadata.items()}


def with_distinct_names(entries: list[Entry]) -> list[Entry]:
    """Refuse two records with one name. CESMD calls every station's files CHAN01 and so on, so those get its name."""
    counts = Counter(entry.name for entry in entries)
    if any(count > 1 and re.fullmatch(r"(?i)chan\d+", name) for name, count in counts.items()):
        entries = [_named_by_station(entry) if re.fullmatch(r"(?i)chan\d+", entry.name) else entry for entry in entries]
    seen: dict[str, Entry] = {}
    for entry in entries:
        if (first := seen.setdefault(entry.name, entry)) is not entry:
            raise InputError(f"two records have the name {entry.name!r}: {first.where} and {entry.where}; rename one")
    return entries


def _named_by_station(entry: Entry) -> Entry:
    station = re.sub(r"(?i)\.zip$", "", PurePosixPath(entry.where).parent.name)
    return replace(entry, name=f"{station}_{entry.name}")
