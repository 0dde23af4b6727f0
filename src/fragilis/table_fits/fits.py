"""The fit of a table at each threshold, and its annual rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fragilis.errors import InputError, located, note
from fragilis.files.cells import is_number, to_number
from fragilis.files.headings import in_percent, intensity_unit, measure_in
from fragilis.fitting.api import fit_cloud, fit_ida, fit_msa
from fragilis.fitting.capacities import capacity_fragility
from fragilis.fitting.curve import Fragility
from fragilis.fitting.posterior import Priors
from fragilis.risk.rates import Rate, convolve
from fragilis.table_fits.columns import ColumnChoice, is_ratio
from fragilis.table_fits.hazard import HazardChoice, hazard_for_table
from fragilis.table_fits.layouts import Capacities, Results, Runs, Stripes, read_results
from fragilis.units import Unit

# Under a heading in per cent, a smaller threshold than this may be meant as a ratio.
_LEAST_PERCENT = 0.15


@dataclass(frozen=True)
class LimitFit:
    threshold: float | None
    """In the unit of the table's demands."""
    fitted: Results
    """What was fitted, with any demands divided by the threshold."""
    fragility: Fragility
    rate: Rate | None


@dataclass(frozen=True)
class TableFit:
    kind: str
    results: Results
    unit: Unit | None
    """The unit that the table states for its intensities, which is that of the medians."""
    limits: list[LimitFit]


def fit_table(
    kind: str, path: Path, columns: ColumnChoice, thresholds: Sequence[str], hazard: HazardChoice
) -> TableFit:
    results = read_results(kind, path, columns)
    with located(path):
        unit = intensity_unit(results.im_heading)
        values = _thresholds(results, thresholds)
    curve = hazard_for_table(hazard, measure_in(results.im_heading), unit)
    limits = []
    for threshold in values:
        fitted = _at_threshold(kind, results, threshold)
        with located(path):
            fragility = _fragility(kind, fitted)
        limits.append(LimitFit(threshold, fitted, fragility, convolve(fragility, curve) if curve else None))
    if all(math.isnan(limit.fragility.median) for limit in limits):
        raise InputError(f"{path}: no fragility can be fitted. {' '.join(limits[0].fragility.flags)}")
    return TableFit(kind, results, unit, limits)


def _thresholds(results: Results, texts: Sequence[str]) -> Sequence[float | None]:
    if not isinstance(results, Runs) or results.demand_heading is None:
        if texts:
            raise InputError("--threshold applies to demands, and the table has none; name their column with --demand")
        return [None]
    heading = results.demand_heading
    if not texts:
        if not is_ratio(heading):
            raise InputError(
                f"the demands in {heading!r} need a threshold: give the value that marks the limit state, as in "
                f"--threshold {'2%' if in_percent(heading) else '0.02'}, "
                "or --threshold 1 if they are ratios to a capacity"
            )
        return [100.0 if in_percent(heading) else None]
    if any(text.count(",") == 1 and "." not in text and "%," not in text for text in texts):
        raise InputError("a --threshold with one comma may be one value or two; write decimals with a point")
    return [_threshold(part.strip(), results) for text in texts for part in text.split(",")]


def _threshold(text: str, runs: Runs) -> float:
    """A threshold in the unit of the demands. `2%` is 2 under a heading in per cent, and otherwise 0.02."""
    number, heading = text.removesuffix("%").strip(), runs.demand_heading or ""
    if not is_number(number) or not 0 < (value := to_number(number)) < math.inf:
        raise InputError(f"--threshold is {text!r}; expected a positive number, such as 0.02 or 2%")
    if in_percent(heading):
        if number == text and value < _LEAST_PERCENT:
            raise InputError(f"{heading!r} is in per cent; write the threshold as {100 * value:g}% or as {value:g}%")
        return value
    value = value if number == text else value / 100
    standing = runs.demand[np.isfinite(runs.demand) & (runs.demand > 0)]
    if len(standing) and not 1 / 20 < np.median(standing) / value < 20:
        note(f"most of {heading!r} is near {np.median(standing):.3g}, far from {value:g}; check that their units agree")
    return value


def _at_threshold(kind: str, results: Results, threshold: float | None) -> Results:
    if not isinstance(results, Runs):
        return results
    runs = replace(results, demand=results.demand / (threshold or 1))
    if kind == "cloud":
        _note_placeholders(results)
    if kind != "msa":
        return runs
    levels, stripe = np.unique(runs.im[runs.im > 0], return_inverse=True)
    exceeded = np.bincount(stripe, weights=runs.demand[runs.im > 0] >= 1)
    return Stripes(runs.im_heading, levels, np.bincount(stripe).astype(float), exceeded.astype(float), runs.reading)


def _note_placeholders(runs: Runs) -> None:
    """Programs often write one large number for every collapse, which would bend the regression."""
    standing = runs.demand[np.isfinite(runs.demand)]
    if len(standing) and (count := int((standing == standing.max()).sum())) >= 3:
        note(
            f"{count} runs have the same largest demand, {standing.max():g}; if they collapsed, mark them or write inf"
        )


def _fragility(kind: str, results: Results) -> Fragility:
    if isinstance(results, Stripes):
        return fit_msa(results.im, results.runs, results.exceeded)
    if isinstance(results, Capacities):
        return capacity_fragility(results.im, results.censored, Priors(), np.random.default_rng(0))
    if kind == "ida":
        return fit_ida(results.records or [], results.im, results.demand)
    return fit_cloud(results.im, results.demand)
