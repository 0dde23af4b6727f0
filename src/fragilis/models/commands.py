"""Whether two lists of OpenSees commands build the same model."""

from typing import Any

from fragilis.models.blueprint import Command


def first_difference(first: list[Command], second: list[Command]) -> tuple[Command, Command] | None:
    """The first pair of commands that differ by more than a millionth, which no engineer would mean."""
    for one, other in zip([*first, []], [*second, []]):
        if one != other and (len(one) != len(other) or not all(map(_alike, one, other))):
            return one, other
    return None


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return not abs(first - second) > 1e-6 * max(abs(first), abs(second)) + 1e-30
    return bool(first == second)
