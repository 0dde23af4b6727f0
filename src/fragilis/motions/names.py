"""What a file's name says of a record whose header is silent."""

import re
from collections.abc import Collection
from pathlib import PurePosixPath

_EXTENSION = re.compile(r"\.(at2|txt|dat|csv|tsv|asc|acc|v2|v2a|v2c|smc|th|out|prn|g3|xlsx)$", re.IGNORECASE)
_SURELY_VERTICAL = re.compile(
    r"vert|verticals?|verticale|vrt|dwn|\w{3}dwn|ud[12]?|updown|(h[nglh]|b[nh]|e[nh]|sh)z|竖向"
)
_VERTICAL_AT_END = re.compile(r"up|down|dn|v|ver|z|u|accz|az")
_HORIZONTAL = re.compile(r"h[12]|ns|ew|hor|horizontal|h[nglh][en12]")
_SUFFIX_WORDS = re.compile(r"acc\w*|cor|raw|g|gal|comp\w*|dir|scaled|at2|txt|dat|csv")
_QUANTITIES = {
    "velocity": re.compile(r"vel|veloc|velocity|velocities|vt2|vth"),
    "displacement": re.compile(r"dis|disp|displ|displacements?|dt2|dth"),
}


def has_record_extension(name: str) -> bool:
    return _EXTENSION.search(name) is not None


def stem(name: str) -> str:
    """A record's name: that of its file, without a usual extension."""
    return _EXTENSION.sub("", name)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?i)(?<![a-z])u-d(?![a-z])|up-down", "ud", name).lower())


def named_vertical(path: str, neighbours: Collection[str] = ()) -> bool:
    """For names such as `STA-UP.txt`, `XX.STA..HNZ.txt` and `vertical/gm1.txt`. `neighbours` are its folder's stems."""
    *folders, name = PurePosixPath(path).parts
    words = _words(stem(name))
    if any(map(_HORIZONTAL.fullmatch, words)):
        return False
    if any(map(_SURELY_VERTICAL.fullmatch, words)) or any(
        re.fullmatch("(?i)vert(icals?)?|ud", part) for part in folders
    ):
        return True
    if re.search(r"[a-z0-9](UP|UD|DWN)$|^[A-Z]{3}UP$", stem(name)):
        return True
    while len(words) > 1 and _SUFFIX_WORDS.fullmatch(words[-1]):
        words.pop()
    if len(words) < 2 or not _VERTICAL_AT_END.fullmatch(words[-1]):
        return False
    # `scaled_up` is no direction, nor is a letter in a series that has a IV or a Q.
    series = {"v": ("iv", "q"), "z": ("q",), "u": ("q",)}.get(words[-1], ())
    in_series = any(stem(name)[:-1].lower() + earlier in neighbours for earlier in series)
    return not in_series and words[-2] not in ("scaled", "scale", "ramp", "set", "warm")


def named_quantity(path: str) -> str | None:
    """Velocity or displacement, if the name or its nearest folder says so and neither says acceleration."""
    for part in reversed(PurePosixPath(path).parts[-2:]):
        words = [re.sub(r"(?<=[a-z]{3})\d+$", "", word) for word in _words(part)]
        if any(word.startswith("acc") or word == "at2" for word in words):
            return None
        for quantity, pattern in _QUANTITIES.items():
            if any(map(pattern.fullmatch, words)):
                return quantity
    return None
