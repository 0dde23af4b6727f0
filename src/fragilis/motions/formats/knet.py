"""K-NET and KiK-net ASCII: 17 labelled lines, then counts with an offset."""

import re

from fragilis.errors import InputError
from fragilis.motions.formats.header import is_vertical
from fragilis.motions.formats.numbers import NUMBER, free_values, to_float
from fragilis.motions.record import Channel, Metadata, Samples


def channels(lines: list[str], name: str) -> list[Channel] | None:
    head = "\n".join(lines[:40])
    if not head.lstrip().lower().startswith("origin time"):
        return None

    def field(label: str, pattern: str = r"\S.*") -> re.Match[str]:
        match = re.search(rf"^{re.escape(label)}[ \t]*({pattern})", head, re.MULTILINE | re.IGNORECASE)
        if match is None:
            raise InputError(f"the K-NET header has no readable {label!r} line")
        return match

    def samples() -> Samples:
        rate = to_float(field("Sampling Freq(Hz)", NUMBER)[1])
        scale = field("Scale Factor", rf"({NUMBER})\s*\(gal\)\s*/\s*({NUMBER})")
        if not all(0 < value < 1e12 for value in (rate, to_float(scale[2]), to_float(scale[3]))):
            raise InputError("the sampling frequency and the scale factor must be positive")
        counts = free_values(lines, head.count("\n", 0, field("Memo.", "").end()) + 1)
        stated = round(min(rate * abs(to_float(field("Duration Time(s)", NUMBER)[1])), 1e12))
        if len(counts) < max(stated, 1):
            raise InputError(f"the header states {stated} points, but the file holds {len(counts)}")
        return Samples((counts - counts.mean()) * to_float(scale[2]) / to_float(scale[3]), 1 / rate, "cm/s2")

    # KiK-net numbers its channels: 1 to 3 in the borehole, 4 to 6 at the surface, the last of each vertical.
    direction, event, station = (field(label)[1].strip() for label in ("Dir.", "Origin Time", "Station Code"))
    metadata: Metadata = {"event": event, "station": station}
    if magnitude := re.search(rf"^Mag\.[ \t]*({NUMBER})", head, re.MULTILINE):
        metadata["magnitude"] = to_float(magnitude[1])
    return [
        Channel(
            samples,
            quantity="velocity" if "Max. Vel" in head else "displacement" if "Max. Dis" in head else "acceleration",
            vertical=is_vertical(direction) or direction in ("3", "6"),
            recording=f"{event} {station}{' borehole' if direction in ('1', '2', '3') else ''}",
            metadata=metadata,
            format="K-NET ASCII",
        )
    ]
