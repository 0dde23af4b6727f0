"""`risk.nc`: annual rates, demand hazard curves, safety checks and costs."""

import math

import numpy as np
import xarray as xr

from fragilis.fitting.curve import Fragility
from fragilis.procedures.reduction import DRIFT_LEVELS
from fragilis.procedures.variables import IM, Variable, coordinate
from fragilis.results import netcdf
from fragilis.results.decision import with_decision
from fragilis.results.procedure import fit_of
from fragilis.risk import rates, safety
from fragilis.risk.demand import closed_form_demand_rate, demand_rate
from fragilis.risk.hazard import HazardCurve
from fragilis.study.schema import Study

_ABOUT = {
    "rate": ("mean annual rate of exceedance, by convolution", "1/year"),
    "rate_lower": ("lower edge of its band", "1/year"),
    "rate_upper": ("upper edge of its band", "1/year"),
    "rate_closed_form": ("the same, with the hazard as a power law and the fragility as a lognormal", "1/year"),
    "k0": ("that power law's rate at unit intensity", "1/year"),
    "k": ("that power law's slope", "1"),
    "extrapolated_share": ("the share of the rate from beyond the hazard curve's range", "1"),
    "probability": ("of exceedance within `years`", "1"),
    "reliability_index": ("over the same time", "1"),
    "demand_im": ("DCFD demand: the intensity at the allowed rate", IM),
    "capacity_im": ("DCFD factored capacity", IM),
    "demand_dcr": ("DCFD factored demand, as a demand-to-capacity ratio", "1"),
    "capacity_dcr": ("DCFD factored capacity, as such a ratio", "1"),
    "confidence": ("SAC/FEMA confidence that the objective is met", "1"),
    "rate_at_confidence": ("SAC/FEMA rate at the objective's confidence, or at 90%", "1/year"),
    "passes": ("1 if the objective is met, 0 if not, NaN without an objective or a curve", "1"),
}


def risk_dataset(
    study: Study,
    hazards: dict[str, HazardCurve],
    fragility: xr.Dataset,
    procedures: dict[str, xr.Dataset],
    hazard_notes: list[str],
) -> xr.Dataset:
    im, by_model = fragility["im"].values, {}
    for name, hazard in hazards.items():
        by_procedure = {
            label: _assessed(
                study, hazard, procedures[label], name, fragility["flags"].sel(model=name, procedure=label)
            )
            for label in study.procedures_for(name)
        }
        curve = {
            **coordinate("im", im, study.intensity.label, IM),
            **coordinate("edge", ("lowest", "highest"), "end of a range"),
            "hazard": Variable("im", hazard.rate(im), "mean annual rate of exceeding the intensity", "1/year"),
            "hazard_range": Variable("edge", hazard.known, "where the hazard is not extrapolated", IM),
        }
        by_model[name] = netcdf.stacked(by_procedure, "procedure", "procedure").merge(netcdf.dataset(curve, study))
    content = netcdf.stacked(by_model, "model", "structural model").sel(procedure=list(study.procedures))
    return with_decision(content, study).assign_attrs(years=study.risk.years, notes=netcdf.join_lines(hazard_notes))


def _assessed(
    study: Study, hazard: HazardCurve, results: xr.Dataset, model: str, curve_flags: xr.DataArray
) -> xr.Dataset:
    of_model, rows, flags, robust = results.sel(model=model), [], [], []
    for state, slope in zip(study.limit_states, of_model["demand_slope"].values):
        fit = fit_of(results, model, state)
        rate = rates.convolve(fit, hazard, study.bands.confidence)
        row, found = {"rate": rate.value, "rate_lower": rate.lower, "rate_upper": rate.upper}, list(rate.flags)
        if not math.isnan(rate.value):
            row["k0"], row["k"] = law = rates.local_power_law(hazard, fit.median, fit.beta)
            row["rate_closed_form"] = rates.closed_form_rate(*law, fit.median, fit.beta)
            row["probability"] = float(rates.probability_in(np.array(rate.value), study.risk.years))
            row["reliability_index"] = float(rates.reliability_index(np.array(row["probability"])))
            row |= {"extrapolated_share": rate.extrapolated} | _safety(study, state, hazard, fit, slope, law)
        found += _safety_flags(study, state, hazard, row)
        rows.append(row)
        robust.append(rate.robust)
        flags.append(netcdf.join_lines([*netcdf.split_lines(curve_flags.sel(limit_state=state)), *found]))
    variables = {
        **coordinate("limit_state", study.limit_states, "limit state"),
        **coordinate("sigmas", range(-2, 3), "posterior standard deviations added to the robust fragility"),
        **{
            key: Variable("limit_state", [row.get(key, math.nan) for row in rows], *text)
            for key, text in _ABOUT.items()
        },
        "rate_robust": Variable("limit_state sigmas", robust, "the rate from the robust fragility", "1/year"),
        "flags": Variable("limit_state", flags, "reasons to doubt the rate or its fragility, one a line"),
    }
    if "drift_exceedance" in of_model:
        direct = demand_rate(hazard, of_model["drift_im"].values, of_model["drift_exceedance"].values)
        closed = closed_form_demand_rate(
            hazard, DRIFT_LEVELS, *(float(of_model[f"drift_{key}"]) for key in ("a", "b", "beta"))
        )
        variables |= coordinate("drift_level", DRIFT_LEVELS, "peak storey drift")
        variables["drift_rate"] = Variable("drift_level", direct, "annual rate of a larger drift", "1/year")
        variables["drift_rate_closed_form"] = Variable("drift_level", closed, "the same in closed form", "1/year")
    return netcdf.dataset(variables, study)


def _safety(
    study: Study, state: str, hazard: HazardCurve, fit: Fragility, slope: float, law: tuple[float, float]
) -> dict[str, float]:
    spec, objective = study.risk, study.risk.safety.get(state)
    slope, uncertainty = (
        slope if slope > 0 else 1.0,
        math.hypot(spec.beta_demand_uncertainty, spec.beta_capacity_uncertainty),
    )
    randomness, wanted = math.hypot(slope * fit.beta, spec.beta_capacity), objective and objective.confidence
    row = {
        "rate_at_confidence": rates.sac_rate(
            *law, 1.0, fit.median**-slope, slope, randomness, uncertainty, wanted or 0.9
        )
    }
    if objective:
        check = safety.check(
            hazard, 1 / objective.return_period, fit.median, fit.beta, slope, spec.beta_capacity, uncertainty
        )
        row |= vars(check) | {
            "passes": float(check.demand_im <= check.capacity_im and check.confidence >= (wanted or 0))
        }
    return row


def _safety_flags(study: Study, state: str, hazard: HazardCurve, row: dict[str, float]) -> list[str]:
    if "passes" not in row:
        return []
    flags, years = [], study.risk.safety[state].return_period
    if not hazard.known[0] * 0.98 <= row["demand_im"] <= hazard.known[1] * 1.02:
        flags.append(
            f"The intensity at {years:g} years, {row['demand_im']:.3g}, is extrapolated from the hazard curve."
        )
    if row["passes"] and row["rate"] * years > 1:
        flags.append(
            f"DCFD passes, but the convolved return period is {1 / row['rate']:.0f} years, short of {years:g}."
        )
    return flags
