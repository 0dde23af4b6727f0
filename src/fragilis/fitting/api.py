"""The fits for results made in any program."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fragilis.errors import InputError
from fragilis.findings import (
    note,
)
from fragilis.fitting.capacities import fragility_of_curves
from fragilis.fitting.cloud import CloudFit, Regression, fit_of_cloud
from fragilis.fitting.curve import Fragility
from fragilis.fitting.posterior import Priors
from fragilis.fitting.stripes import fragility_by_record, records_from_counts, stripe_fragility
from fragilis.units import Array

REGRESSIONS = ("auto", "thesis", "censored")
_IF_INDEPENDENT = "If each stripe has records of its own, give same_records=False, or --different-records."


def fit_cloud(
    im: ArrayLike,
    dcr: ArrayLike,
    collapsed: ArrayLike | None = None,
    *,
    seed: int = 0,
    regression: str = "auto",
    lower_cut: float | None = None,
    upper_cut: float | None = None,
) -> Fragility:
    """The Cloud fragility. A run has collapsed if `collapsed` says so or its `dcr` is infinite.

    `regression` is `thesis` for the curve of Miano (2017), `censored` for a fit near the capacity, or `auto`, which
    fits near the capacity if the cloud does not follow one line. Ratios below `lower_cut` are left out, and those
    above `upper_cut` are censored.
    """
    return cloud_with_roles(im, dcr, collapsed, Regression(regression, lower_cut, upper_cut), seed).fragility


def cloud_with_roles(
    im: ArrayLike, dcr: ArrayLike, collapsed: ArrayLike | None, options: Regression, seed: int = 0
) -> CloudFit:
    intensities, demands = _demands(im, dcr, collapsed)
    _require(intensities > 0, "im must be positive")
    if options.regression not in REGRESSIONS:
        raise InputError(f"regression is {options.regression!r}; expected one of {', '.join(REGRESSIONS)}")
    if options.lower_cut is not None and not 0 < options.lower_cut < 1:
        raise InputError("the lower cut is a demand-to-capacity ratio, and must lie between 0 and 1")
    if options.upper_cut is not None and not 1 <= options.upper_cut < math.inf:
        raise InputError("the upper cut is a demand-to-capacity ratio, and must be 1 or more")
    if options.upper_cut and options.regression == "thesis":
        raise InputError("an upper cut censors the regression, which the thesis's does not; leave one of them out")
    return fit_of_cloud(intensities, demands, np.isinf(demands), Priors(), np.random.default_rng(seed), options)


def fit_ida(
    record: ArrayLike, im: ArrayLike, dcr: ArrayLike, collapsed: ArrayLike | None = None, *, seed: int = 0
) -> Fragility:
    """The IDA fragility from one entry a run, in any order. `record` says which curve a run belongs to."""
    intensities, demands = _demands(im, dcr, collapsed)
    _require((intensities > 0) | ((intensities == 0) & (demands == 0)), "im must be positive")
    names = np.asarray(record)
    if names.shape != intensities.shape:
        raise InputError("record, im and dcr must be lists of one length")
    curves: dict[str, dict[float, float]] = {}
    for name, intensity, demand in zip(names.tolist(), intensities.tolist(), demands.tolist()):
        if intensity and curves.setdefault(name, {}).setdefault(intensity, demand) != demand:
            raise InputError(f"the record {name!r} has two different results at im = {intensity:g}")
    return fragility_of_curves([list(c.items()) for c in curves.values()], Priors(), np.random.default_rng(seed))


def fit_msa(
    im: ArrayLike, n: ArrayLike, exceeded: ArrayLike, *, seed: int = 0, same_records: bool | None = None
) -> Fragility:
    """The MSA fragility from each stripe's intensity, number of runs and number of exceedances.

    `same_records` says whether one set of records was scaled to every stripe. Counts cannot show that, so unless it
    is false the band is the wider one, which holds either way.
    """
    intensities, runs, counts = _columns(im=im, n=n, exceeded=exceeded)
    _require(np.isfinite(intensities) & (intensities > 0), "im must be positive")
    _require(
        np.isfinite(runs) & (runs == np.round(runs)) & (counts == np.round(counts)), "n and exceeded must be counts"
    )
    _require((counts >= 0) & (counts <= runs), "exceeded must lie between 0 and n")
    rng = np.random.default_rng(seed)
    if same_records is False or not len(runs):
        return stripe_fragility(intensities, runs, counts, Priors(), rng)
    if runs.max() > 10_000:
        raise InputError(f"the band resamples up to 10,000 records that the stripes share. {_IF_INDEPENDENT}")
    fit = fragility_by_record(intensities, *records_from_counts(runs, counts), Priors(), rng)
    if same_records or math.isnan(fit.median):
        return fit
    return fit.with_findings(
        [note("shared-records", "The band allows for stripes that share records.", _IF_INDEPENDENT)]
    )


def _columns(**columns: ArrayLike) -> list[Array]:
    arrays = [np.asarray(values, dtype=float) for values in columns.values()]
    if any(array.ndim != 1 or array.shape != arrays[0].shape for array in arrays):
        raise InputError(f"{', '.join(columns)} must be lists of one length")
    return arrays


def _demands(im: ArrayLike, dcr: ArrayLike, collapsed: ArrayLike | None) -> tuple[Array, Array]:
    intensities, demands = _columns(im=im, dcr=dcr)
    if collapsed is not None:
        _, marks = _columns(im=im, collapsed=collapsed)
        _require((marks == 0) | (marks == 1), "collapsed must be 0 or 1")
        demands = np.where(marks == 1, np.inf, demands)
    _require(np.isfinite(intensities), "im must be a finite number")
    _require(demands >= 0, "dcr must be a number of 0 or more, unless the run is marked as collapsed")
    return intensities, demands


def _require(holds: ArrayLike, rule: str) -> None:
    if not np.all(holds):
        raise InputError(f"row {np.argmin(holds) + 1} of the data: {rule}")
