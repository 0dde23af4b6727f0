"""The fast analyses beside the exact ones. The audit gives no fragility, only the effect on those of the others."""

import math

import numpy as np

from fragilis.fitting.bias import Shift, blended, mean_shift
from fragilis.procedures.audit.design import TOLERANCE
from fragilis.procedures.audit.settings import EXACT_COLLAPSE, FAST_COLLAPSE, RERUN
from fragilis.procedures.reduction import ReductionInput
from fragilis.procedures.runs import COLLAPSE, Run
from fragilis.procedures.variables import IM, Variable, coordinate, numbered_coordinate
from fragilis.units import Array

TOLERATED_ERROR = 0.03
"""In a drift or a demand-to-capacity ratio."""
TOLERATED_CAPACITY_ERROR = 0.05
"""In a collapse capacity. Two that differ by next to nothing may still fall in neighbouring brackets."""
SLOPE_ERROR = 0.15
"""Of the slope that turns an error in a ratio into one in intensity, as a share of it."""
NEAR = 2.0
"""A run whose ratio is within this factor of 1 tells of that limit state."""


def compare_with_exact(inputs: ReductionInput) -> dict[str, Variable]:
    """The variables of `audit.nc` for one model."""
    criteria, fast = inputs.criteria, [Run(*run) for run in inputs.design.details["fast"]]
    exact = inputs.runs(RERUN)
    drift = np.array([[criteria.demand(run, "drift") for run in runs] for runs in (fast, exact)])
    dcr = np.array([criteria.table(runs) for runs in (fast, exact)])
    compared = np.isfinite(dcr[:, 0]).all(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors, drift_errors = np.abs(dcr[0] / dcr[1] - 1)[:, compared], np.abs(drift[0] / drift[1] - 1)[compared]
    by_run = np.fmax.reduce([*errors, drift_errors], initial=0.0)
    errors = errors[np.isfinite(errors)]
    typical, worst = (float(np.median(errors)), errors.max()) if errors.size else (math.nan, math.nan)
    differing = int(((np.isinf(dcr[0, 0]) != np.isinf(dcr[1, 0])) & ~np.isnan(dcr[1, 0])).sum())
    capacities = _collapse_capacities(inputs)
    shifts = _shifts(dcr, capacities, inputs)
    flags = _run_flags(by_run, differing, int(np.isnan(dcr[1, 0]).sum()), len(fast)) + _capacity_flags(capacities)
    return {
        **numbered_coordinate("run", len(fast), "audited analysis"),
        **coordinate("speed", ("fast", "exact"), "solver setting"),
        **coordinate("limit_state", criteria.states, "limit state"),
        "record": Variable("run", [run.motion for run in fast], "ground motion"),
        "realization": Variable("run", [run.realization for run in fast], "model realization"),
        "im": Variable("run", [run.im for run in fast], "intensity", IM),
        "status": Variable("speed run", [[run.status for run in runs] for runs in (fast, exact)], "how it ended"),
        "drift": Variable("speed run", drift, "peak storey drift"),
        "dcr": Variable("speed limit_state run", dcr, "demand-to-capacity ratio; infinite on collapse"),
        **_search_variables(inputs, capacities),
        "typical_error": Variable("", typical, "median absolute relative error of the ratios, short of collapse"),
        "largest_error": Variable("", worst, "the largest such error"),
        "disagreements": Variable("", differing, "runs that collapse under one setting only"),
        "runs_off": Variable("", int((by_run > TOLERATED_ERROR).sum()), "runs with a drift or a ratio over 3% off"),
        "median_shift": Variable("limit_state", [s.value for s in shifts], "ln(exact median / fast median)"),
        "median_shift_error": Variable("limit_state", [s.error for s in shifts], "its standard error"),
        "flags": Variable("", "\n".join(flags), "reasons to doubt the fast results, one a line"),
    }


def _search_variables(inputs: ReductionInput, capacities: Array) -> dict[str, Variable]:
    if not (records := [result.task.motion for result in inputs.results_of(FAST_COLLAPSE)]):
        return {}
    return {
        **numbered_coordinate("search", len(records), "audited collapse capacity"),
        "search_record": Variable("search", records, "ground motion"),
        "collapse_capacity": Variable("speed search", capacities, "the intensity at collapse", IM),
    }


def _collapse_capacities(inputs: ReductionInput) -> Array:
    """By solver and search; NaN where a search found no bracket."""
    capacities = []
    for phase in (FAST_COLLAPSE, EXACT_COLLAPSE):
        crossings = [inputs.criteria.crossing(result.runs, COLLAPSE) for result in inputs.results_of(phase)]
        capacities.append([c.capacity if c.above and c.below[0] else math.nan for c in crossings])
    return np.array(capacities)


def _collapse_shift(capacities: Array) -> Shift:
    shifts = np.log(capacities[1] / capacities[0])
    return mean_shift(shifts[np.isfinite(shifts)], TOLERANCE / math.sqrt(6))


def _shifts(dcr: Array, capacities: Array, inputs: ReductionInput) -> list[Shift]:
    """A ratio that is too high by some factor puts the capacity too low by that factor over the slope."""
    details, shifts = inputs.design.details, []
    if not details["slopes"]:
        return [Shift()] * dcr.shape[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        for fast, exact, slope, share in zip(*np.log(dcr), details["slopes"], details["collapse_shares"]):
            distance = np.where(np.isfinite(fast - exact), np.abs(fast), np.nan)
            near = distance <= max(math.log(NEAR), np.fmin.reduce(distance, initial=np.inf) + math.log(NEAR) / 2)
            found = mean_shift((fast - exact)[near] / slope)
            of_ratios = Shift(found.value, math.hypot(found.error, SLOPE_ERROR * found.value))
            shifts.append(blended(of_ratios, _collapse_shift(capacities), share))
    return shifts


def _run_flags(errors: Array, differing: int, failed: int, runs: int) -> list[str]:
    found = []
    if off := int((errors > TOLERATED_ERROR).sum()):
        found.append(f"{off} with a drift or a ratio more than {TOLERATED_ERROR:.0%} off (at most {errors.max():.1%})")
    if differing:
        found.append(f"{differing} that differ on collapse")
    if failed:
        found.append(f"{failed} for which the exact solver gave no result")
    if not found:
        return []
    return [
        f"The audit of the fast solver found, among {runs} runs, {' and '.join(found)}. "
        "For single demands use `speed: exact`, or a smaller `max_step`."
    ]


def _capacity_flags(capacities: Array) -> list[str]:
    errors = np.abs(capacities[0] / capacities[1] - 1)
    if not (off := int((errors > TOLERATED_CAPACITY_ERROR).sum())):
        return []
    return [
        f"The audit of the fast solver found {off} of {len(errors)} collapse capacities more than "
        f"{TOLERATED_CAPACITY_ERROR:.0%} off (at most {np.nanmax(errors):.1%})."
    ]
