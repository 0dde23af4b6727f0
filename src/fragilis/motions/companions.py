"""Lists that lie beside records and give their steps: of times, of steps with names or lengths, or a table."""

import contextlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np

from fragilis.errors import InputError, collected_notes
from fragilis.files.atomic import digest
from fragilis.files.cells import is_number, to_number
from fragilis.files.headings import words_of
from fragilis.files.text import decode
from fragilis.motions.formats.times import even_step, is_usual_step, rises
from fragilis.motions.members import Member
from fragilis.motions.names import stem
from fragilis.motions.record import FEWEST_POINTS, LONGEST_STEP

LARGEST_LIST = 5 * 2**20
STEP_WORDS = re.compile(r"\b(dts?|time ?steps?|steps?|delta ?t|interval)\b")
_NOT_STEP_WORDS = re.compile(r"\b(n|num|number|no)\b")
_ROLE_WORDS = re.compile(r"acc\w*|dts?|times?|t|gm|txt|csv|dat")


@dataclass(frozen=True)
class Listed:
    """What the lists say of one record."""

    dt: float
    source: Member
    points: int | None = None


@dataclass
class Companions:
    by_name: dict[tuple[str, str], Listed] = field(default_factory=dict)
    """By the list's folder, and the record's name in lower case."""
    by_length: dict[tuple[str, int], list[Listed]] = field(default_factory=dict)
    by_times: dict[tuple[str, ...], list[Listed]] = field(default_factory=dict)
    unmatched: dict[str, list[Listed]] = field(default_factory=dict)
    """By folder, the steps of lists that name no records."""

    def _entries(self) -> list[tuple[object, Listed]]:
        groups = [*self.by_length.items(), *self.by_times.items(), *self.unmatched.items()]
        named: list[tuple[object, Listed]] = [(name, entry) for (_, name), entry in self.by_name.items()]
        return named + [(key[1:] if isinstance(key, tuple) else "", entry) for key, group in groups for entry in group]

    def sources(self) -> set[str]:
        return {entry.source.where for _, entry in self._entries()}

    def stamp(self) -> str:
        """Changes when anything that the lists say does."""
        return digest([(key, entry.source.path, entry.dt, entry.points) for key, entry in self._entries()])

    def step_of(self, record: Member, points: int) -> Listed | None:
        for folder in (record.folder, str(PurePosixPath(record.folder).parent)):
            if listed := self.by_name.get((folder, _key(record.name))):
                return listed
        timed = [listed for listed in self.by_times.get(_series(record), []) if abs((listed.points or 0) - points) <= 1]
        for candidates in (timed, self.by_length.get((record.folder, points)), self.unmatched.get(record.folder)):
            if candidates and len({listed.dt for listed in candidates}) == 1:
                return Listed(candidates[0].dt, candidates[0].source)
        return None


def names_steps(name: str) -> bool:
    words = words_of(name)
    return STEP_WORDS.search(words) is not None and _NOT_STEP_WORDS.search(words) is None


def may_be_list(name: str) -> bool:
    """Whether a file is named like a list of steps, names or lengths."""
    return names_steps(name) or re.search("name|npts|point|length", name, re.IGNORECASE) is not None


def _key(name: str) -> str:
    return stem(name.replace("\\", "/").rpartition("/")[2]).lower()


def _series(member: Member) -> tuple[str, ...]:
    """What `acc/acc_12.csv` and `dts/dts_12.csv` have in common."""
    return tuple(word for word in words_of(member.path).split() if not _ROLE_WORDS.fullmatch(word))


def read_companions(others: list[Member], records: list[Member]) -> Companions:
    """`others` are the files that hold no record."""
    found, known = Companions(), {_key(record.name) for record in records}
    names: dict[str, list[list[str]]] = {}
    lengths: dict[str, list[list[float]]] = {}
    steps: dict[str, list[tuple[Member, list[float]]]] = {}
    for member in others:
        rows = _rows(member)
        for name, dt in _steps_beside_names(rows, known):
            found.by_name[member.folder, name] = Listed(dt, member)
        if rows and len(rows[0]) > 1 and len(rows) == 1:
            rows = [[cell] for cell in rows[0]]
        cells = [row[0] for row in rows if len(row) == 1]
        if not cells or len(cells) < len(rows) - 1:
            continue
        if not is_number(cells[0]) and _key(cells[0]) not in known:
            cells = cells[1:]  # a heading
        if any(_key(cell) in known for cell in cells) and not (
            all(map(is_number, cells)) and "name" not in member.name.lower()
        ):
            names.setdefault(member.folder, []).append([_key(cell) for cell in cells])
        elif cells and all(map(is_number, cells)):
            values = [to_number(cell) for cell in cells]
            if (
                len(values) >= FEWEST_POINTS
                and rises(times := np.array(values), 1)
                and len(set(values)) > len(values) / 4
            ):
                with contextlib.suppress(InputError), np.errstate(all="ignore"):
                    found.by_times.setdefault(_series(member), []).append(Listed(even_step(times), member, len(times)))
                    continue
            if all(0 < value <= LONGEST_STEP for value in values) and names_steps(member.name):
                steps.setdefault(member.folder, []).append((member, values))
            elif all(value >= FEWEST_POINTS and value.is_integer() for value in values):
                lengths.setdefault(member.folder, []).append(values)
    for folder, lists in steps.items():
        for member, values in lists:
            ordered = [column for column in names.get(folder, []) if len(column) == len(values) and len(lists) == 1]
            counts = [column for column in lengths.get(folder, []) if len(column) == len(values) and len(lists) == 1]
            for row, dt in enumerate(values):
                for column in ordered:
                    found.by_name[folder, column[row]] = Listed(dt, member)
                for numbers in counts:
                    found.by_length.setdefault((folder, int(numbers[row])), []).append(Listed(dt, member))
                found.unmatched.setdefault(folder, []).append(Listed(dt, member))
    return found


def _rows(member: Member) -> list[list[str]]:
    """A small text file's cells. A JSON object of names and steps gives a row for each."""
    try:
        data = member.read()
        with collected_notes():
            text = decode(data, member.where) if len(data) <= LARGEST_LIST else ""
    except InputError:
        return []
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
