"""What was understood of each input file, for `check` and the report to show."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_readings: ContextVar[dict[str, str] | None] = ContextVar("readings", default=None)


def understood(where: object, reading: str) -> None:
    """Tell whoever is collecting readings what a file was taken to hold. The last word on a file counts."""
    readings = _readings.get()
    if readings is not None:
        readings[str(where)] = reading


@contextmanager
def collected_readings() -> Iterator[dict[str, str]]:
    readings: dict[str, str] = {}
    token = _readings.set(readings)
    try:
        yield readings
    finally:
        _readings.reset(token)
