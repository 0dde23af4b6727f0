"""What the free text above a record's numbers says of them."""

import re
from collections.abc import Iterator, Sequence

from fragilis.errors import InputError
from fragilis.motions.formats.numbers import NUMBER, to_float
from fragilis.motions.formats.times import is_usual_step
from fragilis.motions.record import ACCELERATION, IN_WORDS, LONGEST_STEP, SHORTEST_STEP
from fragilis.units import Unit, units_in

MILLISECONDS = r"(?:ms|msecs?|milli-?sec\w*)"
TIME_UNIT = rf"(?:{MILLISECONDS}|s|secs?|seconds?)"
_VALUE = (
    rf"[ _]*(?:[(\[,]?\s*(?:in )?(?:{TIME_UNIT}|hz|sps)\s*[)\]]?)?\s*(?:[=:,;\"]+|is|of|at)?\s*"
    rf"(?P<one>1 ?/ ?)?(?P<number>{NUMBER})\s*(?:{TIME_UNIT}\b)?"
)
_DT = re.compile(rf"(?i)\b(?:dt|time[ _]?step){_VALUE}")
_STEPS_IN_WORDS = (
    rf"(?i)(?:interval(?: between \w+)?|incr\w*|spacing|(?:delta|[δ∆])[ _]?t){_VALUE}",
    rf"(?i)(?:sampl\w*[ _]?(?:period|step|time)|^\W*step){_VALUE}",
    rf"(?i)(?<![\w.])(?P<number>{NUMBER}) ?(?:{TIME_UNIT}\.? (?:interval|step)|[\s,!#]+(?:npts\W+)?dt\W*$)",
    rf"(?i)(?:sampl\w*[ _-]?(?:rate|freq\w*)|\bfs){_VALUE}",
    rf"(?i)(?<![\w.])(?P<number>{NUMBER}) ?(?:sps\b|samples ?(?:/|per) ?s)",
)
_COUNT = r"(?i)\b(?:(npts|number of points)|ndata|(?:number|no\.?) of (?:data|samples|values))\s*[=:]?\s*(\d{1,10})"
_FACTOR = rf"(?i)(?:factor|scaled by|scale(?= ?[=:])|(?:multipl|divid)\w+(?: \w+)? by|gain|\bsf)\s*[=:]?\s*({NUMBER})"
_INTRODUCES_UNIT = re.compile(r"(?i)([(\[]|units?\s*([=:]|of|are)|\bin\s|\bacc[a-z]*_)\s*[x×*]?$")
_HEADING_WORD = rf"{TIME_UNIT}|\w|time|a[xyg]|a[ck]c?e?l?\w*|ground|vel\w*|disp\w*|values?|data|history|series"


def stated_step(lines: Sequence[str]) -> tuple[float | None, str]:
    """The step, unless the text gives several, and how it is stated."""
    if stated := _DT.search("\n".join(lines)):
        return _seconds(stated), "the header"
    steps = []
    for match in (match for line in lines for pattern in _STEPS_IN_WORDS for match in re.finditer(pattern, line)):
        is_rate = re.search(r"(?i)rate|freq|fs|sps|samples", match[0]) and _seconds(match) > 1
        steps.append(1 / _seconds(match) if is_rate else _seconds(match))
    steps = [step for step in steps if SHORTEST_STEP <= step <= LONGEST_STEP]
    return steps[0] if steps and max(steps) < 1.01 * min(steps) else None, IN_WORDS


def _seconds(match: re.Match[str]) -> float:
    value = to_float(match["number"])
    if match.groupdict().get("one") and value:
        value = 1 / value
    return value / 1000 if re.search(rf"(?i)(?<![a-z]){MILLISECONDS}\b", match[0]) else value


def possible_steps(lines: Sequence[str], points: int) -> Iterator[tuple[str, float]]:
    """Each line with a number that could be the step, a sampling rate or the duration, and the step that it means."""
    for line in lines:
        if duration := re.match(rf"(?i)\W*(?:total |record ?)?(?:duration|length)(?=.*\b{TIME_UNIT}\b){_VALUE}", line):
            yield line, _seconds(duration) / points
        text = "" if re.search(r"(?i)filter|pass\b|damp|corner|\b[hl]p\b", line) else _before_peak(line)
        steps = [float(number.replace("p", ".")) for number in re.findall(r"(?<![\d.])0[.p]\d+(?!\.?\d| ?g)", text)]
        steps += [float(number) / 1000 for number in re.findall(rf"\b(\d+) ?{MILLISECONDS}\b", text)]
        steps += [1 / float(number) for number in re.findall(r"(?i)(?<![\d.])([1-9]\d+) ?hz", text)]
        is_bare = re.fullmatch(r"0\.0+[1-9]\d*", line)
        yield from ((line, step) for step in steps if is_bare or (step <= 0.025 and is_usual_step(step)))


def stated_count(lines: Sequence[str]) -> tuple[int, bool]:
    """The number of points or else 0, and whether it is stated as NPTS, beyond which the last line is only filled."""
    match = re.search(_COUNT, "\n".join(lines))
    return (int(match[2]), bool(match[1])) if match else (0, False)


def _before_peak(line: str) -> str:
    """What follows the word for a peak describes that value, and not the samples."""
    return re.split(r"(?i)(?<![a-z])(?:pg[avd]|peak|a?max|rms)|(?<=amplitude)max", line)[0]


def quoted_peaks(lines: Sequence[str]) -> Iterator[tuple[float, Unit]]:
    """Each number on a line such as `PGA (gal): 13.2 12.1`, with the line's unit of acceleration."""
    for quoted in re.finditer(r"(?i)(?<![a-z])(pga|amax|(peak|max\w*\.?) (ground |abs\w* )?acc).*", "\n".join(lines)):
        for unit in [unit for unit, _, _ in units_in(quoted[0]) if unit.quantity == ACCELERATION][:1]:
            yield from ((abs(to_float(number)), unit) for number in re.findall(rf"(?<![\w.^/]){NUMBER}", quoted[0]))


def _mentioned_units(line: str) -> Iterator[tuple[Unit, bool]]:
    """The units on a line that belong to no number, as that in `Vs30 (m/s): 760` does, and whether each is stated."""
    line = _before_peak(line)
    for unit, start, end in units_in(line):
        before, after = re.split("[,;]", line[:start])[-1], re.split("[,;]", line[end:])[0]
        is_heading = all(re.fullmatch(_HEADING_WORD, word) for word in re.findall(r"[^\W_]+", (before + after).lower()))
        is_stated = is_heading or re.search(r"(?i)unit(?!ed|y)", line) is not None
        if unit.quantity != ACCELERATION:
            if unit.name != "in" and not re.search(r"\d", before + after):
                yield unit, is_stated or unit.quantity == "velocity"
        elif _INTRODUCES_UNIT.search(before):
            yield unit, True
        elif not re.search(r"(?<![\w.^/])[-+]?[\d.]+\s*$", before):
            yield unit, is_stated


def _stated_units(lines: Sequence[str]) -> list[Unit]:
    """The units of acceleration if there are any, or else the others."""
    units = {unit.name: unit for line in lines for unit, is_stated in _mentioned_units(line) if is_stated}
    return [unit for unit in units.values() if unit.quantity == ACCELERATION] or list(units.values())


def acceleration_units(lines: Sequence[str]) -> str | None:
    """The samples' unit, if the text states one."""
    names = [unit.name for unit in _stated_units(lines) if unit.quantity == ACCELERATION]
    if len(names) > 1:
        raise InputError(f"the header names the units {' and '.join(names)}; remove the wrong one")
    return names[0] if names else None


def line_against_unit(lines: Sequence[str], name: str, *, is_stated: bool) -> str | None:
    """A line with a factor; or, unless the file states the unit, one that names another or an unknown one."""
    for line in lines:
        if (factor := re.search(_FACTOR, line)) and to_float(factor[1]) != 1:
            return line
        others = {unit.name for unit, _ in _mentioned_units(line) if unit.quantity == ACCELERATION} - {name, "g", "mg"}
        if not is_stated and (others or re.search(rf"(?i)units?\s*[=:]\s*(?!{TIME_UNIT}\b)\w", line)):
            return line
    return None


def quantity_of(lines: Sequence[str]) -> str | None:
    """What the text says that the samples are, by name or by their unit; None if it does not say."""
    lines = [_before_peak(line) for line in lines if not re.search(r"(?i)shear|vs ?30", line)]
    named = [quantity for word in re.split(r"[\s,;]", " ".join(lines)) if (quantity := quantity_in(word))]
    if named and ACCELERATION not in named:
        return named[0]
    # `acceleration (cm/s)` is a slip of some kind, but `accelerations in cm` only drops the seconds.
    if units := [unit for unit in _stated_units(lines) if unit.quantity != "displacement" or not named]:
        return units[0].quantity
    if raw := re.search(r"(?i)(?:units?\W+|[(\[]|\b(?:in|of|are) )(counts?|m?volts?|mv)\b", " ".join(lines)):
        return f"an instrument's raw {raw[1].lower()}"
    return ACCELERATION if named else None


def says_vertical(lines: Sequence[str]) -> bool | None:
    """Whether the text names the component as vertical, as horizontal, or not at all."""
    text = "\n".join(lines)
    components = re.findall(r"(?i)\b(?:comp\w*|orientation|direction|dir|chan\w*|stream)\b\W*([\w-]+)", text)
    if any(map(is_horizontal, components)) or re.search(r"(?i)\b(horizontal|N-S|E-W)\b", text):
        return False
    components += [line.split(",")[-1] for line in lines if line.count(",") > 1]  # PEER's titles end with it
    in_words = re.search(r"(?i)\b(vertical(?! array| datum)|up-down|U-D)\b", text)
    return True if in_words or any(map(is_vertical, components)) else None


def quantity_in(text: str) -> str | None:
    """The first of acceleration, velocity and displacement that `text` mentions."""
    match = re.search(r"(?<![a-z])(?:(acc(?:el|(?![a-z])))|(vel(?:oc|(?![a-z])))|(disp(?:l|(?![a-z]))))", text.lower())
    return ("acceleration", "velocity", "displacement")[match.lastindex - 1] if match and match.lastindex else None


def is_vertical(component: str) -> bool:
    pattern = r"UP|DWN|DOWN|DN|V|VER|VRT|VERT|VERTICALE?|VERTIKAL|Z|U[-_/]?D[12]?|UP-?DOWN|[A-Z][NGLH]Z|XXZ"
    return re.fullmatch(pattern, component.strip().upper()) is not None


def is_horizontal(component: str) -> bool:
    pattern = (
        r"[NSEWXYLT]|[NS][-_/]?[NS][12]?|[EW][-_/]?[EW][12]?|H[12XY]?|F[NP]|LN|TR|[BEHS][NGLH][EN12]|[0-3]\d\d|[09]0?"
        r"|[NS]\d\d?[EW]|NORTH|SOUTH|EAST|WEST|LONG(ITUDINAL)?|TRANS(VERSE)?|HOR(IZ(ONTAL)?)?"
    )
    return re.fullmatch(pattern, component.strip().upper()) is not None
