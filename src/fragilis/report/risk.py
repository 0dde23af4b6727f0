"""The section on `risk.nc`: annual rates, safety checks and costs."""

import math
from dataclasses import replace

import pandas as pd
import xarray as xr

from fragilis.drawing import Plot
from fragilis.report.cases import cases_of
from fragilis.report.fragility import CASE_HEADINGS, cases, with_interval, with_support
from fragilis.report.hazard import hazard_plots
from fragilis.report.numbers import exact, share
from fragilis.report.risk_figures import cost_plots, risk_plot
from fragilis.report.section import Section
from fragilis.report.table import Table, frame_of
from fragilis.results.folder import ResultFiles
from fragilis.study.schema import Study


def risk_section(files: ResultFiles) -> Section:
    if (risk := files.risk) is None:
        return Section("Risk")
    study, deciding = files.study, cases_of(files)
    decisions: list[Table | Plot] = [_safety_table(risk, study)] if study.risk.safety else []
    if study.costs:
        decisions += [_cost_table(risk, study), *cost_plots(risk, study.costs.life)]
    plots = [
        plot for name in study.models for plot in (*hazard_plots(files, deciding[name]), risk_plot(risk, study, name))
    ]
    return Section("Risk", [*decisions, *plots, _rate_table(risk, study), _robust_table(risk, study)])


def _rate_table(risk: xr.Dataset, study: Study) -> Table:
    headings = {
        **with_interval("rate", "rate (1/year)"),
        "rate_closed_form": "closed form",
        "probability": f"in {study.risk.years:g} years",
        "reliability_index": "reliability index",
        "extrapolated_share": "share extrapolated",
    }
    frame = frame_of(risk, cases(study), headings)
    title, first = "Annual rates of exceedance", f"{' '.join(frame.columns)} flagged"
    table = Table.extended("risk", title, with_support(frame, risk), CASE_HEADINGS | headings, first)
    return replace(table, formats={"probability": share, "extrapolated_share": share})


def _robust_table(risk: xr.Dataset, study: Study) -> Table:
    frame, headings = cases(study), {"rate_thesis": "of the unadjusted curve"}
    for column, sigmas in (("minus_2", -2), ("minus_1", -1), ("robust", 0), ("plus_1", 1), ("plus_2", 2)):
        frame[column] = frame_of(risk.sel(sigmas=sigmas), frame, ["rate_robust"])["rate_robust"]
        headings[column] = f"{sigmas:+}σ".replace("-", "−") if sigmas else "robust"
    frame = with_support(frame_of(risk, frame, ["rate_thesis"]), risk)
    return Table("robust", "Annual rates from the robust fragility", frame, CASE_HEADINGS | headings)


def _verdict(passes: float) -> str:
    """Of results from a release that knew no undecided check."""
    if math.isnan(passes):
        return "unknown"
    return "pass" if passes else "fail"


def _safety_table(risk: xr.Dataset, study: Study) -> Table:
    headings = {
        **with_interval("rate", "rate (1/year)"),
        "rate_allowed": "allowed",
        "demand_im": f"demand ({study.intensity.units})",
        "capacity_im": f"capacity ({study.intensity.units})",
        "demand_dcr": "factored demand",
        "capacity_dcr": "factored capacity",
        "confidence": "confidence",
    }
    checks = [
        (model, state, objective.return_period)
        for model in study.models
        for state, objective in study.risk.safety.items()
    ]
    frame = pd.DataFrame(checks, columns=["model", "limit_state", "return_period"])
    if "check" in risk:
        frame = frame_of(risk, frame, ["check", "decided_by"])
        frame = frame.rename(columns={"check": "verdict", "decided_by": "procedure"})
    else:
        frame["procedure"] = risk.attrs["deciding_procedure"]
        frame["verdict"] = frame_of(risk, frame, ["passes"])["passes"].map(_verdict)
    frame = with_support(frame_of(risk, frame, headings), risk)
    headings |= {"return_period": "return period (years)", "procedure": "by"}
    first = "model limit_state return_period demand_im capacity_im demand_dcr capacity_dcr confidence verdict flagged"
    table = Table.extended("safety", "Safety checks", frame, CASE_HEADINGS | headings, first)
    return replace(table, formats={"confidence": share, "return_period": exact}, idle={"capacity_dcr": 1.0})


def _cost_table(risk: xr.Dataset, study: Study) -> Table:
    assert study.costs
    initial, life = study.costs.initial, study.costs.life
    reference = min(initial, key=initial.__getitem__)
    priced = risk.sel(model=list(initial), life=life, reference=reference)
    frame = priced["cost"].to_pandas().rename_axis(columns=None).reset_index()
    frame["total"] = priced["total_cost"].values
    if "total_cost_lower" in priced:
        frame["total_lower"], frame["total_upper"] = (
            priced["total_cost_lower"].values,
            priced["total_cost_upper"].values,
        )
        frame["total_robust"] = priced["total_cost_robust"].sel(sigmas=0).values
        frame["probability_cheapest"] = priced["probability_cheapest"].values
    frame["break_even"] = priced["break_even"].where(priced["model"] != reference).values
    if "safety" in priced:
        frame["safety"] = priced["safety"].values
    else:
        frame["safety"] = [_verdict(safe) for safe in priced["safe"].values] if "safe" in priced else "not checked"
    headings = with_interval("total", "total") | {
        "total_robust": "robust",
        "probability_cheapest": "chance of being cheapest",
        "break_even": f"years to break even with {reference}",
    }
    first = "model initial repair downtime maintenance total break_even safety"
    table = Table.extended("costs", f"Expected cost over {life} years", frame, headings, first)
    return replace(table, formats={"probability_cheapest": share}, idle={"downtime": 0, "maintenance": 0})
