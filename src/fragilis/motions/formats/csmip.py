"""CSMIP volume 2: for each channel a header, then acceleration, velocity and displacement in fixed fields."""

import re
from functools import partial

from fragilis.errors import InputError
from fragilis.findings import doubt, tell
from fragilis.motions.formats.header import is_vertical
from fragilis.motions.formats.numbers import NUMBER, fixed_values, to_float
from fragilis.motions.record import Channel, Samples
from fragilis.units import acceleration_unit

_DATA = re.compile(rf"\s*(\d+)\s+points of accel data equally spaced at\s+({NUMBER})\s+sec(.*)", re.IGNORECASE)
_CHANNEL = re.compile(r"chan\s+(\d+)\s*:\s*(\S+)", re.IGNORECASE)


def channels(lines: list[str], name: str) -> list[Channel] | None:
    starts = [i for i, line in enumerate(lines) if line[:22].upper() == "CORRECTED ACCELEROGRAM"]
    if not starts or not _CHANNEL.search(" ".join(lines[starts[0] : starts[0] + 10])):
        return None
    found = []
    for start, end in zip(starts, [*starts[1:], len(lines)]):
        channel = _CHANNEL.search(" ".join(lines[start : start + 10]))
        data = next(((i, m) for i in range(start, min(end, start + 80)) if (m := _DATA.match(lines[i]))), None)
        if channel is None or data is None:
            raise InputError(f"the CSMIP channel at line {start + 1} lacks its 'points of accel data' or 'Chan' line")
        event, station = lines[start + 2][:40].strip(), lines[start + 6][:40].strip()
        found.append(
            Channel(
                partial(_samples, lines, *data, _place_in_structure(lines[start : start + 10])),
                label=f"chan{channel[1]}",
                vertical=is_vertical(channel[2]),
                recording=f"{event} {lines[start + 3][:40].strip()} {station}",
                metadata={"event": event, "station": station},
                format="CSMIP V2",
            )
        )
    return found


def _place_in_structure(header: list[str]) -> str | None:
    """Where the sensor is, at a station with more channels than one free-field instrument has."""
    text = "\n".join(header)
    count = re.search(r"chns of\s+(\d{1,4})\s+at sta", text, re.IGNORECASE)
    place = re.search(r"location:(.*)", text, re.IGNORECASE)
    if count is None or int(count[1]) <= 3:
        return None
    return place[1].strip() if place else "not stated"


def _samples(lines: list[str], at: int, match: re.Match[str], place: str | None) -> Samples:
    if place is not None:
        problem = f"from an instrumented structure or array (location: {place})"
        tell(doubt("structure-channel", problem, "Keep only the motions of the ground, with `only`"))
    unit = re.search(r"(?:units:|\bin)\s*([a-z/2^]+)", match[3], re.IGNORECASE)
    layout = re.search(r"\((\d+)f(\d+)\.\d+\)", match[3], re.IGNORECASE)
    per_line, width = (int(layout[1]), int(layout[2])) if layout else (8, 10)
    values = fixed_values(lines, at + 1, int(match[1]), max(width, 1), max(per_line, 1))
    return Samples(values, to_float(match[2]), acceleration_unit(unit[1]) if unit else None)
