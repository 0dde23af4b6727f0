"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then cm/s² in fields of 10 characters."""

import re

from fragilis.errors import InputError
from fragilis.motions.formats.header import is_vertical
from fragilis.motions.formats.numbers import fixed_values
from fragilis.motions.record import Channel, Samples, not_a_record

_KINDS = {
    "1 UNCORRECTED": "acceleration",
    "2 CORRECTED": "acceleration",
    "3 VELOCITY": "velocity",
    "4 DISPLACEMENT": "displacement",
    "5 RESPONSE": "a response spectrum",
}


def channels(lines: list[str], name: str) -> list[Channel] | None:
    quantity = _KINDS.get(" ".join(lines[0].upper().split()[:2]))
    if quantity is None:
        return None
    try:
        integers, reals = fixed_values(lines, 11, 48, 10, 8), fixed_values(lines, 17, 50, 15, 5)
    except InputError as error:
        raise InputError(f"the SMC header is damaged: {error}") from None

    if not 0 < reals[1] < 1e6:
        return [not_a_record("uncorrected points at uneven times (use the corrected SMC file)")]

    def samples() -> Samples:
        comments, count, rate = *map(int, integers[15:17].clip(-1, 1e9)), reals[1]
        if count <= 0 or comments < 0:
            raise InputError("the header gives no number of points")
        return Samples(fixed_values(lines, 27 + comments, count, 10, 8), 1 / rate, "cm/s2")

    station, component = [*re.split(r"component\s*=", lines[5], flags=re.IGNORECASE), ""][:2]
    event, station = " ".join(lines[3].split()), station.split("=")[-1].strip()
    return [
        Channel(
            samples,
            quantity=quantity,
            vertical=integers[12] in (0, 180) or is_vertical(component),
            recording=f"{event} {station}",
            metadata={"event": event, "station": station},
            format="USGS SMC",
        )
    ]
