"""The records of a set that a row of a table means."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fragilis.errors import InputError, hint
from fragilis.motions.entries import Entry
from fragilis.motions.names import stem


class Picker:
    """Finds records of a set by their name or their file's, and recordings by their PEER number."""

    def __init__(self, pool: Sequence[Entry]) -> None:
        self._by_name = {entry.name.lower(): entry for entry in pool}
        self._recordings: dict[str, list[Entry]] = {}
        for entry in pool:
            self._recordings.setdefault(entry.recording, []).append(entry)

    def find(self, cells: list[str], number: str = "", component: str = "") -> tuple[list[Entry], list[str]]:
        """A recording's entries, and the name of the component if the row means only one.

        Selection tools give the PEER `number` too, and file names that are empty or those of another database.
        """
        if len(cells) == 1 and cells[0].lower() not in self._by_name and _recording(cells[0]):
            cells, number = [], cells[0]
        named = [entry for cell in cells if (entry := self._named(cell, number))]
        if len(named) == len(cells) == 2 and named[0].recording != named[1].recording:
            return [replace(e, recording=named[0].name, position=at) for at, e in enumerate(named, 1)], []
        if named and len(named) == len(cells):
            return self._recordings[named[0].recording], [named[0].name] if len(named) == 1 else []
        entries = sorted(self._recordings.get(_recording(number), []), key=lambda entry: entry.position)
        if not entries and not cells:
            raise InputError(f"no record of the set has the PEER number or the name {number}")
        if entries and not component and len(cells) != 1:
            return entries, []
        # Only a list beside the records says which component is the first.
        if wanted := [entry.name for entry in entries if entry.position and str(entry.position) == component]:
            return entries, wanted
        if not cells:
            raise InputError(f"nothing says which record of {_recording(number)} is component {component}; name it")
        name = stem(_parts(next(cell for cell in cells if not self._named(cell, number)))[-1])
        known = [entry.name for entry in entries or self._by_name.values()]
        raise InputError(f"no record of the set is named {name!r}; {hint(name, known)}")

    def _named(self, cell: str, number: str) -> Entry | None:
        """PEER's flatfile has `KOBE\\KJM000.AT2` for the file that it sends as `RSN1106_KOBE_KJM000.AT2`."""
        joined = stem("_".join(_parts(cell)[-2:]))
        spellings = (cell, f"{_recording(number)}_{joined}", stem(_parts(cell)[-1]), joined)
        return next((self._by_name[name.lower()] for name in spellings if name.lower() in self._by_name), None)


def _parts(path: str) -> list[str]:
    return re.split(r"[/\\]", path)


def _recording(number: str) -> str:
    match = re.fullmatch(r"(?i)(?:rsn ?)?(\d+)(?:\.0)?", number)
    return f"RSN{int(match[1])}" if match else ""
