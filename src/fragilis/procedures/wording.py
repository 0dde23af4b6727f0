"""Phrases that captions and the methods paragraph share."""

from collections.abc import Iterable

from fragilis.study.procedures import Curves


def joined(parts: Iterable[str], word: str = "and") -> str:
    """As in "a, b and c"; empty for no parts."""
    *first, last = list(parts) or [""]
    return f"{', '.join(first)} {word} {last}" if first else last


def drawn_by(sampling: str, table: str | None) -> str:
    """How realizations came about."""
    if table:
        return "taken from a table"
    return f"drawn by {'Latin hypercube' if sampling == 'lhs' else 'Monte Carlo'} sampling"


def scaled_by(options: Curves) -> str:
    """How the records of IDA curves were scaled."""
    if levels := options.levels:
        return f"to {len(levels)} intensities from {levels[0]:g} to {levels[-1]:g}"
    return f"until its capacities were found to within {100 * options.tolerance:g}%"
