"""What record-selection tools write beside their records: EzGM's lists, and haselREC's summary."""

import re
from collections.abc import Sequence

from fragilis.errors import InputError
from fragilis.files.cells import is_number, to_number
from fragilis.files.readings import understood
from fragilis.motions.members import Member
from fragilis.motions.names import key
from fragilis.motions.record import Listed, Metadata

_EZGM_LIST = re.compile(r"gmr_((h[12]_)?names|dts|durs|sf|sf_used)\.txt", re.IGNORECASE)
_EZGM_FACTOR = re.compile(r"_SF_(\d+\.\d+)\.txt$", re.IGNORECASE)
_HASELREC_SUMMARY = "_summary_selection.txt"


def is_tool_list(name: str) -> bool:
    return _EZGM_LIST.fullmatch(name) is not None or name.lower().endswith(_HASELREC_SUMMARY)


def tool_listings(members: Sequence[Member]) -> dict[str, Listed]:
    """What the lists among `members` say of each record, by its file's `key`."""
    folders: dict[str, dict[str, Member]] = {}
    for member in members:
        if is_tool_list(member.name):
            folders.setdefault(member.folder, {})[member.name.lower()] = member
    found: dict[str, Listed] = {}
    for lists in folders.values():
        if "gmr_dts.txt" in lists and lists.keys() & {"gmr_names.txt", "gmr_h1_names.txt"}:
            found |= _ezgm(lists)
        for name, member in lists.items():
            if name.endswith(_HASELREC_SUMMARY):
                found |= _haselrec(member)
    return found


def _lines(member: Member) -> list[str]:
    return [line.strip() for line in member.text.split("\n") if line.strip()]


def _ezgm(lists: dict[str, Member]) -> dict[str, Listed]:
    """EzGM writes accelerations in g. They are scaled already, except in the versions that write `GMR_SF.txt`."""
    name_lists = [lists[name] for name in ("gmr_h1_names.txt", "gmr_h2_names.txt") if name in lists]
    name_lists = name_lists if "gmr_h1_names.txt" in lists else [lists["gmr_names.txt"]]
    names = [_lines(member) for member in name_lists]
    count = len(names[0])
    if len(names[-1]) != count:
        raise InputError(f"{name_lists[-1].where}: lists {len(names[-1])} records, and {name_lists[0].name} {count}")
    steps = _numbers(lists["gmr_dts.txt"], count)
    to_apply = _numbers(lists["gmr_sf.txt"], count) if "gmr_sf.txt" in lists else [1.0] * count
    applied = _numbers(lists["gmr_sf_used.txt"], count) if "gmr_sf_used.txt" in lists else None
    found = {}
    for position, of_component in enumerate(names, 1):
        for row, name in enumerate(of_component):
            in_name = _EZGM_FACTOR.search(name)
            factor = applied[row] if applied else float(in_name[1]) if in_name else None
            metadata: Metadata = {"scale_factor": factor} if factor else {}
            recording = f"{name_lists[0].folder}/{names[0][row]}"
            found[key(name)] = Listed(position, recording, metadata, to_apply[row], "g", steps[row])
    for member in lists.values():
        understood(member.where, "one of EzGM's lists, for the records' pairs, steps and scale factors")
    return found


def _numbers(member: Member, count: int) -> list[float]:
    """One for each record. A selection to a code's spectrum has one factor for all."""
    cells = " ".join(_lines(member)).split()
    if wrong := [cell for cell in cells if not is_number(cell) or to_number(cell) <= 0]:
        raise InputError(f"{member.where}: {wrong[0][:30]!r} is not a positive number")
    if len(cells) not in (1, count):
        raise InputError(f"{member.where}: holds {len(cells)} numbers for {count} records")
    return [to_number(cell) for cell in cells] * (count // len(cells))


def _haselrec(summary: Member) -> dict[str, Listed]:
    """haselREC writes its records scaled and in g, and names them by their row in the summary."""
    rows = [line.split() for line in _lines(summary)]
    start = next((at for at, cells in enumerate(rows) if cells[0] == "num" and "scale_factor" in cells), None)
    if start is None:
        return {}
    columns = ("scale_factor", "magnitude", "distance", "vs30")
    found = {}
    for cells in rows[start + 1 :]:
        row = dict(zip(rows[start], cells))
        metadata: Metadata = {name: to_number(row[name]) for name in columns if is_number(row.get(name, ""))}
        for position, suffix in ((1, ""), (1, "_1"), (2, "_2"), (3, "_3")):
            listed = Listed(position, f"{summary.where} {row['num']}", metadata, 1.0, "g")
            found[f"gmr_time_scaled_acc_{row['num']}{suffix}"] = listed
    understood(summary.where, "haselREC's summary, for the records' pairs and metadata")
    return found
