"""What OpenSees prints while it builds a model. It often carries on after saying that it ignores something."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr

from fragilis.errors import listed
from fragilis.findings import doubt, note, tell

_IGNORING = re.compile(r"(?i)ignor|unknown|not (yet )?(implemented|supported|recogni[sz]ed)|no (node|ele)|invalid")
_WARNING = re.compile(r"warning|error|fatal", re.IGNORECASE)
_ON_THE_ANALYSIS = re.compile(
    r"(?i)yet specified|default will be used|can't set handler|CTest|analyze|failed at|solve", re.I
)
"""Its defaults, and the steps that a script tries again, leave no trace in the model."""
_MOST_SHOWN = 3


@contextmanager
def remarks_of_opensees() -> Iterator[list[str]]:
    """Gives a list, which has the lines once the block has ended. They also go to the log."""
    lines: list[str] = []
    printed = io.StringIO()
    try:
        with redirect_stderr(printed):
            yield lines
    finally:
        sys.stderr.write(printed.getvalue())
        lines += [" ".join(line.split()) for line in printed.getvalue().splitlines()]


def tell_remarks(lines: list[str]) -> None:
    """Of lines that differ only in their numbers, the first is shown."""
    kinds: dict[str, str] = {}
    for line in lines:
        if not _ON_THE_ANALYSIS.search(line):
            kinds.setdefault(re.sub(r"[-+.\de]*\d", "", line), f'"{line[:160]}"')
    if ignoring := [line for line in kinds.values() if _IGNORING.search(line)]:
        problem = f"OpenSees passes over part of it, and says {listed(ignoring, _MOST_SHOWN)}"
        tell(doubt("opensees-ignores", problem, "Mend the script, if that part matters"))
    if others := [line for line in kinds.values() if _WARNING.search(line) and line not in ignoring]:
        tell(note("opensees-warns", f"OpenSees says {listed(others, _MOST_SHOWN)}"))
