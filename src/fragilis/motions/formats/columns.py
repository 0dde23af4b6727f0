"""The columns of a grid of numbers: their headings, and whether they are columns at all."""

import re

import numpy as np

from fragilis.errors import InputError
from fragilis.files.cells import is_number
from fragilis.files.headings import BRACKETS, words_of
from fragilis.files.tables import is_row_of_units
from fragilis.motions.formats.header import is_horizontal, is_vertical
from fragilis.units import Array, units_in

_SEPARATORS = (r"[\t|]", r",(?![^(\[]*[)\]])|;", r"\s\s+", r"(?<=[)\]])\s+(?![(\[])", r"[\s;,]+(?![\s(\[])")


def find_headings(header: list[str], width: int) -> tuple[list[str], list[str]]:
    """The columns' headings among a header's last lines, or else blanks; and its other lines."""
    for at in reversed(range(len(header))[-3:]):
        headings, first = _split(header[at], width), at
        names = _split(header[at - 1], width) if headings and at else []
        if any(map(_has_mark, names)) and sum(map(is_number, headings)) >= width - 1 and "." in header[at]:
            raise InputError(f"the first row should hold only numbers: {header[at][:60]!r}")
        if names and is_row_of_units(headings):
            headings, first = [f"{name} ({unit.strip('()[]')})" for name, unit in zip(names, headings)], at - 1
        is_title = re.fullmatch(r"\W*[^\W\d]{2,}( \S+)+", header[at]) and not all(map(_has_mark, headings))
        if headings and (not is_title or any(map(names_time, headings))):
            return headings, [*header[:first], *header[at + 1 :]]
    return [""] * width, header


def _split(line: str, width: int) -> list[str]:
    line = line.lstrip("#%!/* ")
    for text in (line, line.partition(":")[2]):
        for separator in _SEPARATORS:
            cells = [cell.strip(" \"'") for cell in re.split(separator, text.strip(" ,;\t|"))]
            if len(cells) == width and all(cells):
                return cells
    return []


def _has_mark(heading: str) -> bool:
    """Whether a word has what headings have, and most words of a title do not."""
    return bool(re.search(r"[\d(\[_]", heading) or direction_of(heading))


def names_time(heading: str) -> bool:
    name = words_of(BRACKETS.sub("", heading)) or words_of(heading)
    return re.search(r"^(t|s|secs?|seconds?)\b|\btimes?\b", name) is not None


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
    parts = [re.sub(r"(?i)^(acc(el)?|ag?)[ _]?", "", name), *re.split(r"[\s_.]+", name), *BRACKETS.findall(heading)]
    if any(is_vertical(part) or part.upper() == "U" for part in parts):
        return "vertical"
    return "horizontal" if any(map(is_horizontal, parts)) else None


def runs_along(rows: Array) -> bool:
    """Whether time runs along the lines: an accelerogram changes least from one sample to the next."""
    return bool(np.mean(np.diff(rows.ravel()) ** 2) < 0.7 * np.mean(np.diff(rows, axis=0) ** 2))


def is_integral_of(column: Array, other: Array) -> bool:
    """Whether a column grows at the rate of another, as a velocity does with its acceleration."""
    return bool(np.corrcoef(np.diff(column), other[1:] + other[:-1])[0, 1] > 0.9)
