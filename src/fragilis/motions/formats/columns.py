"""The columns of a grid of numbers: their headings, which holds the times, and whether they are columns at all."""

import re

import numpy as np

from fragilis.files.headings import BRACKETS, words_of
from fragilis.motions.formats.header import MILLISECONDS, is_unit
from fragilis.motions.formats.numbers import is_horizontal, is_vertical
from fragilis.motions.formats.times import rises
from fragilis.units import Array, units_in

_TIME = re.compile(r"\b(t|times?|s|secs?|seconds?|tiempo|tempo|temps|zeit|zaman|время)\b|时间|時間|時刻")
_COUNTER = re.compile(r"\b(n|no|nr|i|id|index|step|point|sample|row)\b|^$")
_SEPARATORS = (r"\t", ";", r",(?![^(\[]*[)\]])", r"\|", r"\s\s+", r"(?<=[)\]])\s+(?![(\[])", r"[\s;,]+(?![\s(\[])")
_FILLER = re.compile(r"a|ag|acc\w*|comp\w*|dir\w*|ch(an\w*)?|ground|data|in|deg", re.IGNORECASE)


def find_headings(header: list[str], width: int, *, timed: bool) -> tuple[list[str], list[str]] | None:
    """The columns' headings among a header's last lines, and its other lines."""
    for at in range(len(header) - 1, max(len(header) - 4, -1), -1):
        headings = _split(header[at], width)
        if headings is None:
            continue
        first = at
        if at and all(map(is_unit, headings)) and (names := _split(header[at - 1], width, anyhow=True)):
            first, headings = at - 1, [f"{name} ({unit.strip('()[]')})" for name, unit in zip(names, headings)]
        if not timed or any(map(names_time, headings)):
            return headings, [*header[:first], *header[at + 1 :]]
    return None


def _split(line: str, width: int, *, anyhow: bool = False) -> list[str] | None:
    """A line as `width` headings. Words a space apart count only if they look like headings, and not like a title."""
    line = line.strip().lstrip("#%!/* ")
    for text in (line, line.partition(":")[2]):
        for separator in _SEPARATORS:
            cells = [cell.strip(" \"'") for cell in re.split(separator, text.strip(" ,;\t|"))]
            if len(cells) != width or not all(cells):
                continue
            if (
                anyhow
                or separator != _SEPARATORS[-1]
                or any(map(names_time, cells[:2]))
                or all(map(_looks_like_heading, cells))
            ):
                return cells
    return None


def _looks_like_heading(word: str) -> bool:
    return bool(re.search(r"[\d(\[_]", word)) or direction_of(word) is not None or is_unit(word) or len(word) == 1


def names_time(heading: str) -> bool:
    name = words_of(BRACKETS.sub("", heading)) or words_of(heading)
    return _TIME.match(name) is not None or re.search(r"\btime\b", name) is not None


def in_milliseconds(heading: str) -> bool:
    return re.search(rf"\b{MILLISECONDS}\b", words_of(heading)) is not None


def bare_name(heading: str) -> str:
    """A heading without its unit."""
    name = BRACKETS.sub(" ", heading)
    for unit, start, end in reversed(list(units_in(name))):
        if unit.quantity == "acceleration" and name[:start].strip():
            name = name[:start] + name[end:]
    return name.strip(" _-,")


def direction_of(heading: str) -> str | None:
    """`vertical` or `horizontal`, for headings such as `U-D`, `acc_z (g)` and `N(+)`."""
    name = bare_name(heading)
    parts = [
        name,
        re.sub(r"(?i)^(acc(el)?|ag?)[ _]?", "", name),
        *re.split(r"[\s_.]+", name),
        *BRACKETS.findall(heading),
    ]
    parts = [part for part in parts if not _FILLER.fullmatch(part)]
    if any(is_vertical(part) or part.upper() == "U" for part in parts):
        return "vertical"
    return "horizontal" if any(map(is_horizontal, parts)) else None


def is_counter(column: Array, heading: str) -> bool:
    """Whether a column only numbers the rows."""
    counts = len(column) > 2 and column[0] in (0, 1) and bool((np.diff(column) == 1).all())
    return counts and _COUNTER.search(words_of(heading)) is not None


def time_column(rows: Array, columns: list[int]) -> int | None:
    if len(columns) < 2:
        return None
    first = rows[:, columns[0]]
    if rises(first) and np.count_nonzero(np.diff(first) > 0) > 4 * np.count_nonzero(np.diff(first) < 0):
        return columns[0]
    last = rows[:, columns[-1]]
    return columns[-1] if len(last) >= 10 and rises(last, 1) and np.ptp(np.diff(last)) < np.diff(last).mean() else None


def runs_down(rows: Array) -> bool | None:
    """Whether time runs down the columns, as opposed to along the lines; None if the numbers do not show it.

    An accelerogram changes less from one sample to the next than over several samples, or between two records.
    """
    if len(rows) < 20 or not rows.any():
        return None
    rows = rows / np.abs(rows).max()
    down = np.mean(np.diff(rows, axis=0) ** 2)
    along = np.mean(np.diff(rows.ravel()) ** 2)
    return True if down < 0.6 * along else False if along < 0.7 * down else None


def are_unlike(rows: Array) -> bool:
    """Whether columns differ in strength or are unrelated. A hum can make lines look like columns, but not so."""
    rows = rows / np.abs(rows).max()
    strengths, values = rows.std(axis=0), rows.ravel() - rows.mean()
    neighbours = max(abs(values[lag:] @ values[:-lag]) for lag in (1, 2)) / (values @ values)
    by_chance = 1 + max(0.2, 5 / len(rows) ** 0.5)
    return bool(strengths.max() > by_chance * strengths.min() or neighbours < 0.2)


def is_integral_of(column: Array, other: Array) -> bool:
    """Whether a column grows at the rate of another, as a velocity does with its acceleration."""
    if len(column) != len(other) or len(column) < 20:
        return False
    gains, rates = np.diff(column), other[1:] + other[:-1]
    if not np.ptp(gains) or not np.ptp(rates):
        return False
    return bool(np.corrcoef(gains / np.abs(gains).max(), rates / np.abs(rates).max())[0, 1] > 0.9)
