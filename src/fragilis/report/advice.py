"""What to do about a warning. Results store a warning as text, which may or may not end with its remedy."""

import re

from fragilis.report.section import Remark

_REMEDY = re.compile(
    r"(?<=[.;] )(?:Add|Raise|Lower|Use|Give|Check|Run|Widen|Leave|List|Limit|Find|Set|Choose|Compare|Scale|Remove|Take"
    r"|Keep|Select|For single demands|About \d+ records|[^.;]* would settle it|`joint_fit: true`)\b",
    re.IGNORECASE,
)
_ADVICE = {
    "procedures disagree": "Rely on the one that scales records to the capacity, and look at the other's figures.",
    "extrapolat.* hazard curve": "Give a hazard curve over a wider range.",
    "far tail": "Add analyses at those intensities, or use `ida`, which finds every record's capacity.",
    "DCFD passes, but": "Go by the convolved rate.",
    "one component|geometric mean": "Make `intensity.component` and `hazard.component` agree.",
    "crashed or timed out": "Read their logs in `store/logs`, mend the cause and run the study again.",
    "unconverged run": "Replay one, to see whether the building or only the solver gives way.",
    "so it is an extrapolation|largely an extrapolation": "Add analyses at intensities on both sides of the median.",
    "comes from its prior": "Add analyses near the intensity of collapse, or run `ida`.",
    "stand again": "Nothing, unless those curves look wrong in the figure.",
    "same capacity": "Check that the limit state lies beyond the elastic range.",
    "are censored|shifted models": "Raise the levels or `max_im`.",
    "pool is too thin": "Give a larger pool of records, or a smaller `size`.",
    "audit|fast solver": "Use `speed: exact` for the final answer.",
    "IN2|Outside the range of|pushover": "Check the result with `ida` on a dynamic model.",
    "follow one line": "Compare with `ida` or `cloud_to_ida`.",
    "stands in for": "Give a hazard curve at the model's period.",
}
_OTHERWISE = "Check the result with more records, or with another procedure."


def remark(subject: str, text: str, decisive: bool = False, otherwise: str = _OTHERWISE) -> Remark:
    """From a stored warning. `otherwise` is the advice for one that has none, and is of no known kind."""
    if re.match("(it|its|the|an?|no|some|every|all) ", text):  # and not a name, whose case must stay
        text = text[0].upper() + text[1:]
    text = text if text.endswith(".") else f"{text}."
    if remedy := _REMEDY.search(text):
        problem, action = text[: remedy.start() - 2], text[remedy.start() :]
        return Remark(subject, f"{problem}.", action[0].upper() + action[1:], decisive)
    action = next((advice for kind, advice in _ADVICE.items() if re.search(kind, text)), otherwise)
    return Remark(subject, text, action, decisive)
