"""GeoNet V2A: for each component 16 lines of text, 10 of numbers, then fields of 8 characters."""

import re
from functools import partial

from fragilis.errors import InputError
from fragilis.motions.formats.header import is_vertical
from fragilis.motions.formats.numbers import NUMBER, fixed_values, to_float
from fragilis.motions.record import Channel, Samples
from fragilis.units import acceleration_unit

_HEADER = re.compile(
    rf"Number of points\s+(\d+).*?at\s+({NUMBER})\s+sec intervals.*?Component\s+(\S+).*?peak\s+{NUMBER}\s+(\S+)",
    re.IGNORECASE | re.DOTALL,
)


def channels(lines: list[str], name: str) -> list[Channel] | None:
    starts = [i for i, line in enumerate(lines) if line[:22].lower() == "corrected accelerogram"]
    if not starts or not "".join(lines[starts[0] + 1 : starts[0] + 2]).lower().startswith("site"):
        return None
    found = []
    for start in starts:
        header = _HEADER.search("\n".join(lines[start : start + 16]))
        if header is None or len(lines) < start + 26:
            raise InputError(f"the GeoNet header at line {start + 1} is incomplete")
        found.append(
            Channel(
                partial(_samples, lines, start + 26, header),
                label=header[3],
                vertical=is_vertical(header[3]),
                recording=lines[start][22:].strip(),
                metadata={"event": " ".join(lines[start + 7].split()), "station": lines[start + 2].strip()},
                format="GeoNet V2A",
            )
        )
    return found


def _samples(lines: list[str], start: int, header: re.Match[str]) -> Samples:
    return Samples(fixed_values(lines, start, int(header[1]), 8, 10), to_float(header[2]), acceleration_unit(header[4]))
