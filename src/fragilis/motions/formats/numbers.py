"""Numbers as Fortran programs write them."""

import re
from collections.abc import Sequence

import numpy as np

from fragilis.errors import InputError, note
from fragilis.files.code_pages import printable
from fragilis.units import Array

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[EeDd][-+]?[0-9]+)?"

_NUMBER = re.compile(NUMBER)
_BARE_EXPONENT = re.compile(r"(\.[0-9]+)([-+][0-9]{2,3})(?![0-9.])")
_RUN_TOGETHER = re.compile(r"(?<=[0-9.])(?=[-+])")
_NOT_FINITE = re.compile(r"(?<![a-z])(nan|inf|infinity)(?![a-z])|#n/a|#num!|#value!|#div/0!", re.IGNORECASE)


def to_float(word: str) -> float:
    return float(word.replace("D", "E").replace("d", "e"))


def line_values(line: str) -> list[float] | None:
    """The numbers on a line, or None if it holds anything else."""
    words = line.split()
    if not all(map(_NUMBER.fullmatch, words)):
        words = _RUN_TOGETHER.sub(" ", _BARE_EXPONENT.sub(r"\1E\2", line.replace("−", "-"))).split()
        if not all(map(_NUMBER.fullmatch, words)):
            return None
    return [to_float(word) for word in words]


def unreadable(line: str, number: int) -> InputError:
    cause = "holds NaN or infinity" if _NOT_FINITE.search(line) else "should hold only numbers"
    return InputError(f"line {number} {cause}: {printable(line.strip()[:60])!r}")


def looks_like_data(line: str) -> bool:
    """Whether an unreadable line is damaged data, as opposed to a title or a trailer."""
    return re.fullmatch(r"[-+0-9.,;*\sEeDd]*", _NOT_FINITE.sub("0", line)) is not None and any(
        mark.isalnum() for mark in line
    )


def numbered_rows(lines: Sequence[str], start: int) -> list[tuple[int, list[float]]]:
    """The rows of numbers from `lines[start]` on, each with its line number. Text may follow but not interrupt them."""
    rows: list[tuple[int, list[float]]] = []
    trailer = None
    for index in range(start, len(lines)):
        values = line_values(lines[index])
        if values is None:
            if looks_like_data(lines[index]):
                raise unreadable(lines[index], index + 1)
            trailer = index if trailer is None else trailer
        elif values:
            if trailer is not None:
                raise unreadable(lines[trailer], trailer + 1)
            rows.append((index + 1, values))
    return rows


def free_values(lines: Sequence[str], start: int) -> Array:
    """All numbers from `lines[start]` on, however many stand on a line."""
    return np.array([value for _, row in numbered_rows(lines, start) for value in row])


def fixed_values(lines: Sequence[str], start: int, count: int, width: int, per_line: int) -> Array:
    """`count` numbers in fields of `width` characters, from `lines[start]` on."""
    values: list[float] = []
    for index in range(start, min(len(lines), start - (-count // per_line))):
        line = lines[index].rstrip()
        fields = [line_values(line[at : at + width]) for at in range(0, min(len(line), width * per_line), width)]
        if (len(line) % width and len(line) < width * per_line) or any(not f or len(f) > 1 for f in fields):
            if looks_like_data(line):
                raise unreadable(line, index + 1)
            break
        values += [f[0] for f in fields if f]
    return counted(np.array(values), count)


def counted(values: Array, stated: int) -> Array:
    """The number of values that the header states. Only the filling of the last line may be left over."""
    extra = len(values) - stated
    if stated < 0 or extra < 0 or (extra >= 10 and values[stated:].any()):
        raise InputError(f"the header states {stated} points, but the file holds {len(values)}")
    if values[stated:].any():
        note(f"{extra} value(s) beyond the {stated} that the header states were left out")
    return values[:stated]


def quantity_in(text: str) -> str | None:
    """The first of acceleration, velocity and displacement that `text` mentions."""
    match = re.search(r"(?<![a-z])(?:(acc(?:el|(?![a-z])))|(vel(?:oc|(?![a-z])))|(disp(?:l|(?![a-z]))))", text.lower())
    return ("acceleration", "velocity", "displacement")[match.lastindex - 1] if match and match.lastindex else None


def is_vertical(component: str) -> bool:
    pattern = r"UP|DWN|DOWN|DN|V|VER|VRT|VERT|VERTICALE?|VERTIKAL|Z|U[-_/]?D[12]?|UP-?DOWN|[A-Z][NGLH]Z|XXZ|竖向|上下"
    return re.fullmatch(pattern, component.strip().upper()) is not None


def is_horizontal(component: str) -> bool:
    pattern = (
        r"[NSEWXYLT]|[NS][-_/]?[NS][12]?|[EW][-_/]?[EW][12]?|H[12XY]?|F[NP]|LN|TR|[A-Z][NGLH][EN12]|[0-3]\d\d|[09]0?"
        r"|[NS]\d\d?[EW]|NORTH|SOUTH|EAST|WEST|LONG(ITUDINAL)?|TRANS(VERSE)?|HOR(IZ(ONTAL)?)?"
    )
    return re.fullmatch(pattern, component.strip().upper()) is not None
