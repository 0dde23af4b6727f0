"""Files that are whole or absent, on any file system and without locks."""

import hashlib
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fragilis.files.stale import retried_if_stale


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield partial
        os.replace(partial, path)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        partial.unlink(missing_ok=True)


@retried_if_stale
def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, separators=(",", ":")))


@retried_if_stale
def read_json(path: Path) -> Any:
    """The content of `path`, or None if it is absent or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return None


def write_sealed(path: Path, content: Any) -> None:
    """As JSON with a checksum, for a file in which one changed bit might still be valid JSON."""
    text = json.dumps(content, separators=(",", ":"))
    write_text(path, f'["{_checksum(text.encode())}",\n{text}]')


@retried_if_stale
def read_sealed(path: Path) -> Any:
    """What `write_sealed` wrote, or None if it is absent or in any way changed."""
    try:
        head, _, rest = path.read_bytes().partition(b"\n")
    except (FileNotFoundError, NotADirectoryError):
        return None
    text = rest.removesuffix(b"]")
    return json.loads(text) if head == f'["{_checksum(text)}",'.encode() else None


def _checksum(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:16]


def digest(content: Any) -> str:
    """A hash of anything JSON can hold, blind to the order of keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def file_digest(path: Path) -> str | None:
    try:
        return _hash_of_file(path)
    except OSError:
        return None


@retried_if_stale
def _hash_of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
