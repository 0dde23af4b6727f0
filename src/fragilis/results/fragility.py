"""`fragility.nc`: every model's curves by every procedure, on one grid of intensities."""

import math
from itertools import pairwise

import numpy as np
import xarray as xr

from fragilis.fitting.curve import Fragility
from fragilis.procedures.design import NominalModel
from fragilis.procedures.variables import IM, Variable, coordinate
from fragilis.results import netcdf
from fragilis.results.procedure import fit_of
from fragilis.study.schema import Study
from fragilis.units import Array

POINTS = 400
CROSSING = 0.02
"""How much likelier a worse limit state may be than a milder one before the curves are flagged."""
_COPIED = ("median", "beta", "beta_records", "beta_modelling", "n_analyses", "n_unconverged", "n_failed")


def fragility_dataset(
    study: Study,
    models: dict[str, NominalModel],
    procedures: dict[str, xr.Dataset],
    audit: xr.Dataset | None,
    record_notes: list[str],
) -> xr.Dataset:
    im, by_model = _intensity_grid(list(procedures.values())), {}
    for name, model in models.items():
        audit_flags = []
        if audit is not None and name in audit["model"].values:
            audit_flags = netcdf.split_lines(audit["flags"].sel(model=name))
        curves = {
            label: _curves(study, procedures[label], name, im, audit_flags) for label in study.procedures_for(name)
        }
        about = {
            "period": Variable("", model.period, "first period T1", "s"),
            "notes": Variable("", netcdf.join_lines(model.notes), "doubts about the model, one a line"),
        }
        by_model[name] = netcdf.stacked(curves, "procedure", "procedure").merge(netcdf.dataset(about, study))
    content = netcdf.stacked(by_model, "model", "structural model").sel(procedure=list(study.procedures))
    for name in ("n_analyses", "n_unconverged", "n_failed"):
        content[name] = content[name].fillna(0).astype(int).assign_attrs(content[name].attrs)
    return content.assign_attrs(record_notes=netcdf.join_lines(record_notes))


def _intensity_grid(procedures: list[xr.Dataset]) -> Array:
    """Wide enough for the tails of every curve."""
    medians = np.concatenate([results["median"].values.ravel() for results in procedures])
    betas = np.concatenate([results["beta"].values.ravel() for results in procedures])
    known = np.isfinite(medians * betas)
    spread = np.exp(np.clip(4 * betas[known], 1.0, 5.0))
    lowest, highest = np.min(medians[known] / spread, initial=0.05), np.max(medians[known] * spread, initial=3)
    return np.geomspace(lowest, highest, POINTS)


def _curves(study: Study, results: xr.Dataset, model: str, im: Array, audit_flags: list[str]) -> xr.Dataset:
    of_model = results.sel(model=model, drop=True)
    fits = {state: fit_of(results, model, state) for state in study.limit_states}
    without = [fit_of(results, model, state, "parameters_converged") for state in fits]
    crossings = _crossings(fits, im)
    if not of_model["n_analyses"]:  # the audit concerns only curves that rest on time histories
        audit_flags = []
    flags = [netcdf.join_lines([*fit.flags, *crossings.get(state, []), *audit_flags]) for state, fit in fits.items()]
    bands = np.array([fit.band(im, study.bands.confidence) for fit in fits.values()])
    sampled = (fit.sampled(im) for fit in fits.values())
    moments = np.array([(samples.mean(0), samples.std(0)) for samples in sampled])
    each, band = "limit_state im", f"edge of the {study.bands.confidence:.0%} band"
    variables = {
        **coordinate("limit_state", fits, "limit state"),
        **coordinate("im", im, study.intensity.label, IM),
        "probability": Variable(each, [fit.probability(im) for fit in fits.values()], "of reaching the limit state"),
        "probability_lower": Variable(each, bands[:, 0], f"lower {band}"),
        "probability_upper": Variable(each, bands[:, 1], f"upper {band}"),
        "probability_robust": Variable(each, moments[:, 0], "the robust fragility: the posterior mean"),
        "probability_std": Variable(each, moments[:, 1], "the posterior standard deviation"),
        "probability_converged": Variable(each, [fit.probability(im) for fit in without], "without unconverged runs"),
        "median_converged": Variable("limit_state", [fit.median for fit in without], "without unconverged runs", IM),
        "flags": Variable("limit_state", flags, "reasons to doubt the curve, one a line; empty if there is none"),
    }
    content = netcdf.dataset(variables, study)
    return content.assign({name: of_model[name].broadcast_like(of_model["median"]) for name in _COPIED})


def _crossings(fits: dict[str, Fragility], im: Array) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    ordered = sorted((state for state in fits if not math.isnan(fits[state].median)), key=lambda s: fits[s].median)
    for milder, worse in pairwise(ordered):
        excess = fits[worse].probability(im) - fits[milder].probability(im)
        if excess.max() > CROSSING:
            at = im[excess.argmax()]
            flag = f"The curves cross: {worse} is likelier than {milder} by {excess.max():.0%} at {at:.3g}."
            for state in (milder, worse):
                found.setdefault(state, []).append(flag)
    return found
