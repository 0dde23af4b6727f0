"""The tables and figures of `risk.nc`: annual rates, safety checks and costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fragilis.drawing import GREY, Plot, intensity_label, legend, line_style, logarithmic
from fragilis.files.names import slug
from fragilis.report.fragility import CASE_HEADINGS, cases, with_interval, with_support
from fragilis.report.numbers import exact, share
from fragilis.report.section import Section
from fragilis.report.table import Table, frame_of
from fragilis.results.folder import ResultFiles
from fragilis.study.schema import Study


def risk_section(files: ResultFiles) -> Section:
    if (risk := files.risk) is None:
        return Section("Risk")
    return Section("Risk", [*risk_plots(risk, files.study), *risk_tables(risk, files.study)])


def risk_tables(risk: xr.Dataset, study: Study) -> Iterator[Table]:
    if study.risk.safety:
        yield _safety_table(risk, study)
    if study.costs:
        yield _cost_table(risk, study)
    yield _rate_table(risk, study)
    yield _robust_table(risk, study)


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
    return replace(table, formats={"probability_cheapest": share})


def risk_plots(risk: xr.Dataset, study: Study) -> Iterator[Plot]:
    if study.costs and risk["total_cost"].notnull().any():
        life = study.costs.life
        caption = "Expected life-cycle cost, dashed for an option that is not shown to be safe, "
        caption += f"and its parts at {life} years."
        yield Plot("costs", caption, partial(_draw_costs, risk, life), 2)
    for name in study.models:
        of_model = risk.sel(model=name)
        caption = (
            f"{name}: the hazard, dashed where it is extrapolated; the annual rates with their bands, "
            "hollow where they are not supported, the closed forms (×) and any objectives (bars)"
        )
        has_drifts = "drift_rate" in of_model and bool(of_model["drift_rate"].notnull().any())
        caption += "; and the demand hazard, direct (solid) and in closed form (dashed)." if has_drifts else "."
        yield Plot(f"risk.{slug(name)}", caption, partial(_draw_risk, of_model, study), 2 + has_drifts, name)


def _draw_risk(risk: xr.Dataset, study: Study, axes: list[Any]) -> None:
    _draw_hazard(axes[0], risk, study)
    _draw_rates(axes[1], risk, study)
    if len(axes) > 2:
        _draw_demand_hazard(axes[2], risk, study)
    for panel in axes:
        panel.set(ylabel="annual rate of exceedance")
        logarithmic(panel, "y", scientific=True)


def _draw_hazard(panel: Any, risk: xr.Dataset, study: Study) -> None:
    hazard = risk["hazard"].where((risk["hazard"] < 1) & (risk["hazard"] > 1e-7))
    lowest, highest = risk["hazard_range"].values
    panel.plot(risk["im"], hazard, "--", color="black", linewidth=0.8)
    panel.plot(risk["im"], hazard.where((risk["im"] >= lowest) & (risk["im"] <= highest)), color="black")
    panel.set(xlabel=intensity_label(study.intensity))
    logarithmic(panel, "x")


def _draw_rates(panel: Any, risk: xr.Dataset, study: Study) -> None:
    states, count = np.arange(len(study.limit_states)), len(study.procedures)
    for index, label in enumerate(study.procedures):
        rates, x = risk.sel(procedure=label), states + 0.7 * ((index + 0.5) / count - 0.5)
        if rates["rate"].notnull().any():
            colour = line_style(index)["color"]
            panel.vlines(x, rates["rate_lower"], rates["rate_upper"], color=colour)
            panel.plot(x, rates["rate"], "o", color=colour, markersize=4, label=label)
            if "supported" in rates:
                panel.plot(x, rates["rate"].where(rates["supported"] == 0), "o", color="white", markersize=2.5)
            panel.plot(x, rates["rate_closed_form"], "x", color=colour, markersize=5)
    for at, state in enumerate(study.limit_states):
        if objective := study.risk.safety.get(state):
            panel.hlines(1 / objective.return_period, at - 0.45, at + 0.45, color="black", linewidth=1)
    panel.set_xticks(states, list(study.limit_states))
    room_for_legend = 1 if len(states) == 1 else 0  # the rates of one state leave no corner free
    panel.set_xlim(-0.5, len(states) - 0.5 + room_for_legend)
    legend(panel, loc="upper right")


def _draw_demand_hazard(panel: Any, risk: xr.Dataset, study: Study) -> None:
    for index, label in enumerate(study.procedures):
        curves, colour = risk.sel(procedure=label), line_style(index)["color"]
        panel.plot(curves["drift_level"], curves["drift_rate"], color=colour)
        closed = curves["drift_rate_closed_form"].where(curves["drift_rate"].notnull())
        panel.plot(curves["drift_level"], closed, "--", color=colour, linewidth=0.9)
    panel.set(xlabel="peak storey drift")
    logarithmic(panel, "x")


def _draw_costs(risk: xr.Dataset, life: int, axes: list[Any]) -> None:
    curves, parts = axes
    priced = risk.isel(model=risk["total_cost"].notnull().all("life").values)
    for index, name in enumerate(priced["model"].values):
        option = priced.sel(model=name)
        style = "-" if option.get("safe", 1) == 1 else "--"
        curves.plot(option["life"], option["total_cost"], style, color=line_style(index)["color"], label=name)
    curves.axvline(life, color=GREY, linewidth=0.8)
    curves.set(xlabel="remaining life (years)", ylabel="expected cost", xlim=(0, None))
    costs, rows = priced["cost"].sel(life=life), np.arange(priced.sizes["model"])
    for index, part in enumerate(costs["part"].values):
        left = costs.isel(part=slice(index)).sum("part")
        parts.barh(
            rows, costs.sel(part=part), 0.6, left, color=("#444444", "#D55E00", "#E69F00", GREY)[index], label=part
        )
    parts.set_yticks(rows, priced["model"].values)
    parts.set(xlabel="expected cost", ylim=(len(rows) - 0.5, -1.2))
    legend(curves)
    legend(parts, ncols=4, loc="upper left", columnspacing=0.8, handlelength=1)
