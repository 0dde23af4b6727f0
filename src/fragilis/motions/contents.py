"""What a file holds, and which files of a folder or archive are records."""

import hashlib
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.errors import InputError, listed, located, note
from fragilis.files.readings import understood
from fragilis.files.text import MAX_ZIP_BYTES, MAX_ZIP_MEMBERS, check_size, decode
from fragilis.findings import collected_findings
from fragilis.motions import formats, names
from fragilis.motions.formats.peer import search_results
from fragilis.motions.formats.plain import PLAIN_FORMATS
from fragilis.motions.formats.unread import unread_format
from fragilis.motions.members import Member, zip_members
from fragilis.motions.record import ACCELERATION, Channel, Listed
from fragilis.motions.selection_tools import is_tool_list, tool_listings

MAX_ZIP_DEPTH = 3
AGENCY_EXTENSIONS = (".at2", ".v2", ".v2a", ".v2c", ".smc", ".asc")
"""A file that ends in one of these is meant to be a record, so it is never passed over for being damaged."""
_READ_ME = re.compile(r"(read[ _-]?me|licen[sc]e)(\.\w+)?", re.IGNORECASE)
_FEWEST_LINES_OF_A_RECORD = 200

Report = dict[str, Listed]
"""What PEER's or a selection tool's list says of each record, by its file's name in lower case."""
VERTICAL_POSITION = 3


class NoRecordsError(InputError):
    """Every file was passed over."""


@dataclass(frozen=True)
class RecordFile:
    member: Member
    digest: str
    channels: list[Channel]

    @property
    def accelerations(self) -> list[Channel]:
        return [channel for channel in self.channels if channel.quantity == ACCELERATION]

    @property
    def is_plain(self) -> bool:
        return self.channels[0].format in PLAIN_FORMATS


@dataclass(frozen=True)
class OtherFile:
    holds: str
    """In words, for a note."""
    refusal: str
    """Why it is refused when it is named as a record."""
    may_be_record: bool = False


_NO_RECORD = OtherFile("no record", f"not a record in {formats.FORMATS}")


def is_report(member: Member) -> bool:
    return member.name.lower().endswith("_searchresults.csv")


def read_reports(members: Sequence[Member]) -> Report:
    report = tool_listings(members)
    for member in filter(is_report, members):
        text = decode(member.read(), member.where)
        with located(member.where):
            found = search_results(text)
        differing = [name for name in found if name in report and report[name].scale != found[name].scale]
        report |= found | {name: replace(found[name], scale=math.nan) for name in differing}
        understood(member.where, "PEER's list of records, for their metadata and pairs")
    return report


def contents_of(member: Member, data: bytes, neighbours: Collection[str] = ()) -> RecordFile | OtherFile:
    """A file's name says what its header does not. `neighbours` are the other files' names, without extensions."""
    if unread := unread_format(data):
        refusal = f"the {unread.name} format is not read; {unread.advice}"
        return OtherFile(f"{unread.name} data", refusal, may_be_record=not unread.companion)
    if not data.strip():
        return OtherFile("nothing", "the file is empty", names.has_record_extension(member.name))
    found = formats.channels(data, member.where, member.name)
    if not found:
        is_long = names.has_record_extension(member.name) and data.count(b"\n") > _FEWEST_LINES_OF_A_RECORD
        return replace(_NO_RECORD, may_be_record=is_long)
    quantity = names.named_quantity(member.path)
    vertical = names.named_vertical(member.path, neighbours)
    found = [
        replace(
            channel,
            quantity=channel.quantity or (f"{quantity} (by its name)" if quantity else ACCELERATION),
            vertical=vertical if channel.vertical is None else channel.vertical,
        )
        for channel in found
    ]
    file = RecordFile(member, hashlib.sha256(data).hexdigest()[:32], found)
    if not file.accelerations:
        return OtherFile(str(found[0].quantity), f"holds {found[0].quantity}, and not an accelerogram")
    return file


def _contents_among_others(member: Member, neighbours: Collection[str], *, workbooks: bool) -> RecordFile | OtherFile:
    data, name = member.read(), member.name.lower()
    if name.endswith(".zip"):
        return OtherFile("an archive, which is opened only if it is named", "")
    is_text = b"\0" not in data or names.has_record_extension(name)
    if _READ_ME.fullmatch(name) or not (workbooks if name.endswith(".xlsx") else is_text or unread_format(data)):
        return _NO_RECORD
    contents = contents_of(member, data, neighbours)
    damaged = isinstance(contents, OtherFile) and contents.holds.startswith(("no record", "nothing", "HTML"))
    if isinstance(contents, OtherFile) and damaged and name.endswith(AGENCY_EXTENSIONS):
        raise InputError(f"{member.where}: {contents.refusal}")
    return contents


def sort_files(
    members: Sequence[Member], where: str, report: Report, *, verticals: bool = False
) -> tuple[list[RecordFile], list[Member]]:
    """The files with horizontal records, and the others, each of which is accounted for."""
    members = [member for member in members if not is_report(member) and not (report and is_tool_list(member.name))]
    stems = {names.stem(member.name).lower() for member in members}
    found = [_contents_among_others(member, stems, workbooks=False) for member in members]
    if not any(isinstance(contents, RecordFile) for contents in found):  # workbooks are slow to open
        found = [_contents_among_others(member, stems, workbooks=True) for member in members]
    originals = {names.stem(one.member.name): one for one in found if isinstance(one, RecordFile) and not one.is_plain}
    files, others = [], []
    passed: dict[OtherFile, list[str]] = {}
    for member, contents in zip(members, found):
        if isinstance(contents, RecordFile):
            reported = report.get(member.name.lower(), Listed()).position == VERTICAL_POSITION
            if reported or (not verticals and all(channel.vertical for channel in contents.accelerations)):
                contents = OtherFile("a vertical component", "")
            elif contents.is_plain and _is_copy(contents, originals.get(names.stem(member.name))):
                contents = OtherFile("a copy of another file's samples", "")
        if isinstance(contents, RecordFile):
            files.append(contents)
        else:
            others.append(member)
            passed.setdefault(contents, []).append(member.path)
            understood(member.where, f"passed over, as it holds {contents.holds}")
    for other, paths in passed.items():
        if other.may_be_record:
            note(f"{where}: left out {listed(paths, 3)}, which may be meant as records: {other.refusal}")
        else:
            note(f"{where}: passed over {len(paths)} file(s) with {other.holds}: {listed(paths, 3)}")
    if not files:
        reasons = [f"{listed(paths, 2)}: {other.refusal or other.holds}" for other, paths in passed.items()]
        raise NoRecordsError("\n  ".join([f"{where}: holds no horizontal acceleration record", *reasons[:6]]))
    return files, others


def _is_copy(plain: RecordFile, original: RecordFile | None) -> bool:
    """OpenSees scripts leave the bare samples of each agency's file beside it, under the same name."""
    if original is None:
        return False
    try:
        with collected_findings():
            copied, own = (file.accelerations[0].samples().values for file in (plain, original))
    except InputError:
        return False
    shared = min(len(copied), len(own))
    return (
        shared > 0
        and abs(len(copied) - len(own)) < 10
        and np.allclose(copied[:shared], own[:shared], atol=1e-3 * np.ptp(own))
    )


def with_archives_opened(members: list[Member], where: str) -> list[Member]:
    """Inner archives are opened, unless records lie beside them: those are likely to be their unpacked copies."""
    size = 0
    for _ in range(MAX_ZIP_DEPTH):
        archives = [member for member in members if member.name.lower().endswith(".zip")]
        loose = [member for member in members if not member.name.lower().endswith(".zip")]
        if not archives or any(
            isinstance(_contents_among_others(one, (), workbooks=False), RecordFile) for one in loose
        ):
            break
        members = loose
        for archive in archives:
            inner = list(zip_members(archive.read(), archive.where))
            size += sum(member.size for member in inner)
            check_size(size, f"{where} (unpacked)", MAX_ZIP_BYTES)
            members += [replace(member, path=f"{archive.path}/{member.path}") for member in inner]
            if len(members) > MAX_ZIP_MEMBERS:
                raise InputError(f"{where}: its archives hold more than the limit of {MAX_ZIP_MEMBERS:,} files")
    return members
