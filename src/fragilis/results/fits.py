"""Fits as a procedure's file holds them, and as they are reported once the audit and the other states are known."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from fragilis.fitting.bias import Shift, corrected
from fragilis.fitting.curve import NO_CURVE, PARAMETERS, Curve, Fragility, adopting, curve_of
from fragilis.fitting.joint import joint_fit, with_order_findings
from fragilis.procedures.design import generator
from fragilis.procedures.uncertainty import nominal_only
from fragilis.procedures.variables import (
    IM,
    Variable,
    coordinate,
    finding_variables,
    findings_in,
    interval_variables,
    numbered_coordinate,
)
from fragilis.results.dispersion import with_stated_dispersion
from fragilis.study.schema import Study
from fragilis.units import Array

EACH = "limit_state"
COMMON_ERRORS = 0.5
"""The share of audited runs that must be off for the audit's flags to go on every curve."""


def summary_variables(fits: Sequence[Fragility], confidence: float) -> dict[str, Variable]:
    return {
        "median": Variable(EACH, [fit.median for fit in fits], "intensity at a probability of 50%", IM),
        **interval_variables("median", EACH, [fit.median_interval(confidence) for fit in fits], IM),
        "beta": Variable(EACH, [fit.beta for fit in fits], "dispersion, ½ ln(IM84/IM16)"),
        **interval_variables("beta", EACH, [fit.beta_interval(confidence) for fit in fits]),
        **finding_variables(EACH, [fit.findings for fit in fits], "the curve"),
        "supported": Variable(EACH, [float(fit.supported) for fit in fits], "1 if no finding puts the band in doubt"),
    }


def stored_variables(fits: Sequence[Fragility], without: Sequence[Fragility], samples: int) -> dict[str, Variable]:
    """What `fit_of` reads back. `without` are the fits without the unconverged runs."""
    curves, rows, sampled = [curve_of(fit) for fit in fits], f"{EACH} parameter", f"{EACH} sample parameter"

    def filled(draws: Array) -> Array:
        return draws if len(draws) else np.tile(NO_CURVE, (samples, 1))

    variables = {
        **coordinate("parameter", PARAMETERS, "of the fragility; a lognormal has ln_a = −ln median, b = 1, sigma = β"),
        **numbered_coordinate("sample", samples, "posterior sample"),
        "parameters": Variable(rows, [fit.parameters for fit in fits], "the fitted curve; of a cloud, the thesis's"),
        "parameters_converged": Variable(
            rows, [fit.parameters for fit in without], "the same without unconverged runs"
        ),
        "posterior": Variable(sampled, [filled(fit.posterior) for fit in fits], "samples of those parameters"),
        "curve_parameters": Variable(rows, [curve.parameters for curve in curves], "the curve in use"),
        "curve_parameters_converged": Variable(
            rows, [curve_of(fit).parameters for fit in without], "without unconverged runs"
        ),
        "curve_link": Variable(EACH, [curve.link for curve in curves], "of its collapse part: logit or probit"),
        "median_offset": Variable(
            EACH, [c.median_offset for c in curves], "ln of the data's 50% point over the median"
        ),
    }
    if any(curve.samples is not fit.posterior for curve, fit in zip(curves, fits)):
        variables["curve_samples"] = Variable(
            sampled, [filled(c.samples) for c in curves], "samples of the curve in use"
        )
    if any(other.parameters != fit.parameters for other, fit in zip(without, fits) if not math.isnan(other.median)):
        variables["curve_samples_converged"] = Variable(
            sampled, [filled(curve_of(fit).samples) for fit in without], "the same without unconverged runs"
        )
    return variables


def fit_of(results: xr.Dataset, model: str, state: str, suffix: str = "") -> Fragility:
    """A fit from a procedure's file. With the suffix `_converged`, the one without the unconverged runs."""
    stored = results.sel(model=model, limit_state=state)

    def samples(name: str) -> Array:
        known = name in stored and np.isfinite(stored[name].values).any()
        return stored[name].values if known else np.empty((0, len(PARAMETERS)))

    posterior, in_use = samples("posterior"), samples("curve_samples")
    if suffix and len(without := samples(f"curve_samples{suffix}")):
        in_use = without
    findings = tuple(findings_in(stored["findings"].values))
    fit = Fragility(tuple(map(float, stored[f"parameters{suffix}"].values)), posterior, findings)
    curve = Curve(
        tuple(map(float, stored[f"curve_parameters{suffix}"].values)),
        in_use if len(in_use) else posterior,
        str(stored["curve_link"].item()),
        float(stored["median_offset"]),
    )
    return adopting(fit, curve)


def reported_fits(
    study: Study, results: xr.Dataset, model: str, label: str, audit: xr.Dataset | None, suffix: str = ""
) -> dict[str, Fragility]:
    """One procedure's curves for a model: audited, joined and widened as the study asks, and checked for order."""
    fits = {state: fit_of(results, model, state, suffix) for state in study.limit_states}
    # The audit concerns only curves that rest on time histories.
    if audit is not None and results["n_analyses"].sel(model=model):
        of_model = audit.sel(model=model)
        fits = {state: _audited(fit, of_model.sel(limit_state=state), study.seed) for state, fit in fits.items()}
    fits = joint_fit(fits, study.bands.confidence) if study.joint_fit else fits
    nominal = nominal_only(study, model, label)
    fits = {state: fit.with_findings(nominal) for state, fit in fits.items()}
    return with_order_findings(with_stated_dispersion(study, results, model, fits))


def _audited(fit: Fragility, audit: xr.Dataset, seed: int) -> Fragility:
    shift = Shift(float(audit["median_shift"]), float(audit["median_shift_error"]))
    fit = corrected(fit, shift, generator(seed, "audit"))
    common = audit["runs_off"] + audit["disagreements"] > COMMON_ERRORS * audit["im"].count()
    return fit.with_findings(findings_in(audit["findings"].values) if common and not math.isnan(fit.median) else [])
