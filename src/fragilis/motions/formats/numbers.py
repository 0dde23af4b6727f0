"""Numbers as Fortran programs write them."""

import contextlib
import itertools
import re
import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fragilis.errors import InputError
from fragilis.findings import note, tell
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
    return InputError(f"line {number} {cause}: {line.strip()[:60]!r}")


def looks_like_data(line: str) -> bool:
    """Whether an unreadable line is damaged data, as opposed to a title or a trailer."""
    return re.fullmatch(r"(?=.*\d)[-+0-9.,;*\sEeDd]*", _NOT_FINITE.sub("0", line)) is not None


def number_blocks(lines: Sequence[str], start: int, tidy: Callable[[str], str] = str) -> Iterator[tuple[int, Array]]:
    """The rows of numbers from `lines[start]` on, in blocks of one width, each with its first line's number.

    Text may follow the rows, but not interrupt them. The last of `lines` may hold all the rest of a long file.
    """
    last = (match[1] for rest in lines[start:][-1:] for match in re.finditer(r"(.*)\n?", rest))
    remaining = itertools.chain(lines[start:-1], last)
    trailer = None
    while batch := list(itertools.islice(remaining, 500)):
        first, start = start + 1, start + len(batch)
        batch = tidy("\n".join(batch)).split("\n")
        block = np.empty(0)
        with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
            block = np.loadtxt(batch, ndmin=2, comments=None)
        if block.size and np.isfinite(block).all() and not trailer:
            yield first, block
            continue
        for number, line in enumerate(batch, first):
            if values := line_values(line):
                if trailer:
                    raise trailer
                yield number, np.array([values])
            elif looks_like_data(line):
                raise unreadable(line, number)
            elif values is None:
                trailer = trailer or unreadable(line, number)


def free_values(lines: Sequence[str], start: int) -> Array:
    """All numbers from `lines[start]` on, however many stand on a line."""
    return np.concatenate([[], *(block.ravel() for _, block in number_blocks(lines, start))])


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
        tell(note("beyond-count", f"left out {extra} value(s) beyond the {stated} that the header states"))
    return values[:stated]
