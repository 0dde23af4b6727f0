"""The table and figures of `fragility.nc`."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fragilis.drawing import BLUE, RED, Plot, intensity_label, legend, line_style, panels_by_state
from fragilis.files.names import slug
from fragilis.report.table import Table, frame_of
from fragilis.study.schema import Study

CASE_HEADINGS = {"limit_state": "limit state", "flagged": "warning"}


def cases(study: Study) -> pd.DataFrame:
    """A row for each model, limit state and procedure that applies to the model."""
    rows = [
        (model, state, label)
        for model in study.models
        for state, label in product(study.limit_states, study.procedures_for(model))
    ]
    return pd.DataFrame(rows, columns=["model", "limit_state", "procedure"])


def flagged(content: xr.Dataset, rows: pd.DataFrame) -> list[str]:
    return ["yes" if flags else "" for flags in frame_of(content, rows, ["flags"])["flags"]]


def with_support(frame: pd.DataFrame, content: xr.Dataset) -> pd.DataFrame:
    """After the procedure, add whether a row's numbers are supported, and whether it has a warning."""
    frame, at = frame.copy(), frame.columns.get_loc("procedure") + 1
    frame.insert(at, "flagged", flagged(content, frame))
    if "supported" in content:
        supported = frame_of(content, frame, ["supported"])["supported"]
        frame.insert(at, "supported", ["yes" if value == 1 else "no" for value in supported])
    return frame


def with_interval(name: str, heading: str) -> dict[str, str]:
    return {name: heading, f"{name}_lower": "from", f"{name}_upper": "to"}


def fragility_table(fragility: xr.Dataset, risk: xr.Dataset | None, study: Study) -> Table:
    headings = with_interval("median", f"median ({study.intensity.units})") | with_interval("beta", "β")
    if fragility["beta_modelling"].notnull().any():
        headings |= with_interval("beta_records", "β records") | with_interval("beta_modelling", "β modelling")
    headings["n_analyses"] = "analyses"
    if fragility["n_unconverged"].any():
        headings |= {"n_unconverged": "unconverged", "median_converged": "median without them"}
    frame = frame_of(fragility, cases(study), headings)
    if risk is not None:
        headings |= (rate := with_interval("rate", "rate (1/year)"))
        frame = frame_of(risk, frame, rate)
    title = f"Fragility in terms of {study.intensity.label}, with {study.bands.confidence:.0%} intervals"
    frame = with_support(frame, fragility if risk is None else risk)
    first = "median beta beta_records beta_modelling n_analyses n_unconverged median_converged rate flagged"
    return Table.extended("fragility", title, frame, CASE_HEADINGS | headings, f"model limit_state procedure {first}")


def leading_procedure(fragility: xr.Dataset, risk: xr.Dataset | None, study: Study) -> str:
    """The one that decides most, or without a hazard the one with the most supported curves."""
    if risk is not None:
        return str(risk.attrs["deciding_procedure"])
    known = fragility.get("supported", fragility["median"].notnull()).sum(["model", "limit_state"])
    return study.risk.procedure or str(known.idxmax("procedure").item())


def fragility_plots(
    fragility: xr.Dataset, procedures: dict[str, xr.Dataset], risk: xr.Dataset | None, study: Study
) -> Iterator[Plot]:
    states, leading = len(study.limit_states), leading_procedure(fragility, risk, study)
    if len(study.models) > 1:
        caption = f"Every model's fragility by {leading}, each against its own intensity measure."
        yield Plot("fragility", caption, partial(_draw_models, fragility.sel(procedure=leading), study), states)
    for name in study.models:
        caption = f"{name}: fragility by each procedure, with {study.bands.confidence:.0%} bands."
        if any("exceeded" in results for results in procedures.values()):
            caption += " Dots are the shares that exceed on the stripes."
        if fragility["n_unconverged"].sel(model=name).any() and study.collapse.unconverged:
            caption += " Thin dotted curves leave unconverged runs out."
        draw = partial(_draw_procedures, fragility, procedures, name, study)
        yield Plot(f"fragility.{slug(name)}", caption, draw, states)
        label = leading if leading in study.procedures_for(name) else study.procedures_for(name)[0]
        curves = fragility.sel(model=name, procedure=label)
        if curves["probability_robust"].notnull().any():
            caption = f"{name}: the robust fragility by {label}, with ±1 and ±2 standard deviations."
            yield Plot(f"robust.{slug(name)}", caption, partial(_draw_robust, curves, study), states)


def _draw_robust(fragility: xr.Dataset, study: Study, axes: list[Any]) -> None:
    for panel, curves in panels_by_state(fragility, axes):
        im, mean, std = curves["im"], curves["probability_robust"], curves["probability_std"]
        for count in (2, 1):
            edges = (mean - count * std).clip(0), (mean + count * std).clip(max=1)
            panel.fill_between(im, *edges, color=BLUE, alpha=0.3 / count, linewidth=0, label=f"±{count}σ")
        panel.plot(im, mean, color=BLUE, label="robust")
        panel.plot(im, curves["probability"], "--", color="black", linewidth=0.9, label="fitted")
        if "probability_thesis" in curves and abs(curves["probability_thesis"] - curves["probability"]).max() > 1e-3:
            panel.plot(im, curves["probability_thesis"], ":", color=RED, label="unadjusted")
        _label_axes(panel, curves, study)
    legend(max(axes, key=lambda panel: len(panel.lines)), loc="lower right")


def _draw_models(fragility: xr.Dataset, study: Study, axes: list[Any]) -> None:
    for panel, curves in panels_by_state(fragility, axes):
        _draw_curves(panel, curves, "model", study, bands=False)
    legend(axes[-1], loc="lower right")


def _draw_procedures(
    fragility: xr.Dataset, procedures: dict[str, xr.Dataset], model: str, study: Study, axes: list[Any]
) -> None:
    for panel, curves in panels_by_state(fragility.sel(model=model), axes):
        _draw_curves(panel, curves, "procedure", study, bands=True)
        for index, results in enumerate(procedures.values()):
            if "exceeded" in results and model in results["model"]:
                stripes = results.sel(model=model, limit_state=curves["limit_state"])
                shares = stripes["exceeded"] / stripes["n"]
                panel.plot(stripes["level"], shares, "o", markersize=4, color=line_style(index)["color"])
    legend(max(axes, key=lambda panel: len(panel.lines)), loc="lower right")


def _draw_curves(panel: Any, curves: xr.Dataset, dim: str, study: Study, *, bands: bool) -> None:
    im = curves["im"].values
    for index, name in enumerate(curves[dim].values):
        curve, style = curves.isel({dim: index}), line_style(index)
        if curve["probability"].notnull().any():
            panel.plot(im, curve["probability"], label=name, **style)
            if bands:
                panel.fill_between(
                    im,
                    curve["probability_lower"],
                    curve["probability_upper"],
                    color=style["color"],
                    alpha=0.1,
                    linewidth=0,
                )
            if bands and curve["n_unconverged"]:
                panel.plot(im, curve["probability_converged"], ":", color=style["color"], linewidth=0.9)
    _label_axes(panel, curves, study)


def _label_axes(panel: Any, curves: xr.Dataset, study: Study) -> None:
    ends = (curves["median"] * np.exp(np.clip(2.3 * curves["beta"], 0.3, 1.5))).values
    if not np.isfinite(ends).any():
        panel.text(0.5, 0.5, "the data support no curve", transform=panel.transAxes, ha="center")
    panel.set(xlabel=intensity_label(study.intensity), ylabel="probability of exceedance", ylim=(0, 1.01))
    panel.set_xlim(0, np.nanmax(ends) if np.isfinite(ends).any() else 1)
