"""The files in a folder or a zip archive."""

import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath

from fragilis.errors import InputError, listed
from fragilis.files.rows import is_workbook, sheets_of
from fragilis.files.text import check_size, decode, open_zip, read_bytes
from fragilis.findings import Finding, collected_findings, tell

LARGEST_LIST = 20 * 2**20
_SCRIPTS = (".py", ".ipynb", ".m", ".tcl", ".r", ".jl", ".sh", ".bat", ".c", ".cpp", ".f", ".f90", ".yaml", ".yml")


@dataclass(frozen=True)
class Member:
    path: str
    """Within its folder or archive."""
    where: str
    read: Callable[[], bytes]
    size: int = 0

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def folder(self) -> str:
        return str(PurePosixPath(self.where).parent)

    @property
    def is_script(self) -> bool:
        return self.path.lower().endswith(_SCRIPTS)

    @cached_property
    def text(self) -> str:
        """To search it as a list. Empty for a file that is large, or is neither text nor a workbook."""
        with suppress(InputError), collected_findings():
            data = self.read() if self.size <= LARGEST_LIST else b""
            if is_workbook(data):
                return "\n".join("\t".join(cells) for rows in sheets_of(data, self.where) for _, cells in rows)
            return decode(data, self.where)
        return ""


def file_member(path: Path, name: str = "") -> Member:
    return Member(name or path.name, str(path), partial(read_bytes, path), path.stat().st_size if path.is_file() else 0)


def folder_members(folder: Path, pattern: str = "**/*") -> list[Member]:
    names = {file: file.relative_to(folder).as_posix() for file in sorted(folder.glob(pattern)) if os.path.isfile(file)}
    return [file_member(file, name) for file, name in names.items() if not _is_hidden(name)]


def zip_members(source: Path | bytes, where: str) -> Iterator[Member]:
    archive = open_zip(source, where)

    def unpack(member: zipfile.ZipInfo, place: str) -> bytes:
        check_size(member.file_size, place)
        try:
            return archive.read(member)
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError, ValueError) as error:
            raise InputError(f"{place}: cannot be unpacked ({error})") from None

    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        path = member.filename
        with suppress(UnicodeError):  # macOS stores names in UTF-8 without saying so
            path = path.encode("cp437").decode()
        if PurePosixPath(path).name and not path.endswith("/") and not _is_hidden(path):
            yield Member(path, f"{where}/{path}", partial(unpack, member, f"{where}/{path}"), member.file_size)


@contextmanager
def merged_findings() -> Iterator[None]:
    """Tell a finding that holds for several files once, with their names before it."""
    with collected_findings() as findings:
        yield
    files: dict[Finding, list[str]] = {}
    for finding in findings:
        files.setdefault(replace(finding, subject=""), []).append(finding.subject)
    for finding, names in files.items():
        tell(finding.about(listed(names, 3)))


def _is_hidden(path: str) -> bool:
    return any(
        part.startswith((".", "~$")) or part in ("__MACOSX", "__pycache__") for part in PurePosixPath(path).parts
    )
