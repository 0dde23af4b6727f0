"""Bytes to text, for every file that a user supplies."""

import codecs
import io
import os
import re
import unicodedata
import zipfile
from pathlib import Path

from fragilis.errors import InputError
from fragilis.files.code_pages import decode_code_page
from fragilis.files.copies import copy_of, was_read

MAX_FILE_BYTES = 100 * 2**20
MAX_ZIP_BYTES = 4 * 2**30
MAX_ZIP_MEMBERS = 100_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def resolve(folder: Path, name: str) -> Path:
    """A path as a user wrote it, perhaps on Windows, relative to `folder`."""
    path = folder / (Path(name).expanduser() if name.startswith("~/") else name)
    name = name.replace("\\", "/")
    # macOS stores an accent apart from its letter, and other systems store the two as one.
    spellings = [path, folder / name, *(folder / unicodedata.normalize(form, name) for form in ("NFC", "NFD"))]
    return next((spelling for spelling in spellings if os.path.exists(spelling)), folder / name)


def from_folder(where: str, folder: Path) -> str:
    """A file's place as it is seen from a folder that holds it."""
    return where.removeprefix(f"{folder}/")


def check_size(size: int, where: object, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"{where}: the file holds {size / 2**20:,.1f} MiB; the limit is {limit // 2**20:,} MiB")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    if (copy := copy_of(path)) is not None:
        return was_read(path, copy)
    try:
        if not path.is_file():
            raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
        check_size(path.stat().st_size, path, limit)
        return was_read(path, path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def open_zip(source: Path | bytes, where: object, limit: int = MAX_ZIP_BYTES) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{where}: the zip archive is damaged or incomplete ({error})") from None
    if len(archive.infolist()) > MAX_ZIP_MEMBERS:
        raise InputError(f"{where}: the archive holds more than the limit of {MAX_ZIP_MEMBERS:,} files")
    check_size(sum(member.file_size for member in archive.infolist()), f"{where} (unpacked)", limit)
    return archive


def decode(data: bytes, where: object) -> str:
    """Text with `\\n` line ends, whatever the byte-order mark, encoding and line ends of `data`."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{where}: the file starts as {encoding} text but is damaged or cut short") from None
        text = decode_code_page(data, where)
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{where}: not a text file (line {line} holds a NUL character)")
    if "\r" in text:
        text = re.sub(r"(?<!\r)\r+\n", "\n", text).replace("\r", "\n")
    if text.startswith("```"):  # copied from a web page with its code fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    return text.replace("\xa0", " ")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None


def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    return decode(read_bytes(path, limit), path)
