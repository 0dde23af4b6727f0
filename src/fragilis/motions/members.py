"""The files in a folder or a zip archive."""

import lzma
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath

from fragilis.errors import InputError, listed, note
from fragilis.files.text import check_size, open_zip, read_bytes
from fragilis.findings import Finding, collected_findings, tell

_UTF8_FLAG = 0x800


@dataclass(frozen=True)
class Member:
    path: str
    """Within its folder or archive."""
    where: str
    read: Callable[[], bytes]
    size: int = 0
    """Unpacked, if it is in an archive."""

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def folder(self) -> str:
        return str(PurePosixPath(self.where).parent)


def file_member(path: Path) -> Member:
    return Member(path.name, str(path), partial(read_bytes, path))


def folder_members(folder: Path) -> list[Member]:
    files = [file for file in sorted(folder.rglob("*")) if file.is_file()]
    members = [Member(file.relative_to(folder).as_posix(), str(file), partial(read_bytes, file)) for file in files]
    return [member for member in members if not _is_hidden(member.path)]


def zip_members(source: Path | bytes, where: str) -> Iterator[Member]:
    archive = open_zip(source, where)

    def unpack(member: zipfile.ZipInfo, place: str) -> bytes:
        check_size(member.file_size, place)
        try:
            return archive.read(member)
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError, ValueError) as error:
            raise InputError(f"{place}: cannot be unpacked ({error})") from None

    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        path = _member_path(member, where)
        if PurePosixPath(path).name and not path.endswith("/") and not _is_hidden(path):
            yield Member(path, f"{where}/{path}", partial(unpack, member, f"{where}/{path}"), member.file_size)


def _member_path(member: zipfile.ZipInfo, where: str) -> str:
    """Some programs store names in UTF-8 without saying so, and Windows stores them in its own code page."""
    if not member.flag_bits & _UTF8_FLAG and not member.filename.isascii():
        with suppress(UnicodeEncodeError):
            try:
                return member.filename.encode("cp437").decode()
            except UnicodeDecodeError:
                note(
                    f"{where}: its files' names are in an unknown encoding; to keep them, unpack it and give the folder"
                )
    return member.filename


@contextmanager
def merged_notes(places: Collection[str]) -> Iterator[None]:
    """Make a remark that holds for several of these files once, with their names before it."""
    with collected_findings() as findings:
        yield
    files_by_finding: dict[Finding, list[str]] = {}
    for finding in findings:
        if finding.subject in places:
            files_by_finding.setdefault(replace(finding, subject=""), []).append(finding.subject)
        else:
            tell(finding)
    for finding, files in files_by_finding.items():
        tell(finding.about(listed(files, 3)))


def _is_hidden(path: str) -> bool:
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in PurePosixPath(path).parts)
