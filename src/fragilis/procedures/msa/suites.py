"""The user's own suites: the records and scale factors of each stripe, and whether they reach its level."""

import math

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.files.headings import measure_in
from fragilis.motions.catalogue import SuiteRow
from fragilis.motions.stripe_columns import StripeColumn
from fragilis.procedures.design import DesignInput
from fragilis.procedures.msa.settings import Msa
from fragilis.risk.site import PERIOD_SLACK

Stripe = dict[str, float | None]
"""Its motions, each with its scale factor, or with None if it is to be scaled to the stripe's level."""

WRONG_LEVEL = 1.5
"""The ratio between a suite's median intensity and its level, above which the suite is refused."""
NOTABLE_OFFSET = 1.1
"""The same ratio, above which it is flagged."""
NOTABLE_SCATTER = 0.15
"""The dispersion of a suite's intensities, above which it is flagged."""


def own_stripes(options: Msa, inputs: DesignInput) -> dict[float, Stripe]:
    """By level, from the lowest."""
    keys = [f"procedures.{inputs.label}.{key}" for key in options.record_sets]
    if column := inputs.library.stripe_column(keys[0]):
        rows = inputs.library.suite_rows(keys[0])
        values = sorted({row.stripe or 0 for row in rows})
        by_value = [[row for row in rows if (row.stripe or 0) == value] for value in values]
        levels = _table_levels(options, column, values, inputs)
        stripes = {level: _stripe(of_level, keys[0], inputs) for level, of_level in zip(levels, by_value)}
        if max(map(len, stripes.values())) < 2:
            raise InputError(
                f"no two rows of the table of suites have the same {column.heading!r}, so it has no stripes"
            )
        return stripes
    return {
        level: _stripe(inputs.library.suite_rows(key), key, inputs) for level, key in zip(options.levels or [], keys)
    }


def _table_levels(options: Msa, column: StripeColumn, values: list[float], inputs: DesignInput) -> list[float]:
    where, given = f"the column {column.heading!r} of the table of suites", options.levels
    if not column.holds_levels:
        if len(given or []) != len(values):
            raise InputError(f"{where} has {len(values)} stripes; give their {len(values)} intensities as `levels`")
        return given or []
    intensity, named = inputs.intensity, measure_in(column.heading)
    other_period = named and named.period and abs(named.period / (intensity.period or inputs.period) - 1) > PERIOD_SLACK
    if named and (named.type != intensity.type or (other_period and not intensity.periods)):
        raise InputError(
            f"{where} is of {named}, but the measure is {intensity.label}, and T1 is {inputs.period:.3g} s"
        )
    if column.quantity not in (None, "velocity" if intensity.is_velocity else "acceleration"):
        raise InputError(f"{where} is in a unit of {column.quantity}, but {intensity.label} is in {intensity.units}")
    if given and (len(given) != len(values) or not np.allclose(given, values, rtol=0.01)):
        raise InputError(f"{where} has {listed(f'{value:g}' for value in values)}, unlike `levels`; leave `levels` out")
    try:
        intensity.check_levels(where, values)
    except ValueError as error:
        raise InputError(str(error)) from None
    return given or values


def _stripe(rows: list[SuiteRow], key: str, inputs: DesignInput) -> Stripe:
    """Under a 3D model, the two components of a recording are one motion and need one factor."""
    motion_of = {record: name for name in inputs.sets[key] for record in inputs.motions[name].records}
    stripe: Stripe = {}
    for row in rows:
        if stripe.setdefault(motion := motion_of[row.record], row.scale) != row.scale:
            raise InputError(f"the components of {motion} have different scale factors on one stripe")
    return stripe


def level_flags(level: float, stripe: Stripe, inputs: DesignInput) -> list[str]:
    """A run counts at its stripe's level, so given factors must put it there. A suite far from it is refused."""
    reached = np.log([scale * inputs.motions[name].im for name, scale in stripe.items() if scale])
    if not reached.size:
        return []
    label, units, median = inputs.intensity.label, inputs.intensity.units, math.exp(reached.mean())
    said = f"With its scale factors, the suite for {level:g} {units} has a median {label} of {median:.3g} {units}"
    if (offset := max(median / level, level / median)) > WRONG_LEVEL:
        raise InputError(
            f"{said[0].lower()}{said[1:]} (T1 is {inputs.period:.3g} s). Check the order of the suites, the records' "
            "units, that they are not scaled twice, and that `intensity` is the measure they were selected for; "
            "with `scale_factors: false` each record is scaled to the level"
        )
    advice = "Use the intensity measure of the selection, or set scale_factors to false."
    if offset > NOTABLE_OFFSET:
        return [f"{said}, yet its runs count at the level. {advice}"]
    if reached.std() > NOTABLE_SCATTER:
        one_component = inputs.intensity.component == "applied" and len(inputs.motions[next(iter(stripe))].records) == 1
        if one_component:
            advice = "Use `intensity: {component: geometric_mean}` if pairs were scaled, or set scale_factors to false."
        return [
            f"With its scale factors, the suite for {level:g} {units} ranges from {math.exp(reached.min()):.3g} to "
            f"{math.exp(reached.max()):.3g} {units} in {label}, which widens β. {advice}"
        ]
    return []
