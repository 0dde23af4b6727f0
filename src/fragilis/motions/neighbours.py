"""The files that a user did not give, but that lie near the records and may list their steps."""

import os
import re
from collections.abc import Collection
from pathlib import Path

from fragilis.motions.contents import OtherFile, contents_among_others
from fragilis.motions.members import Member, folder_members
from fragilis.motions.names import key
from fragilis.motions.step_lists import says_steps

_LIST_NAME = re.compile(r"(?i)dt|step|name|npts|point|length|list|info|summary|meta")
_SMALL = 16_000


def lists_beside(folder: Path, records: set[str], matched: Collection[str]) -> list[Member]:
    """Those of a folder's files without a motion that a pattern `matched`, or that bear on the records."""
    members = [
        member for member in folder_members(folder, "*") if member.size < _SMALL or _LIST_NAME.search(member.name)
    ]
    found = [member for member in members if member.where in matched or _bears_on(member, records)]
    contents = map(contents_among_others, found)
    return [member for member, one in zip(found, contents) if isinstance(one, OtherFile) and one.may_be_list]


def lists_elsewhere(folder: Path, records: set[str]) -> list[Member]:
    """The lists in the folders above and next to this one, where one names most records, which do not lie there."""
    parent, found = Path(os.path.normpath(folder / "..")), []
    for other in (parent, *sorted(parent.glob("*/"))):
        members = folder_members(other, "*")
        lists = [member for member in members if _LIST_NAME.search(member.name)]
        has_own = any(key(member.name) in records for member in members)
        if not has_own and any(2 * len(_named_in(member, records)) >= len(records) for member in lists):
            found += lists
    return found


def _bears_on(member: Member, records: set[str]) -> bool:
    is_named = says_steps(member.name) or re.search("(?i)npts|point|length", member.name)
    return bool(is_named or (_named_in(member, records) - {key(member.name)} and not member.name.endswith(".md")))


def _named_in(member: Member, records: set[str]) -> set[str]:
    cells = {*member.text.split("\n"), *re.split(r"[\s,;|\"':{}\[\]]+", member.text)}
    return records.intersection(map(key, cells))
