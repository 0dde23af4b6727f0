"""File names made from users' text."""

import re

from fragilis.files.atomic import digest


def slug(name: str) -> str:
    """A name that is safe in any file system, shell and wildcard, and differs from any other's even in lower case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,39}", name):
        return name
    return f"{re.sub(r'[^A-Za-z0-9_]+', '-', name).strip('-')[:30] or 'x'}.{digest(name)[:6]}"
