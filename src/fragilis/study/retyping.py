"""Values of a study file that can mean only one thing, though they are not typed as the schema has them."""

import re
from typing import Any

from pydantic_core import ErrorDetails

from fragilis.files.cells import half_width

_NUMBER = re.compile(r"[-+]?([0-9]{1,20}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")


def retype(detail: ErrorDetails, keys: list[Any], data: Any) -> bool:
    """Mend a number in quotes, or a keyword in capitals or full-width letters, at `keys` of `data` if it is one."""
    if detail["type"] == "union_tag_invalid":
        keys = [*keys, "type"]
    try:
        for key in keys[:-1]:
            data = data[key]
        typed = data[keys[-1]]
    except (LookupError, TypeError):
        return False
    if not isinstance(typed, str):
        return False
    text, context = half_width(typed).strip(), detail.get("ctx", {})
    if detail["type"] in ("float_type", "int_type") and _NUMBER.fullmatch(text):
        data[keys[-1]] = int(text) if text.lstrip("+-").isdigit() else float(text)
        return True
    keywords = re.findall(r"'([^']*)'", str(context.get("expected_tags") or context.get("expected") or ""))
    matches = [keyword for keyword in keywords if keyword.lower() == text.lower().rstrip(".")]
    if len(matches) != 1 or matches[0] == typed:
        return False
    data[keys[-1]] = matches[0]
    return True
