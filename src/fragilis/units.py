"""Units. Results are in m, kN, t, s and g; these tables convert to them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

G = 9.80665
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
KILONEWTONS = {"N": 1e-3, "kN": 1.0, "MN": 1e3, "kgf": G / 1e3, "tf": G, "lbf": 4.4482216e-3, "kip": 4.4482216}
IN_G = {"g": 1.0} | {f"{name}/s2": metres / G for name, metres in METRES.items()}
IN_G |= {"g/10": 0.1, "%g": 0.01, "mg": 0.001}

_SMALL_LENGTHS = {"dm": 0.1, "um": 1e-6, "nm": 1e-9}
_LENGTHS = {
    "mm": "mm|millimet(?:er|re)s?|мм",
    "cm": "cm|centimet(?:er|re)s?|см",
    "dm": "dm",
    "um": "[uµμ]m",
    "nm": "nm",
    "m": "met(?:er|re)s?|m|м",
    "in": "inch(?:es)?|in",
    "ft": "ft|feet|foot",
}
_GRAVITIES = {
    "%g": r"(?:%|per ?cent|pct)[ _]?(?:of )?g",
    "mg": r"milli[- ]?g|mg",
    "ug": r"micro[- ]?g|[uµμ]g",
    "mgal": r"milli[- ]?gals?|mgals?",
    "cm/s2": r"gals?",
    "g": r"g['’]s|g",
}
_OTHER_IN_G = {"ug": 1e-6, "mgal": 1e-5 / G} | {f"{name}/s2": metres / G for name, metres in _SMALL_LENGTHS.items()}
_FRACTIONS = {"tenths": 0.1, "hundredths": 0.01, "thousandths": 0.001}

_SECOND = r"(?:seconds?|secs?|seg|sn|s|сек|с)"
_PER = r"(?: ?/ ?| per |_per_|_|p)"
_SQUARED = r"(?: ?(?:\^|\*\*)? ?[2²]| squared)"
_PER_SECOND_SQUARED = (
    rf"{_PER}\(?{_SECOND}(?:{_SQUARED}|(?:{_PER}|[*·.])?{_SECOND})|[ .·*_]?{_SECOND}(?:\^?[({{]?[-−⁻]|\^)?[2²]"
)
POWER_OF_TEN = r"(?:0?\.0*1|1(?:\.0*)?e[-+]?\d{1,2}|10 ?(?:\^|\*\*) ?[({]?[-+]?\d{1,2}[)}]?|10-\d|1/10+|10+)(?![\d.])"
_UNIT = re.compile(
    rf"(?:(?<![^\W_])|(?<=[(\[ ]x)(?=1))(?<![.])"
    rf"(?:(?P<before>{POWER_OF_TEN}|{'|'.join(_FRACTIONS)}) ?(?:[*x×] ?|of (?:an? )?)?)?"
    rf"(?:(?P<kine>kines?)|(?P<gravity>{'|'.join(_GRAVITIES.values())})"
    rf"|(?P<length>{'|'.join(_LENGTHS.values())})(?:(?P<squared>{_PER_SECOND_SQUARED})|(?P<rate>{_PER}{_SECOND}))?)"
    rf"(?: ?/ ?(?P<divisor>\d+(?:\.\d+)?)| ?[*x×] ?(?P<after>{POWER_OF_TEN}|\d+(?:\.\d+)?))?(?![^\W_])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unit:
    """A unit of acceleration, velocity or displacement. `factor` converts to g, m/s or m.

    The factor is NaN for a form such as `g x 1000`, which some authors write for thousandths and some for thousands.
    """

    name: str
    quantity: str
    factor: float


def named_unit(name: str) -> Unit:
    """The unit of a key of `IN_G`."""
    return Unit(name, "acceleration", IN_G[name])


def power_of_ten(text: str) -> float:
    """The value of `0.01`, `1e-2`, `10^-2`, `10-2`, `1/100` and the like."""
    if exponent := re.fullmatch(r"10 ?(?:\^|\*\*|(?=-)) ?[({]?([-+]?\d+)[)}]?", text):
        return 10.0 ** int(exponent[1])
    return 1 / float(text[2:]) if text.startswith("1/") else _FRACTIONS.get(text.lower()) or float(text)


def units_in(text: str) -> Iterator[tuple[Unit, int, int]]:
    """Whatever in `text` could be a unit, with its start and end. The caller judges by the words around it."""
    for match in _UNIT.finditer(text):
        unit = _plain_unit(match)
        scales = [power_of_ten(scale) for scale in (match["before"], match["after"]) if scale]
        if match["divisor"]:
            scales.append(1 / (float(match["divisor"]) or np.nan))
        if scales and scales != [1.0]:
            factor = unit.factor * float(np.prod(scales)) if all(0 < scale <= 1 for scale in scales) else np.nan
            unit = Unit(match[0].lower(), unit.quantity, factor)
        yield unit, match.start(), match.end()


def _plain_unit(match: re.Match[str]) -> Unit:
    if match["kine"]:
        return Unit("cm/s", "velocity", METRES["cm"])
    spellings = _GRAVITIES if match["gravity"] else _LENGTHS
    found = match["gravity"] or match["length"]
    name = next(name for name, pattern in spellings.items() if re.fullmatch(pattern, found, re.IGNORECASE))
    if match["gravity"] or match["squared"]:
        name += "/s2" if match["squared"] else ""
        return Unit(name, "acceleration", (IN_G | _OTHER_IN_G)[name])
    metres = (METRES | _SMALL_LENGTHS)[name]
    return Unit(f"{name}/s", "velocity", metres) if match["rate"] else Unit(name, "displacement", metres)


def parse_unit(text: str) -> Unit | None:
    """The unit that the whole of `text` spells, as files do (`CM/SEC/SEC`, `gal`, `m/s^2`, `g/10`)."""
    text = " ".join(text.split()).strip(" .")
    for spelling in (text, text.replace(" ", "")):
        for unit, start, end in units_in(spelling):
            if not start and not spelling[end:].strip(")}"):
                return unit
    return None


def acceleration_unit(text: str) -> str | None:
    """The key of `IN_G` that `text` spells, or None."""
    unit = parse_unit(text)
    return unit.name if unit and unit.name in IN_G else None
