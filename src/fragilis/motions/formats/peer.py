"""PEER's AT2 layout in each of its header styles, and the search report of its database."""

import re

from fragilis.errors import InputError
from fragilis.files.cells import is_number, to_number
from fragilis.files.headings import column_name
from fragilis.files.rows import sheets_of
from fragilis.motions.formats.header import acceleration_units, is_horizontal, is_vertical, quantity_in, says_vertical
from fragilis.motions.formats.numbers import NUMBER, counted, free_values, line_values, to_float
from fragilis.motions.names import key, peer_recording
from fragilis.motions.record import Channel, Listed, Metadata, Samples
from fragilis.units import units_in

FILE_HEADING = "horizontal-1 acc. filename"
"""By which a search report is known."""
_STYLES = (
    re.compile(rf"NPTS\s*=\s*(\d{{1,10}})\s*,?\s*DT\s*=\s*({NUMBER})(?![,.]?\d)", re.IGNORECASE),
    re.compile(rf"^\s*(\d{{1,10}})[\s,]+({NUMBER})[\s,]+NPTS\s*,?\s*DT", re.IGNORECASE),
)
_UNITS = re.compile(r"units\s+(?:of|are|in)\s+\(?([^\s(),;]+)", re.IGNORECASE)
_VERTICAL_NAME = re.compile(r"(-UP|_UP|DWN|-DN|--V|-V|-UD|--Z)\.[AVD]T2$", re.IGNORECASE)
_SUFFIXES = {".VT2": "velocity", ".DT2": "displacement"}


def channels(lines: list[str], name: str) -> list[Channel] | None:
    found = next(
        ((i, m) for i, line in enumerate(lines[:30]) for style in _STYLES if (m := style.search(line[:400]))), None
    )
    if found is None:
        return None
    at, match = found
    header = [line for line in lines[:at] if line.strip()]
    units_line = next((line for line in reversed(header) if _UNITS.search(line)), "")
    stated = _UNITS.search(units_line)
    if not stated and not re.search(r"\.[AVD]T2$", name, re.IGNORECASE):
        return None
    if _has_columns(lines[at + 1 :], int(match[1])):
        return None

    def samples() -> Samples:
        if stated:
            # The unit may run on past its first word, as in `G x 10^-3`.
            unit = next(units_in(units_line[stated.start(1) :][:40]), None)
            units = unit[0].name if unit and unit[1] == 0 else None
        else:
            units = acceleration_units(header)
        if stated and units is None:
            raise InputError(f"the header gives the unit {stated[1]!r}, which is not one of acceleration")
        return Samples(counted(free_values(lines, at + 1), int(match[1])), to_float(match[2]), units)

    title = [part.strip() for part in header[1].split(",")] if len(header) == 3 else []
    component = title[-1].split()[0] if len(title) >= 3 and title[-1] else ""
    vertical = False if is_horizontal(component) else says_vertical(header)
    if is_vertical(component) or _VERTICAL_NAME.search(name):
        vertical = True
    return [
        Channel(
            samples,
            quantity=quantity_in(units_line) or _SUFFIXES.get(name[-4:].upper(), "acceleration"),
            vertical=vertical,
            recording=peer_recording(name) or (", ".join(title[:-1]) if component else None),
            metadata={"event": title[0], "station": title[-2]} if component else {},
            format="PEER AT2",
        )
    ]


def _has_columns(body: list[str], count: int) -> bool:
    """Whether each point has a line of its own with several numbers, as when times were put beside the values."""
    return count <= len(body) and len(line_values(re.sub("[,;]", " ", body[0] if body else "")) or ()) in (2, 3, 4)


def search_results(text: str, where: object) -> dict[str, Listed]:
    """From `_SearchResults.csv`, by each file's `key`. Its table of records ends at an empty line."""
    section = re.search(rf"(?im)^.*{FILE_HEADING}.*(\n.*\w.*)*", text)
    if section is None:
        raise InputError(f"{where}: found no table of records with the column 'Horizontal-1 Acc. Filename'")
    headings, *table = (cells for _, cells in sheets_of(section[0].encode(), where)[0])
    found = {}
    for cells in table:
        row = dict(zip(map(column_name, headings), cells))
        metadata: Metadata = {"event": row.get("earthquake_name", ""), "station": row.get("station_name", "")}
        for name, column in (("magnitude", "magnitude"), ("distance", "rrup"), ("vs30", "vs30")):
            if is_number(cell := row.get(column, "")) and (value := to_number(cell)) >= 0:
                metadata[name] = value
        recording, factor = f"RSN{row.get('record_sequence_number')}", row.get("scale_factor", "")
        scale = to_number(factor) if is_number(factor) and to_number(factor) > 0 else None
        for position, column in enumerate(("horizontal_1", "horizontal_2", "vertical"), 1):
            found[key(row.get(f"{column}_acc._filename", ""))] = Listed(position, recording, metadata, scale)
    return found
