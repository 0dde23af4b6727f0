"""COSMOS 1.20, volume 2: for each channel lines of text, integer and real headers, comments, then the samples."""

import math
import re
from functools import partial

import numpy as np

from fragilis.errors import InputError
from fragilis.motions.formats.header import is_vertical, quantity_in
from fragilis.motions.formats.numbers import fixed_values, line_values
from fragilis.motions.record import Channel, Samples
from fragilis.units import Array

_FIRST = re.compile(r"(.{0,40})\(Format v\d[\d.]* with\s+\d+ text lines\)", re.IGNORECASE)
_LAYOUT = r".*Format\s*=\s*\((\d{1,3})[IFEG](\d{1,3})"
_INTEGERS = re.compile(rf"\s*(\d{{1,4}}) Integer.header{_LAYOUT}", re.IGNORECASE)
_REALS = re.compile(rf"\s*(\d{{1,4}}) Real.header{_LAYOUT}", re.IGNORECASE)
_DATA = re.compile(rf"\s*(\d{{1,9}}) (?=.*pts.*units\s*=){_LAYOUT}", re.IGNORECASE)
# Positions from 0 in the headers, and the azimuths that stand for up, down and vertical.
_AZIMUTH, _STEP_IN_MS = 53, 61
_VERTICAL_AZIMUTHS = (400, 401, 402)


def channels(lines: list[str], name: str) -> list[Channel] | None:
    if not _FIRST.match(lines[0]):
        return None
    starts = [index for index, line in enumerate(lines) if "ormat" in line and _FIRST.match(line)] or [0]
    return [
        _channel(lines, start, end, number)
        for number, (start, end) in enumerate(zip(starts, [*starts[1:], len(lines)]), 1)
    ]


def _channel(lines: list[str], start: int, end: int, number: int) -> Channel:
    def announced(pattern: re.Pattern[str], what: str) -> tuple[int, re.Match[str]]:
        for index in range(start, min(end, start + 400)):
            if match := pattern.match(lines[index][:200]):
                return index, match
        raise InputError(f"the COSMOS channel at line {start + 1} lacks the line that announces its {what}")

    integers = _block(lines, *announced(_INTEGERS, "integer header"))
    reals = _block(lines, *announced(_REALS, "real header"))
    at, data = announced(_DATA, "samples")
    if len(integers) <= _AZIMUTH or len(reals) <= _STEP_IN_MS or at < start + 9:
        raise InputError(f"the COSMOS headers of the channel at line {start + 1} are too short")
    text = "\n".join(lines[start:at])
    direction = re.search(r"Sta Chan?[^:\n]*:(?:\s*\d+:)?\s*(\w+)", text, re.IGNORECASE)
    code = re.search(r"<SCNL>\s*\w+\.(\w+)", text)
    vertical = integers[_AZIMUTH] in _VERTICAL_AZIMUTHS or any(is_vertical(m[1]) for m in (direction, code) if m)
    event, station = lines[start + 1].removeprefix("Record of").strip(), lines[start + 4][40:].strip()
    return Channel(
        partial(_samples, lines, at, data, float(reals[_STEP_IN_MS])),
        label=f"chan{number}",
        quantity=quantity_in(lines[start]) or lines[start][:25].strip().lower(),
        vertical=vertical,
        recording=f"{event} {lines[start + 4].strip()}",
        metadata={"event": event, "station": station},
        format="COSMOS V2",
    )


def _block(lines: list[str], at: int, announcement: re.Match[str]) -> Array:
    count, per_line, width = map(int, announcement.groups())
    try:
        return fixed_values(lines, at + 1, count, max(width, 1), max(per_line, 1))
    except InputError:
        # Not every program keeps to the widths that it announces.
        rows = [line_values(line) for line in lines[at + 1 : at + 1 + math.ceil(count / max(per_line, 1))]]
        values = [value for row in rows for value in row or ()]
        if len(values) != count:
            raise
        return np.array(values)


def _samples(lines: list[str], at: int, announcement: re.Match[str], milliseconds: float) -> Samples:
    if milliseconds <= 0:
        raise InputError("the COSMOS header gives no time step (real parameter 62)")
    unit = re.split(r"(?i)units\s*=", lines[at])[1].split("(")[0].split(",")[0]
    return Samples(_block(lines, at, announcement), milliseconds / 1000, unit.strip())
