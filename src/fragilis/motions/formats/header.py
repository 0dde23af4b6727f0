"""What the free text above a record's numbers says of them."""

import math
import re
from dataclasses import dataclass

from fragilis.errors import InputError, note
from fragilis.files.cells import half_width
from fragilis.files.code_pages import printable
from fragilis.motions.formats.numbers import NUMBER, is_horizontal, is_vertical, quantity_in, to_float
from fragilis.motions.formats.times import is_usual_step
from fragilis.motions.record import ACCELERATION, LONGEST_STEP, SHORTEST_STEP, Hint, StepSource
from fragilis.units import Unit, parse_unit, units_in

MILLISECONDS = r"(?:ms|msecs?|milli-?sec\w*)"
_TIME = rf"(?:{MILLISECONDS}|s|secs?|seconds?|seg\w*|sn|с|秒)"
_VALUE = (
    rf"[ _]*(?:[(\[,]?\s*(?:in )?(?P<before>{_TIME}|k?hz|sps)\s*[)\]]?)?\s*(?:[=:,;\"]+|is|of|was|at)?\s*"
    rf"(?:(?P<one>1) ?/ ?)?(?P<number>{NUMBER})\s*[(\[]?(?P<after>(?:{_TIME}|k?hz)\b)?"
)
_DT = re.compile(rf"\b(?:dt|time[ _]?step){_VALUE}", re.IGNORECASE)
_OTHER_STEPS = re.compile(
    r"(?:(?:sampl\w*|time|data|digiti[sz]\w*|recording)[ _-]?"
    r"(?:interval|period|time|step|spacing|incr\w*|inc\.?|delta)s?"
    r"(?: between \w+)?"
    r"|step[ _-]?(?:size|length|time)|delta[ _-]?t(?:ime)?|[δ∆] ?t|_dt|\bdel ?t|\bt_?step|\bts\b"
    r"|spacing|equally[ -]spaced(?: intervals)?|intervals? of|(?:sampled?|value|point) every"
    r"|^\W*(?:step|interval|increment|delta)"
    r"|(?:paso|passo|pas|intervall?o)(?: d[eio] \w+| temporale)?|zeitschritt|abtastintervall|zaman ad[ıi]m[ıi]"
    rf"|时间间隔|时间步长|步长|采样间隔|時間刻み|時間間隔|шаг(?: по времени)?){_VALUE}",
    re.IGNORECASE,
)
_STEP_FIRST = re.compile(
    rf"(?<![\w.])(?P<number>{NUMBER}) ?(?P<after>{_TIME})\.? (?:time )?(?:interval|step|spacing|incr)", re.I
)
_LABEL_LAST = re.compile(
    rf"^(?:\d+[\s,]+)?(?P<number>{NUMBER})\s*(?P<after>{_TIME}\b)?[\s,!#%=(]+(?:npts\W+)?(?:dt|time ?step)\W*$", re.I
)
_STEPS_IN_WORDS = (_OTHER_STEPS, _STEP_FIRST, _LABEL_LAST)
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|sampling|sampled|samples[ _](?:per[ _]|/ ?)sec\w*|\bfs|\bsps|^\W*rate"
    rf"|frecuencia de muestreo|frequenza di campionamento|abtastrate|采样频率|采样率){_VALUE}",
    re.IGNORECASE,
)
_RATE_FIRST = re.compile(
    rf"(?<![\w.])(?P<number>{NUMBER}) ?(?:sps\b|(?:samples|points|pts) ?(?:/|per) ?s|hz sampl)", re.I
)
_NPTS = re.compile(r"\b(?:npts|number of points)\s*[=:]?\s*(\d{1,10})", re.IGNORECASE)
_OTHER_COUNTS = re.compile(
    r"\b(?:(?:number|no\.?|num)[ _](?:of )?(?:data(?: points)?|samples|points|values|steps)|ndata|nsamples|npoints)"
    r"\s*[=:]?\s*(\d{2,10})\b"
    r"|(?<![\w.])(\d{2,10}) (?:data )?(?:points|samples|values)(?! ?(?:/|per|a |across|in each))",
    re.IGNORECASE,
)
_DURATION = re.compile(rf"^\W*(?:total |record ?)?(?:duration|length){_VALUE}", re.IGNORECASE)
_SCALE = re.compile(
    rf"(?:scal\w*[ _]?(?:factor|by)?|factor|multipl\w+(?: \w+)? by|divided? by|gain|\bsf)\s*[=:]?\s*({NUMBER})",
    re.IGNORECASE,
)
_EARLIER = re.compile(r"\b(original\w*|raw|before|from|was)\b", re.IGNORECASE)
_PEAK = re.compile(r"(?<![a-z])(pg[avd]|peak|max|amax|rms)|(?<=amplitude)max", re.IGNORECASE)
_UNITS_WORD = re.compile(r"unit(?!ed|y)|unidad|einheit|birim|单位|単位|единиц", re.IGNORECASE)
_INTRODUCES_UNIT = re.compile(r"([(\[]|units?\s*([=:]|of|are)|\bin\s|\bacc[a-z]*_)\s*[x×*]?$", re.IGNORECASE)
_COMPONENT = re.compile(
    r"\b(?:comp\w*|orientation|direction|dir|chan\w*|stream)\b\.?\s*[=:]?\s*([\w-]+)", re.IGNORECASE
)
_RAW_UNITS = re.compile(r"(?:units?\W{1,4}(?:(?:of|are|in)\W+)?|[(\[]|\bin )(counts?|m?volts?|mv)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    dt: float | None
    step_source: StepSource
    count: int | None
    """Stated as NPTS, which a file must meet."""
    loose_count: int | None
    duration: float | None
    peaks: tuple[tuple[float, Unit], ...]
    hints: tuple[Hint, ...]
    unused: tuple[str, ...]


def tidied(lines: list[str]) -> list[str]:
    """A header's lines with decimal points, and cut to a length at which searching them is quick."""
    return [re.sub(r"(?<=\d),(?=\d)", ".", half_width(line[:400])).strip() for line in lines if line.strip()]


def read_header(lines: list[str]) -> Header:
    dt, source = _step(lines)
    count = next((int(match[1]) for line in lines if (match := _NPTS.search(line))), None)
    loose = next((int(match[1] or match[2]) for line in lines if (match := _OTHER_COUNTS.search(line))), None)
    durations = [_seconds(m) for line in lines if (m := _DURATION.search(line)) and (m["before"] or m["after"])]
    for line in lines:
        if (scale := _SCALE.search(line)) and to_float(scale[1]) != 1:
            note(f"the header's {printable(scale[0])!r} was not applied; the samples are used as they stand")
    patterns = (_DT, *_STEPS_IN_WORDS, _RATE, _RATE_FIRST, _NPTS, _OTHER_COUNTS, _DURATION, _SCALE, _PEAK)
    others = [line for line in lines if not any(pattern.search(line) for pattern in patterns)]
    others = [line for line in others if not stated_units([line])]
    unused = [printable(line) for line in others if re.search(r"(?<![\w/^.*-])[-+]?\.?\d", line)]
    peaks = tuple(peak for line in lines for peak in _quoted_peaks(line))
    hints = tuple(hint for line in lines for hint in hints_in(line))
    return Header(dt, source, count, loose, next(iter(durations), None), peaks, hints, tuple(unused))


def stated_count(lines: list[str]) -> int | None:
    match = _NPTS.search("\n".join(lines)) or _OTHER_COUNTS.search("\n".join(lines))
    return int(match[match.lastindex or 1]) if match else None


def _seconds(match: re.Match[str]) -> float:
    fields = match.groupdict()
    value = to_float(fields["number"])
    if fields.get("one"):
        value = 1 / value if value else math.inf
    in_milliseconds = any(re.fullmatch(MILLISECONDS, fields.get(key) or "", re.I) for key in ("before", "after"))
    return value / 1000 if in_milliseconds else value


def _step_of_rate(match: re.Match[str]) -> float:
    """Some write `sampling rate: 0.005 s`, and mean the step."""
    unit = (match.groupdict().get("before") or match.groupdict().get("after") or "").lower()
    rate = to_float(match["number"]) * (1000 if unit == "khz" else 1)
    return _seconds(match) if rate < 1 or match.groupdict().get("one") or re.fullmatch(_TIME, unit) else 1 / rate


def _step(lines: list[str]) -> tuple[float | None, StepSource]:
    if stated := _DT.search("\n".join(lines)):
        return _seconds(stated), StepSource.HEADER
    steps = []
    for line in lines:
        found = [(match, _seconds(match)) for pattern in _STEPS_IN_WORDS for match in pattern.finditer(line)]
        found += [(match, _step_of_rate(match)) for pattern in (_RATE, _RATE_FIRST) for match in pattern.finditer(line)]
        for match, step in found:
            if SHORTEST_STEP <= step <= LONGEST_STEP and not _EARLIER.search(line[: match.start()][-14:]):
                steps.append(step)
    if steps and max(steps) > 1.01 * min(steps):
        note(f"the header names steps of {min(steps):g} and {max(steps):g} s, and neither was used")
        return None, StepSource.WORDS
    return next(iter(steps), None), StepSource.WORDS


def hints_in(text: str) -> list[Hint]:
    """Numbers that could be a step or a sampling rate, and words that could be the unit."""
    shown, hints = printable(text[:60]), []
    text = _before_peak(text)
    text = re.sub(r"(?i)chichi\.0\d", "", text)  # PEER's names of the Chi-Chi aftershocks
    for match in re.finditer(
        rf"(?<![\d.])(0?[.p]\d+)(?!\.?\d| ?g)|(?<![\w.])(\d{{1,4}}(?:\.0*)?) ?(hz|{MILLISECONDS})\b", text, re.I
    ):
        if match[1]:
            step = float(match[1].lower().replace("p", "."))
        else:
            step = float(match[2]) / 1000 if match[3].lower() != "hz" else 1 / max(float(match[2]), 1)
        if step <= 0.025 and is_usual_step(step) and not re.search(r"(?i)filter|pass\b|damp|corner|\b[hl]p\b", text):
            hints.append(Hint(shown, dt=step))
    for unit, start, _ in units_in(text):
        if unit.quantity == ACCELERATION and unit.name not in ("g", "mg", "ug") and not _follows_number(text, start):
            hints.append(Hint(shown, units=unit.name))
    return hints


def _before_peak(line: str) -> str:
    """What follows the word for a peak describes that value, and not the samples."""
    peak = _PEAK.search(line)
    return line[: peak.start()] if peak else line


def _follows_number(text: str, start: int) -> bool:
    return re.search(r"(?<![\w.^/])[-+]?[\d.]+\s*[(\[]?$", text[max(start - 30, 0) : start]) is not None


def _quoted_peaks(line: str) -> list[tuple[float, Unit]]:
    """Each number on a line such as `PGA (gal): 13.2 12.1`, with the line's unit of acceleration."""
    quoted = re.search(r"(?i)(?<![a-z])(pga|amax|(peak|max\w*\.?) (ground |abs\w* )?acc).*", line)
    units = [unit for unit, _, _ in units_in(quoted[0]) if unit.quantity == ACCELERATION] if quoted else []
    if quoted is None or not units:
        return []
    return [(abs(to_float(number)), units[0]) for number in re.findall(rf"(?<![\w.^/]){NUMBER}", quoted[0])]


def stated_units(lines: list[str]) -> list[Unit]:
    """The units that the text gives for the samples: the accelerations if there are any, or else the others."""
    introduced: list[Unit] = []
    mentioned: list[Unit] = []
    for line in map(_before_peak, lines):
        about_units = _UNITS_WORD.search(line) is not None
        for unit, start, end in units_in(line):
            if unit.quantity != ACCELERATION and not _is_about_samples(line, unit, start, end):
                continue
            if _INTRODUCES_UNIT.search(line[max(start - 30, 0) : start]):
                introduced.append(unit)
            elif not _follows_number(line, start) and (about_units or _is_heading(line[:start] + " " + line[end:])):
                mentioned.append(unit)
    for units in (introduced, mentioned):
        if accelerations := [unit for unit in units if unit.quantity == ACCELERATION]:
            return list({unit.factor: unit for unit in accelerations}.values())
    return [*introduced, *mentioned][:1]


def _is_about_samples(line: str, unit: Unit, start: int, end: int) -> bool:
    """For a length or a velocity. Those in `Vs30 (m/s): 760` and `depth (km)` are not, and `in` is a word."""
    before, after = re.split("[,;]", line[:start])[-1], re.split("[,;]", line[end:])[0]
    if re.search(r"\d", before + after) or unit.name == "in":
        return False
    is_named = _UNITS_WORD.search(before) is not None or _is_heading(re.sub(r"\b\w\b", "", f"{before} {after}"))
    return is_named or unit.quantity == "velocity"


def _is_heading(text: str) -> bool:
    """Whether a text has no words but those for time and for the samples."""
    words = rf"{_TIME}|t|time|a[xyg]?|[xy]|a[ck]c?e?l?\w*|ground|vel\w*|disp\w*|values?|data|history|series"
    return all(re.fullmatch(words, word) for word in re.findall(r"[^\W_]+", text.lower()))


def acceleration_units(lines: list[str]) -> str | None:
    """The samples' unit, if the text states one. A unit that is stated but not known is remarked on."""
    units = [unit for unit in stated_units(lines) if unit.quantity == ACCELERATION]
    if len(units) > 1:
        names = " and ".join(sorted(unit.name for unit in units))
        raise InputError(f"the header names the units {names}; remove the wrong one")
    if units:
        return units[0].name
    for line in lines:
        if stated := re.search(r"(?i)units?\b\s*(?:[=:]|of|are|in)\s*(\S.*)|\b(?:acc\w*|a)\s*[(\[]([^)\]]+)", line):
            unit = printable(stated[1] or stated[2])[:40]
            if not (is_horizontal(unit) or is_vertical(unit) or re.fullmatch(rf"t|\+|{_TIME}", unit)):
                note(f"the header's unit {unit!r} is not known, so the one given was used")
    return None


def quantity_of(lines: list[str]) -> str | None:
    """What the text says that the samples are, by name or by their unit; None if it does not say."""
    lines = [_before_peak(line) for line in lines if not re.search(r"(?i)shear|vs ?30", line)]
    named = [quantity for line in lines for word in re.split(r"[\s,;]", line) if (quantity := quantity_in(word))]
    units = stated_units(lines)
    if units and units[0].quantity == ACCELERATION:
        return ACCELERATION if ACCELERATION in named or not named else named[0]
    if raw := _RAW_UNITS.search("\n".join(lines)):
        return f"an instrument's raw {raw[1].lower()}"
    if named and ACCELERATION not in named:
        return named[0]
    # `acceleration (cm/s)` is a slip of some kind, but `accelerations in m` or `cm` only drops the seconds.
    if units and (units[0].quantity == "velocity" or not named):
        return f"{units[0].quantity} (its unit is {units[0].name})"
    return ACCELERATION if named else None


def says_vertical(lines: list[str]) -> bool | None:
    """Whether the text names the component as vertical, as horizontal, or not at all."""
    text = "\n".join(lines)
    components = _COMPONENT.findall(text)
    vertical = any(map(is_vertical, components)) or re.search(
        r"(?i)\bvertical\b(?! (array|datum))|\bup-down\b|\bU-D\b", text
    )
    horizontal = any(map(is_horizontal, components)) or re.search(r"(?i)\bhorizontal\b|\b(N-S|E-W)\b", text)
    if (
        not vertical
        and not horizontal
        and any(is_vertical(line.split(",")[-1]) for line in lines if line.count(",") > 1)
    ):
        return True
    return False if horizontal else True if vertical else None


def is_unit(text: str) -> bool:
    text = text.strip("()[] ")
    return re.fullmatch(rf"-|{_TIME}", text, re.IGNORECASE) is not None or parse_unit(text) is not None
