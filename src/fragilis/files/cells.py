"""What a table's cell says: a number, or yes or no, as people and spreadsheets write them."""

import re

_HALF_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-"), 0x3000: 0x20, 0x202F: 0x20}
_NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
_GROUPED = re.compile(
    r"[-+]?[1-9][0-9]{0,2}(?P<separator>[ ,.'])[0-9]{3}((?P=separator)[0-9]{3})*(?P<decimals>[.,][0-9]+)?"
)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")

_TRUTH = dict.fromkeys(["true", "t", "yes", "y", "x"], True) | dict.fromkeys(["false", "f", "no", "n", "-", ""], False)

BLANKS = ("", "-", "--", "nan", "na", "n/a", "#n/a")
INFINITIES = ("inf", "+inf", "infinity", "∞")


def half_width(text: str) -> str:
    """With the ASCII forms of the full-width characters that East Asian keyboards type, and of the minus sign."""
    return text if text.isascii() else text.translate(_HALF_WIDTH)


def ungrouped(cell: str) -> str:
    """A number without its thousands separators, where they cannot be decimal marks: `1,234.5` and `1 234`."""
    cell = half_width(cell)
    match = None if _NUMBER.fullmatch(cell) else _GROUPED.fullmatch(cell)
    if match is None or (match["decimals"] or "").startswith(match["separator"]):
        return cell
    return cell.replace(match["separator"], "")


def is_number(cell: str) -> bool:
    return (_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(ungrouped(cell))) is not None


def to_number(cell: str) -> float:
    """The value of a cell for which `is_number` holds. A lone comma is a decimal mark."""
    return float(ungrouped(cell).replace(",", ".").lower().replace("d", "e"))


def may_be_thousands(cell: str) -> bool:
    return _MAYBE_THOUSANDS.fullmatch(half_width(cell)) is not None


def truth(cell: str) -> bool | None:
    """Yes or no; None for anything else. An empty cell says no."""
    if is_number(cell):
        return {0.0: False, 1.0: True}.get(to_number(cell))
    return _TRUTH.get(half_width(cell).lower().rstrip("."))
