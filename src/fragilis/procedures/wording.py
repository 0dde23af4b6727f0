"""Lists in running text."""

from collections.abc import Iterable


def joined(parts: Iterable[str], word: str = "and") -> str:
    """As in "a, b and c"."""
    *first, last = parts
    return f"{', '.join(first)} {word} {last}" if first else last
