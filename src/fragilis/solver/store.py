"""The store: one small JSON file for each result, named by a hash of all that decides it."""

from importlib.metadata import version
from pathlib import Path
from typing import Any

from fragilis.errors import InputError
from fragilis.files.atomic import digest, read_json, write_json, write_text

FORMAT = 1
SOLVER_VERSION = 2
"""Marks each stored analysis, and is part of the key of what is found out about a model. Raise it with any change to
`solver/` that can change either."""
_OLDEST_IN_USE = {"built-in": 1, "scripted": 2}
"""Part of every analysis's key. Raise one to `SOLVER_VERSION` when a correction makes stored analyses wrong."""


def solver_identity(*, scripted: bool) -> list[Any]:
    return [_OLDEST_IN_USE["scripted" if scripted else "built-in"], version("openseespy")]


class Store:
    """Entries are written by atomic rename, with no locks. One that is damaged counts as absent."""

    def __init__(self, folder: Path, *, writable: bool = True) -> None:
        self.folder, self._writable = folder, writable

    def _path(self, kind: str, key: str) -> Path:
        return self.folder / kind / key[:2] / f"{key}.json"

    def get(self, kind: str, key: str) -> dict[str, Any] | None:
        entry = read_json(self._path(kind, key))
        if not isinstance(entry, dict):
            return None
        if isinstance(entry.get("format"), int) and entry["format"] > FORMAT:
            raise InputError(f"{self._path(kind, key)}: a newer fragilis wrote this store; upgrade to use it")
        content = entry.get("content")
        return content if entry.get("checksum") == digest([key, content]) else None

    def put(self, kind: str, key: str, content: dict[str, Any]) -> None:
        if self._writable:
            write_json(
                self._path(kind, key), {"format": FORMAT, "checksum": digest([key, content]), "content": content}
            )

    def put_log(self, key: str, text: str) -> None:
        if self._writable:
            write_text(self.folder / "logs" / f"{key}.log", text)
