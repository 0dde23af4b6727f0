"""What a file holds, and which files of a folder or archive are records."""

import hashlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.errors import InputError, listed, located
from fragilis.files.readings import understood
from fragilis.files.text import MAX_ZIP_BYTES, MAX_ZIP_MEMBERS, check_size, decode
from fragilis.findings import collected_findings, doubt, note, tell
from fragilis.motions import formats, names
from fragilis.motions.formats.peer import search_results
from fragilis.motions.formats.plain import LIST, PLAIN_FORMATS, SPECTRUM, TIMES
from fragilis.motions.formats.unread import unread_format
from fragilis.motions.members import Member, zip_members
from fragilis.motions.record import ACCELERATION, Channel, Listed
from fragilis.motions.selection_tools import is_tool_list, tool_listings

MAX_ZIP_DEPTH = 3
AGENCY_EXTENSIONS = (".at2", ".v2", ".v2a", ".v2c", ".smc", ".asc")
"""A file that ends in one of these is meant to be a record, so it is never passed over for being damaged."""
_DOCUMENT = re.compile(r"(?i)(read[ _-]?me|licen[sc]e)(\.\w+)?|.*\.(md|rst|tex|log|json|html|xml|svg|pdf|png|jpg|docx)")
_SWING = re.compile(r"(?m)^[-+.,;\deEdD \t]*?(?<![eEdD])-\.?\d[-+.,;\deEdD \t]*$")

Report = dict[str, Listed]
"""What PEER's or a selection tool's list says of each record, by its file's `key`."""


@dataclass(frozen=True, eq=False)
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
    may_be_list: bool = True


_NO_RECORD = OtherFile("no record", f"not a record in {formats.FORMATS}")


def _is_report(member: Member) -> bool:
    return member.name.lower().endswith("_searchresults.csv")


def read_reports(members: Sequence[Member]) -> Report:
    report = tool_listings(members)
    for member in filter(_is_report, members):
        found = search_results(decode(member.read(), member.where), member.where)
        differing = [name for name in found if name in report and report[name].scale != found[name].scale]
        report |= found | {name: replace(found[name], scale=math.nan) for name in differing}
        understood(member.where, "PEER's list of records, for their metadata and pairs")
    return report


def _contents(member: Member, columns: Sequence[str]) -> RecordFile | OtherFile:
    """A file's name says what its header does not."""
    data = member.read()
    if unread := unread_format(data):
        refusal = f"the {unread.name} format is not read; {unread.advice}"
        return OtherFile(f"{unread.name} data", refusal, may_be_record=not unread.companion)
    if not data or data.isspace():
        return OtherFile("nothing", "the file is empty", names.has_record_extension(member.name))
    with collected_findings():  # a header's code page cannot change a number
        found = formats.channels(data, member.where, member.name, columns)
    if not found:
        return replace(_NO_RECORD, may_be_record=names.has_record_extension(member.name) and data.count(b"\n") > 200)
    quantity, vertical = names.named_quantity(member.path), names.named_vertical(member.path)
    for index, channel in enumerate(found):
        channel = replace(
            channel, quantity=channel.quantity or (f"{quantity} (by its name)" if quantity else ACCELERATION)
        )
        found[index] = replace(channel, vertical=vertical) if channel.vertical is None else channel
    file, holds = RecordFile(member, hashlib.sha256(data).hexdigest()[:32], found), str(found[0].quantity)
    if file.accelerations:
        return file
    return OtherFile(holds, f"holds {holds}, and not an accelerogram", may_be_list=holds in (LIST, SPECTRUM, TIMES))


def named_file(member: Member, columns: Sequence[str], verticals: bool) -> RecordFile:
    if _is_report(member):
        raise InputError(f"{member.where}: PEER's list of records; give the folder or zip that holds it and them")
    if isinstance(file := _contents(member, columns), OtherFile):
        raise InputError(f"{member.where}: {file.refusal}")
    if not verticals and all(channel.vertical for channel in file.accelerations):
        raise InputError(f"{member.where}: holds a vertical component only, by its header or its name")
    return file


def contents_among_others(member: Member, columns: Sequence[str] = ()) -> RecordFile | OtherFile:
    """An unreadable file is a stray one, unless its extension or its lines of signed numbers make it a record."""
    name = member.name.lower()
    if name.endswith(".zip"):
        return OtherFile("an archive, which is opened only if it is named", "", may_be_list=False)
    if member.is_script or _DOCUMENT.fullmatch(name):
        return _NO_RECORD
    try:
        contents = _contents(member, columns)
    except InputError as error:
        swings = len(_SWING.findall(member.text))
        if name.endswith(AGENCY_EXTENSIONS) or swings > max(10, member.text.count("\n") / 5):
            raise
        may_be_record = names.has_record_extension(name) and not member.text
        return OtherFile("no record", str(error).removeprefix(f"{member.where}: "), may_be_record)
    is_damaged = isinstance(contents, OtherFile) and contents.holds in ("no record", "nothing", "HTML data")
    if isinstance(contents, OtherFile) and is_damaged and name.endswith(AGENCY_EXTENSIONS):
        raise InputError(f"{member.where}: {contents.refusal}")
    return contents


def sort_files(members: Sequence[Member], columns: Sequence[str]) -> tuple[list[RecordFile], list[Member], list[str]]:
    """The files with accelerations, those that may be lists, and why each of the others is no record."""
    lists = [member for member in members if is_tool_list(member.name)]
    members = [member for member in members if not _is_report(member) and not is_tool_list(member.name)]
    # A workbook among other records is a summary of them, or a copy.
    found = [_NO_RECORD if one.name.endswith(".xlsx") else contents_among_others(one, columns) for one in members]
    if not any(isinstance(contents, RecordFile) for contents in found):
        found = [contents_among_others(member, columns) for member in members]
    files = [one for one in found if isinstance(one, RecordFile)]
    originals = {names.key(file.member.name): file for file in files if not file.is_plain}
    passed: dict[OtherFile, list[str]] = {}
    for member, contents in zip(members, found):
        if isinstance(contents, RecordFile) and _is_copy(contents, originals.get(names.key(member.name))):
            files.remove(contents)
            contents = OtherFile("a copy of another file's samples", "", may_be_list=False)
        if isinstance(contents, OtherFile):
            lists += [member] if contents.may_be_list else []
            passed.setdefault(contents, []).append(member.where)
            understood(member.where, f"passed over, as it holds {contents.holds}")
    for other, paths in passed.items():
        if other.may_be_record:
            tell(doubt("left-out", "left out, though it may be a record", other.refusal, subject=listed(paths, 3)))
        else:
            problem = f"passed over as a record, since it holds {other.holds}"
            tell(note("passed-over", problem, subject=listed(paths, 3)))
    return files, lists, [f"{listed(paths, 2)}: {other.refusal or other.holds}" for other, paths in passed.items()]


def _is_copy(plain: RecordFile, original: RecordFile | None) -> bool:
    """OpenSees scripts leave the bare samples of each agency's file beside it, under the same name."""
    if original is None or not plain.is_plain:
        return False
    with located(original.member.where), collected_findings():
        copied, own = (file.accelerations[0].samples().values for file in (plain, original))
    shared = min(len(copied), len(own))
    return abs(len(copied) - len(own)) < 10 and np.allclose(copied[:shared], own[:shared], atol=1e-3 * np.ptp(own))


def with_archives_opened(members: list[Member], where: str) -> list[Member]:
    """Inner archives are opened, unless records lie beside them: those are likely to be their unpacked copies."""
    size = 0
    for _ in range(MAX_ZIP_DEPTH):
        archives = [member for member in members if member.name.lower().endswith(".zip")]
        loose = [member for member in members if not member.name.lower().endswith(".zip")]
        if not archives or any(isinstance(contents_among_others(member), RecordFile) for member in loose):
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
