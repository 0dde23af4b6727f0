"""What OpenSees printed during one request. It repeats a few messages for every attempt at a step."""

import re
from collections import Counter

from fragilis.errors import listed

_LAST_LINES = 12
_LAST_SECONDS = 0.02
"""Of the record. The usual time steps are no longer."""
_MOST_CHARACTERS = 64 * 1024
_ELEMENT = re.compile(r"(?i)\bele(?:ment)?(?: with)?(?: tag)?:? +(\d+)")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*(e[-+]?\d+)?|\bnan\b|\binf\b)")
_FAILED_STEP = re.compile(r"failed at time (\d+\.?\d*(?:e[-+]\d+)?)")


def folded(log: str) -> str:
    """Each message once, with how often it came, and then the last lines as they are.

    Lines are one message if they differ in nothing but numbers, and name the same element.
    """
    lines = log.splitlines()
    earlier, last = lines[:-_LAST_LINES], lines[-_LAST_LINES:]
    messages = [(_NUMBER.sub("", line), *_ELEMENT.findall(line)) for line in earlier]
    counts = Counter(messages)
    if len(counts) == len(earlier):
        return log[-_MOST_CHARACTERS:]
    shown = []
    for line, message in zip(earlier, messages):
        if count := counts.pop(message, 0):
            shown.append(f"{line}  [{count:,} times]" if count > 1 and line.strip() else line)
    return "\n".join([*shown, "[the last lines, in full]", *last, ""])[-_MOST_CHARACTERS:]


def failing_elements(log: str) -> str:
    """Those that OpenSees names in its attempts at the last step, the commonest first, or nothing if it names none.

    Trouble that the analysis got past earlier is not the cause of its end.
    """
    # OpenSees ends its account of each attempt with the time that it tried to reach.
    parts = _FAILED_STEP.split(log)
    attempts = [(text, float(time)) for text, time in zip(parts[::2], parts[1::2])]
    counts = Counter(
        tag for text, time in attempts if time >= attempts[-1][1] - _LAST_SECONDS for tag in _ELEMENT.findall(text)
    )
    tags = [tag for tag, _ in counts.most_common()]
    return f"element{'s' if len(tags) > 1 else ''} {listed(tags, 3)}" if tags else ""
