"""The ASCII format of ESM, ITACA and AFAD (DYNA 1.2): `KEY: value` lines, then one value a line."""

import re

from fragilis.errors import InputError
from fragilis.files.cells import is_number, to_number
from fragilis.motions.formats.header import is_vertical, quantity_in
from fragilis.motions.formats.numbers import counted, free_values
from fragilis.motions.record import Channel, Metadata, Samples
from fragilis.units import acceleration_unit


def channels(lines: list[str], name: str) -> list[Channel] | None:
    keyed = {i: m for i, line in enumerate(lines[:200]) if (m := re.match(r"\s*([A-Za-z][\w/^]*)\s*:(.*)", line))}
    header = {match[1].upper(): match[2].strip() for match in keyed.values()}
    if "SAMPLING_INTERVAL_S" not in header or "NDATA" not in header:
        return None

    def number(key: str) -> float | None:
        return to_number(header[key]) if is_number(header.get(key, "")) else None

    def samples() -> Samples:
        units, count = acceleration_unit(header.get("UNITS", "")), number("NDATA")
        if units is None and header.get("UNITS"):
            raise InputError(f"UNITS is {header['UNITS']!r}, which is not a unit of acceleration")
        if count is None or not 0 <= count < 1e9:
            raise InputError(f"NDATA is {header['NDATA']!r}, not a number of points")
        values = counted(free_values(lines, max(keyed) + 1), int(count))
        return Samples(values, number("SAMPLING_INTERVAL_S"), units)

    kind = header.get("DATA_TYPE", "")
    event, station = header.get("EVENT_ID") or header.get("EVENT_NAME", ""), header.get("STATION_CODE", "")
    metadata: Metadata = {"event": event, "station": station}
    metadata |= {k: v for k, key in (("magnitude", "MAGNITUDE_W"), ("vs30", "VS30_M/S")) if (v := number(key))}
    stream = header.get("STREAM", "")
    return [
        Channel(
            samples,
            quantity="a response spectrum" if "spectr" in kind.lower() else quantity_in(kind) or "acceleration",
            vertical=is_vertical(stream) if stream else None,
            recording=f"{event} {header.get('NETWORK')} {station} {stream[:2]}" if event and station else None,
            metadata=metadata,
            format="ESM ASCII",
        )
    ]
