"""Lists that lie beside records and give their steps: of times, of steps with names or lengths, or a table."""

import contextlib
import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np

from fragilis.errors import InputError
from fragilis.files.cells import is_number, to_number
from fragilis.files.headings import words_of
from fragilis.files.text import decode
from fragilis.findings import collected_findings
from fragilis.motions.formats.grid import text_grid
from fragilis.motions.formats.times import are_times, even_step, is_usual_step
from fragilis.motions.members import Member
from fragilis.motions.names import stem
from fragilis.motions.record import FEWEST_POINTS, LONGEST_STEP

LARGEST_LIST = 20 * 2**20
_STEP_WORDS = re.compile(r"\b(dts?|time ?steps?|steps?|delta ?t|interval)\b")
_NOT_STEP_WORDS = re.compile(r"\b(n|num|number|no)\b")
_ROLE_WORDS = re.compile(r"acc\w*|dts?|times?|t|gm|txt|csv|dat")


@dataclass(frozen=True)
class ListedStep:
    """A step in a list, with whatever the lists say of the record that it is for."""

    dt: float
    source: Member
    name: str | None = None
    points: int | None = None
    matched_by: Member | None = None
    """The list of names or lengths, if it is another file."""


class Companions:
    """The files beside some records. They are searched only when a record turns out to lack its step."""

    def __init__(self, others: Sequence[Member] = (), records: Sequence[Member] = ()) -> None:
        self._others = others
        self._known = {_key(record.name) for record in records}

    def stamp(self) -> str:
        """Changes when any of the files does."""
        digest = hashlib.sha256()
        for member in self._others:
            digest.update(f"{member.path}\0{_text(member)}\0".encode(errors="replace"))
        return digest.hexdigest()[:32]

    def step_of(self, record: Member, points: int) -> ListedStep | None:
        """By the record's name, by its own list of times, by its length, or because a list has only one step."""
        beside, above = (self._steps.get(str(folder), []) for folder in _folders(record))
        name = _key(record.name)
        timed = self._steps.get(_series(record), [])
        for candidates in (
            [step for step in beside if step.name == name],
            [step for step in above if step.name == name],
            [step for step in timed if abs((step.points or 0) - points) <= 1],
            [step for step in beside if step.points == points],
            self.unmatched(record),
        ):
            if len({step.dt for step in candidates}) == 1:
                return candidates[0]
        return None

    def unmatched(self, record: Member) -> list[ListedStep]:
        """The steps of the lists beside a record that name no records themselves."""
        return [step for step in self._steps.get(record.folder, []) if step.name is None and step.points is None]

    @cached_property
    def _steps(self) -> dict[str | tuple[str, ...], list[ListedStep]]:
        """By folder; those from lists of times by the series that their files' names belong to."""
        found: dict[str | tuple[str, ...], list[ListedStep]] = {}
        columns: dict[str, list[tuple[Member, list[str]]]] = {}
        for member in self._others:
            text = _text(member)
            if timed := _step_of_times(member, text):
                found.setdefault(_series(member), []).append(timed)
                continue
            rows = _rows(text)
            named = _steps_beside_names(rows, self._known)
            found.setdefault(member.folder, []).extend(ListedStep(dt, member, name) for name, dt in named)
            if cells := _single_column(rows, self._known):
                columns.setdefault(member.folder, []).append((member, cells))
        for folder, lists in columns.items():
            found[folder] += _steps_in_parallel(lists, self._known)
        return found


def _folders(record: Member) -> tuple[str, str]:
    return record.folder, str(PurePosixPath(record.folder).parent)


def names_steps(name: str) -> bool:
    words = words_of(name)
    return _STEP_WORDS.search(words) is not None and _NOT_STEP_WORDS.search(words) is None


def may_be_list(name: str) -> bool:
    """Whether a file is named like a list of steps, names or lengths."""
    return names_steps(name) or re.search("name|npts|point|length", name, re.IGNORECASE) is not None


def _key(name: str) -> str:
    return stem(name.replace("\\", "/").rpartition("/")[2]).lower()


def _series(member: Member) -> tuple[str, ...]:
    """What `acc/acc_12.csv` and `dts/dts_12.csv` have in common."""
    return tuple(word for word in words_of(member.path).split() if not _ROLE_WORDS.fullmatch(word))


def _text(member: Member) -> str:
    """Empty for a file that is large, or is no text."""
    try:
        with collected_findings():
            return decode(data, member.where) if len(data := member.read()) <= LARGEST_LIST else ""
    except InputError:
        return ""


def _step_of_times(member: Member, text: str) -> ListedStep | None:
    with contextlib.suppress(InputError), np.errstate(all="ignore"):
        grid = text_grid(text.split("\n"))
        if grid and min(grid.rows.shape) == 1 and are_times(times := grid.rows.ravel()):
            return ListedStep(even_step(times), member, points=len(times))
    return None


def _single_column(rows: list[list[str]], known: set[str]) -> list[str]:
    """The cells of a list that runs down or along one line, without its heading."""
    cells = rows[0] if len(rows) == 1 else [row[0] for row in rows if len(row) == 1]
    if not cells or len(cells) < len(rows) - 1:
        return []
    return cells if is_number(cells[0]) or _key(cells[0]) in known else cells[1:]


def _steps_in_parallel(lists: list[tuple[Member, list[str]]], known: set[str]) -> Iterator[ListedStep]:
    """From one folder's lists. A list of names or of lengths goes with a sole list of steps that is as long."""
    steps, names, lengths = [], [], []
    for member, cells in lists:
        values = [to_number(cell) for cell in cells] if all(map(is_number, cells)) else []
        if any(_key(cell) in known for cell in cells) and (not values or "name" in member.name.lower()):
            names.append((member, [_key(cell) for cell in cells]))
        elif values and names_steps(member.name) and all(0 < value <= LONGEST_STEP for value in values):
            steps.append((member, values))
        elif values and all(value >= FEWEST_POINTS and value.is_integer() for value in values):
            lengths.append((member, [int(value) for value in values]))
    for member, values in steps:
        yield from (ListedStep(dt, member) for dt in values)
        for other, column in names if len(steps) == 1 else ():
            if len(column) == len(values):
                yield from (ListedStep(dt, member, name, None, other) for dt, name in zip(values, column))
        for other, counts in lengths if len(steps) == 1 else ():
            if len(counts) == len(values):
                yield from (ListedStep(dt, member, None, points, other) for dt, points in zip(values, counts))


def _rows(text: str) -> list[list[str]]:
    """A text's cells. A JSON object of names and steps gives a row for each."""
    if text.lstrip().startswith("{"):
        with contextlib.suppress(ValueError, RecursionError):
            return [[name, str(value)] for name, value in json.loads(text).items()]
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    separator = next((mark for mark in ";\t," if mark in "".join(lines[:2])), None)
    if separator == "," and all(map(is_number, lines)):
        separator = ";"  # decimal commas
    if separator is None and all(re.search(r"\.[A-Za-z]\w\w$", line) for line in lines):
        separator = ";"  # file names, which may hold spaces
    return [[cell.strip(" \"'") for cell in line.split(separator)] for line in lines]


def _steps_beside_names(rows: list[list[str]], known: set[str]) -> Iterator[tuple[str, float]]:
    """From a table with the records' names, and a column that is headed as steps or holds nothing but usual ones."""
    width = len(rows[-1]) if rows else 0
    body = [row for row in rows if len(row) == width > 1 and any(_key(cell) in known for cell in row)]
    if not body:
        return
    headed = rows[0] not in body and len(rows[0]) == width
    for column in range(width):
        if not all(is_number(row[column]) for row in body) or (headed and not names_steps(rows[0][column])):
            continue
        in_milliseconds = headed and re.search(r"\bms(ec)?\b", words_of(rows[0][column]))
        values = [to_number(row[column]) / (1000 if in_milliseconds else 1) for row in body]
        if all(0 < value <= LONGEST_STEP if headed else is_usual_step(value) for value in values):
            # Records may be named by numbers, but then only the first column can be trusted to name them.
            for row, dt in zip(body, values):
                yield from (
                    (_key(cell), dt)
                    for at, cell in enumerate(row)
                    if _key(cell) in known and not (at and is_number(cell))
                )
            return
