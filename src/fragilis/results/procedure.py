"""`<procedure>.nc`: one procedure's fits and its own results, for every model."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import xarray as xr

from fragilis.errors import listed
from fragilis.fitting.curve import NO_CURVE, PARAMETERS, Fragility
from fragilis.fitting.variance import Split
from fragilis.procedures.interface import reduction_of
from fragilis.procedures.reduction import ReductionInput
from fragilis.procedures.runs import Run
from fragilis.procedures.variables import IM, Variable, coordinate, numbered_coordinate
from fragilis.results import netcdf
from fragilis.solver.analysis import FAILED

NOTABLE_SHIFT = 0.02
"""How far unconverged runs may move a median before it is flagged."""


def procedure_dataset(inputs: ReductionInput) -> xr.Dataset:
    """One model's part of the file."""
    study, criteria, options = inputs.study, inputs.criteria, inputs.study.procedures[inputs.label]
    found = reduction_of(options).reduce(options, inputs)
    counts, without = Counter(run.status for run in found.runs), found.fits
    if counts["unconverged"] and study.collapse.unconverged:
        leaving_out = replace(criteria, collapse=study.collapse.model_copy(update={"unconverged": False}))
        without = reduction_of(options).reduce(options, replace(inputs, criteria=leaving_out)).fits
    fits = [
        fit.flagged(
            [*_failure_flags(found.runs), *_unconverged_flags(counts, fit, without[state], study.collapse.unconverged)]
        )
        for state, fit in found.fits.items()
    ]
    samples, unknown = study.bands.samples, Split(math.nan, math.nan)
    splits = [found.splits.get(state, unknown) for state in found.fits]
    each = "limit_state"
    variables = {
        **coordinate(each, found.fits, "limit state"),
        **coordinate("parameter", PARAMETERS, "of the fragility; a lognormal has ln_a = −ln median, b = 1, sigma = β"),
        **numbered_coordinate("sample", samples, "posterior sample"),
        "median": Variable(each, [fit.median for fit in fits], "intensity at a probability of 50%", IM),
        "beta": Variable(each, [fit.beta for fit in fits], "dispersion, ½ ln(IM84/IM16)"),
        "beta_records": Variable(each, [split.records for split in splits], "its record-to-record part"),
        "beta_modelling": Variable(each, [split.modelling for split in splits], "its modelling part"),
        "flags": Variable(each, [netcdf.join_lines(fit.flags) for fit in fits], "reasons to doubt the fit, one a line"),
        "parameters": Variable(f"{each} parameter", [fit.parameters for fit in fits], "the fitted curve"),
        "parameters_converged": Variable(
            f"{each} parameter", [fit.parameters for fit in without.values()], "the same without unconverged runs"
        ),
        "posterior": Variable(
            f"{each} sample parameter",
            [fit.posterior if len(fit.posterior) else np.tile(NO_CURVE, (samples, 1)) for fit in fits],
            "samples of the curve",
        ),
        "demand_slope": Variable(each, [found.slopes.get(s, math.nan) for s in found.fits], "of ln DCR on ln IM"),
        "period": Variable("", inputs.period, "first period T1", "s"),
        "n_analyses": Variable("", len({run.key for run in found.runs}), "analyses that the fits rest on"),
        "n_unconverged": Variable("", counts["unconverged"], "those that did not converge"),
        "n_failed": Variable("", sum(counts[status] for status in FAILED), "those that crashed or timed out"),
        "notes": Variable("", netcdf.join_lines(found.notes), "advice, one piece a line"),
    }
    return netcdf.dataset(variables | found.variables, study)


def _failure_flags(runs: list[Run]) -> list[str]:
    failed = [run for run in runs if run.status in FAILED]
    if not failed:
        return []
    return [
        f"{len(failed)} of {len(runs)} analyses crashed or timed out, and the fit lacks them, which may bias it. "
        f"Cause: {listed(dict.fromkeys(run.cause for run in failed), 2)}."
    ]


def _unconverged_flags(counts: Counter[str], fit: Fragility, without: Fragility, counted: bool) -> list[str]:
    if not (count := counts["unconverged"]):
        return []
    if not counted:
        return [f"{count} unconverged run(s) are left out, which may make the building look safer than it is."]
    if math.isnan(fit.median) or abs(shift := without.median / fit.median - 1) <= NOTABLE_SHIFT:
        return []
    effect = "there is no curve" if math.isnan(shift) else f"the median moves by {shift:+.0%}, to {without.median:.3g}"
    return [f"{count} unconverged run(s) count as collapse; without them {effect}."]


def fit_of(results: xr.Dataset, model: str, state: str, variable: str = "parameters") -> Fragility:
    """A fit as a procedure's file holds it."""
    fit = results[[variable, "posterior", "flags"]].sel(model=model, limit_state=state)
    posterior = fit["posterior"].values
    sampled = posterior if np.isfinite(posterior).any() else posterior[:0]
    return Fragility(tuple(map(float, fit[variable].values)), sampled, tuple(netcdf.split_lines(fit["flags"])))
