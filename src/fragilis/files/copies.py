"""The one copy of its inputs that a run works from, whatever becomes of the originals while it lasts."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from fragilis.errors import InputError
from fragilis.files.atomic import replacing
from fragilis.files.stale import retried_if_stale

_in_use: ContextVar["Copies | None"] = ContextVar("copies", default=None)
_taken: ContextVar[list[str] | None] = ContextVar("taken", default=None)


class Copies:
    """Contents by name, such as the path of a file. They are saved in `folder`, each under its hash."""

    def __init__(self, folder: Path, hashes: dict[str, str] | None = None) -> None:
        self._folder, self.hashes = folder, hashes or {}
        self._contents: dict[str, bytes] = {}

    def add(self, name: str, content: bytes) -> None:
        self.hashes[name] = _hash(content)
        self._contents[self.hashes[name]] = content

    def get(self, name: str) -> bytes | None:
        if name not in self.hashes:
            return None
        known = self.hashes[name]
        if known not in self._contents:
            content = self._saved(known)
            if content is None:
                raise InputError(f"{self._folder / known} is missing or damaged; run the study again")
            self._contents[known] = content
        return self._contents[known]

    def save(self) -> None:
        """In place of those of any earlier run."""
        for known, content in self._contents.items():
            if self._saved(known) is None:
                with replacing(self._folder / known) as partial:
                    partial.write_bytes(content)
        wanted = set(self.hashes.values())
        for path in self._folder.glob("[!.]*"):
            if path.name not in wanted:
                path.unlink()

    @retried_if_stale
    def _saved(self, known: str) -> bytes | None:
        try:
            content = (self._folder / known).read_bytes()
        except FileNotFoundError:
            return None
        return content if _hash(content) == known else None

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Inside, whatever has a copy is read from that."""
        token = _in_use.set(self)
        try:
            yield
        finally:
            _in_use.reset(token)

    @contextmanager
    def taking(self) -> Iterator[list[str]]:
        """Copy each user's file that is read inside. Yields their hashes, in the order of reading."""
        taken: list[str] = []
        token = _taken.set(taken)
        try:
            with self.in_use():
                yield taken
        finally:
            _taken.reset(token)


def copies_in_use() -> Copies | None:
    return _in_use.get()


def copy_of(path: Path) -> bytes | None:
    """What a file held when the run took it, or None if it did not."""
    copies = _in_use.get()
    return copies.get(os.path.abspath(path)) if copies else None


def was_read(path: Path, content: bytes) -> bytes:
    """Hand a file's content to the `taking` that is under way, if one is. Returns the content."""
    copies, taken = _in_use.get(), _taken.get()
    if copies and taken is not None:
        copies.add(os.path.abspath(path), content)
        taken.append(_hash(content))
    return content


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
