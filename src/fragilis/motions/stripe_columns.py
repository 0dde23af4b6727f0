"""The column of a table of suites that says which stripe each row is on."""

from dataclasses import dataclass

from fragilis.errors import InputError, listed, located
from fragilis.files.headings import intensity_unit, measure_in, words_of
from fragilis.files.tables import Table

_LEVEL_NAMES = ("im", "intensity")
_LEVEL_WORDS = {"level", "iml", "target"}
# Each with the sign that makes it grow with the intensity.
_ORDERS = {"stripe": 1, "stripe_number": 1, "return_period": 1, "rp": 1, "poe": -1, "probability": -1}


@dataclass(frozen=True)
class StripeColumn:
    index: int
    heading: str
    values: list[float]
    """Intensities in g or m/s; or, if not `holds_levels`, numbers that only put the stripes in order."""
    holds_levels: bool
    quantity: str | None = None
    """`acceleration` or `velocity`, if the heading has a unit."""


def stripe_column(table: Table) -> StripeColumn:
    """A column headed by a measure alone may hold each record's own intensity, so it is the last choice."""
    columns = list(enumerate(zip(table.names, table.headings)))
    levels = [
        i for i, (name, heading) in columns if name in _LEVEL_NAMES or _LEVEL_WORDS & {*words_of(heading).split()}
    ]
    orders = [i for i, (name, _) in columns if name in _ORDERS]
    if orders and not levels:
        values = _ORDERS[table.names[orders[0]]] * table.numbers(orders[0])
        return StripeColumn(orders[0], table.headings[orders[0]], values.tolist(), holds_levels=False)
    levels = [i for i in levels if table.names[i] == "level"] or levels
    levels = levels or [i for i, (_, heading) in columns if measure_in(heading)]
    if len(levels) != 1:
        raise InputError(
            f"{table.where}: one table for all the stripes needs one column `level`, or else `stripe`, "
            f"`return_period` or `poe` with the key `levels`; found {listed(table.headings)}"
        )
    heading, values = table.headings[levels[0]], table.numbers(levels[0])
    with located(table.where):
        unit = intensity_unit(heading)
    for row, value in enumerate(values):
        if value <= 0:
            raise table.error(row, f"{heading} is {value:g}; a stripe's intensity is positive")
    converted = [float(f"{value * (unit.factor if unit else 1):.7g}") for value in values]
    return StripeColumn(levels[0], heading, converted, holds_levels=True, quantity=unit.quantity if unit else None)
