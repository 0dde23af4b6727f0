"""What a column's heading says: its words, its unit, and the intensity measure that it names."""

import contextlib
import math
import re
from dataclasses import dataclass

from fragilis.errors import InputError
from fragilis.files.cells import half_width
from fragilis.units import Unit, parse_unit, units_in

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NAME_AND_UNIT = re.compile(r"(.*?\S)\s*[(\[]([^()\[\]]*)[)\]]")
_PERCENT = re.compile(r"(?<![\d.])(?<!\d )(%|per[ _]?cent(?!ile|ury)|(?<![a-z])(pct|perc)(?![a-z]))", re.IGNORECASE)
_DECIMAL = r"(\d+p\d+|\d*[.,]?\d+)"
_AVERAGE = r"(?:avg|ave|average)[ _.]*(?:sa|spectral acc[a-z]*)|sa[ _,]*(?:avg|ave|average)"
_SPECTRAL = r"p?s_?a|spectral[ _]acc[a-z]*\.?"
_PERIOD = rf"[ _]*(?:[(\[]|at |@|,)?[ _]*(?:t1?\s*=\s*|t_?(?=\d+[.p]\d))?{_DECIMAL}(?![\d.]*\s*(?:%|t(?![a-z])|th|p\d))"
_OPENQUAKE_AVERAGE = re.compile(r"sa_avg([23])\((\d*\.?\d+)\)")
_SPELT_OUT = {"peak ground acc": "pga", "peak ground vel": "pgv", "peak ground disp": "pgd", "spectral disp": "sd"}
# Brackets after an intensity measure also hold remarks, such as `T1`, `RotD50` or `5% damped`.
_LIKE_A_UNIT = re.compile(r"[/^²]|(?<![\d ])%|\bg\b|gal|(?<![a-z])[cm]*p?s(ec)?[2s]$", re.IGNORECASE)


@dataclass(frozen=True)
class Measure:
    """An intensity measure as a file names it."""

    type: str
    period: float | None = None
    """The period of `sa` or `fiv3`, or the one around which `avg_sa` is taken."""
    span: tuple[float, float] | None = None
    """The shortest and the longest period of `avg_sa`."""

    def __str__(self) -> str:
        name = {"sa": "Sa", "avg_sa": "AvgSA" if self.period or self.span else "average Sa"}.get(self.type)
        if self.span:
            return f"{name}({self.span[0]:.3g} to {self.span[1]:.3g} s)"
        return f"{name or self.type.upper()}({self.period:.3g} s)" if self.period else name or self.type.upper()


def split_unit(heading: str) -> tuple[str, str | None]:
    """A heading's name, and what stands in the brackets at its end."""
    match = _NAME_AND_UNIT.fullmatch(half_width(heading).strip()) if len(heading) < 500 else None
    return (match[1], match[2].strip()) if match else (half_width(heading).strip(), None)


def column_name(heading: str) -> str:
    """A heading without its unit, letter case and spacing: `Base Shear (kN)` gives `base_shear`."""
    return re.sub(r"[\s_-]+", "_", split_unit(heading)[0].lstrip("#").strip().lower())


def words_of(heading: str) -> str:
    """A heading's words in lower case, a space apart: `numCollapses_DS2` gives `num collapses ds 2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^n)(?=[A-Z])", " ", half_width(heading))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def in_percent(heading: str) -> bool:
    """Whether the column's values are percentages. `5% damped` and `84th percentile` do not say so."""
    return _PERCENT.search(half_width(heading)) is not None


def measure_in(text: str) -> Measure | None:
    """The measure named in `SA(0.1)`, `SA1P0`, `Sa(T=1.0 s)`, `AvgSA(3.0)`, `PGA` and the like."""
    text = half_width(text).lower()
    if spanned := _OPENQUAKE_AVERAGE.search(text):  # from 0.2 T to 2 T or 3 T
        return Measure("avg_sa", span=(0.2 * float(spanned[2]), int(spanned[1]) * float(spanned[2])))
    if filtered := re.search(r"(?<![a-z])fiv_?3", text):
        return Measure("fiv3", _period(text[filtered.end() :]))
    if average := re.search(_AVERAGE, text):
        rest = text[average.end() :]
        if span := re.match(r"\s*[(\[]\s*(\d*\.?\d+) ?s? ?(?:-|–|to|,) ?(\d*\.?\d+) ?s?\s*[)\]]", rest):
            return Measure("avg_sa", span=(float(span[1]), float(span[2])))
        return Measure("avg_sa", _period(rest))
    if spectral := re.search(rf"(?<![a-z])(?:{_SPECTRAL})(?=t1|t\d+[.p]\d|[^a-z]|$)", text):
        period = _period(text[spectral.end() :])
        if period is None and (before := re.search(rf"(?<![\w.]){_DECIMAL}[ -]?(s|sec|second)\b", text)):
            period = _seconds(before[1])
        if period is not None or not re.search(r"(?<![a-z])pg[avd]", text[: spectral.start()]):
            return Measure("pga") if period == 0 else Measure("sa", period)
    if match := re.search(r"(?<![a-z])(pga|pgv|pgd|mmi|cav|arias|s[dv](?=\s*[(\[]))(?![a-z])", text):
        return Measure(match[1])
    return next((Measure(name) for words, name in _SPELT_OUT.items() if words in text.replace("_", " ")), None)


def _period(rest: str) -> float | None:
    """The period that follows a measure's name. A bare whole number, as in `AvgSA_34`, is a serial number."""
    match = re.match(_PERIOD, rest)
    if match is None:
        return None
    marked = re.search(r"[(\[=@]|at |[.p]\d", match[0]) or re.match(r" ?s(ec)?(?![a-z])", rest[match.end() :])
    return _seconds(match[1]) if marked else None


def _seconds(text: str) -> float:
    return float(re.sub("[p,]", ".", text))


def intensity_unit(heading: str) -> Unit | None:
    """The unit in `Sa (g)`, `Sa(T1) [m/s2]`, `Sa in m/s2`, `pga_gal` and the like. One that is unknown is refused."""
    heading = half_width(heading)
    if re.search(r"\b(ln|log|lg)\b", words_of(heading)):
        raise InputError(f"the column {heading!r} holds logarithms; give the intensities themselves")
    found: set[Unit] = set()
    for inside in BRACKETS.findall(heading):
        for part in re.split(r"\s*[,;]\s*", re.sub(r"(?<=\d),(?=\d)", ".", inside.strip())):
            part = re.sub(r"(?i)^(units?\s*(:|=|of)?|in(?= [^/]))\s*|^[x×*] ?(?=[\d.])", "", part)
            if unit := parse_unit(part):
                found.add(unit)
            elif _LIKE_A_UNIT.search(part):
                raise InputError(f"the unit {part!r} of the column {heading!r} is not known; write g, m/s2 or cm/s2")
    outside = BRACKETS.sub(" ", heading)
    # A length counts only at the end, since `in` is a word too.
    loose = [
        unit for unit, start, end in units_in(outside) if unit.quantity != "displacement" or _ends(outside, start, end)
    ]
    if not loose and not found and (unknown := re.search(r"\bin \S+/\S+|[^\W\d]+/s\S*", outside)):
        raise InputError(f"the unit {unknown[0]!r} of the column {heading!r} is not known; write g, m/s2 or cm/s2")
    found |= set(loose)
    if len(found) > 1 or any(math.isnan(unit.factor) for unit in found):
        raise InputError(f"the unit of the column {heading!r} can be read in two ways; write one, such as g or 0.01 g")
    return found.pop() if found else None


def unit_if_known(heading: str) -> Unit | None:
    """For intensities that need no conversion, and so may be in any unit."""
    with contextlib.suppress(InputError):
        return intensity_unit(heading)
    return None


def _ends(text: str, start: int, end: int) -> bool:
    return bool(text[:start].strip()) and not text[end:].strip()
