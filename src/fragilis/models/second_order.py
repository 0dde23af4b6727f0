"""Which parts of a model act rightly only under its weight."""

from fragilis.models.blueprint import Command

_TRANSFORMATIONS = ("PDelta", "LinearWithPDelta", "Corotational")


def needs_weight(commands: list[Command]) -> str:
    """The first such part, in words; empty if there is none."""
    transformations = {
        command[2]: command[1] for command in commands if command[0] == "geomTransf" and command[1] in _TRANSFORMATIONS
    }
    for command in commands:
        if command[0] == "frictionModel":
            return "friction bearings"
        if command[0] != "element":
            continue
        if "-pDelta" in command:
            return "links with P-Δ"
        is_member = "beam" in command[1].lower() or "component" in command[1]
        if is_member and (kind := transformations.get(_transformation(command))):
            return f"{kind} members"
    return ""


def _transformation(element: Command) -> int | None:
    """Its tag stands first where an integration rule follows it, and otherwise last before the flags."""
    words = element[5:]
    numbers = words[: next((i for i, word in enumerate(words) if isinstance(word, str)), len(words))]
    if not numbers:
        return None
    if "component" in element[1]:
        return next((word for word in numbers[3:] if isinstance(word, int)), None)
    follows_section = element[1] == "elasticBeamColumn" or len(numbers) > 3 or element[1] == "nonlinearBeamColumn"
    return numbers[-1] if follows_section else numbers[0]
