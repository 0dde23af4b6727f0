"""The cloud with its regression, and the residuals."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, GREY, RED, Plot, legend, logarithmic, panels_by_state
from fragilis.fitting.cloud import BOUND, LEFT_OUT, VALUE
from fragilis.procedures.figures import DCR_LABEL, FigureInput


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "the cloud with its 16, 50 and 84% curves. Collapse cases lie along the top."
    if "role" in inputs.results:
        caption += " The fragility rests on the values of the filled points."
    yield Plot("cloud", caption, partial(_draw_cloud, inputs), inputs.limit_states)
    fitted = inputs.results.isel(limit_state=np.isfinite(inputs.results["residual"].values).any(axis=1))
    if fitted.sizes["limit_state"]:
        caption = "the regression's residuals, with ±σ. A trend or a fan means that the power law does not hold."
        yield Plot("residuals", caption, partial(_draw_residuals, fitted, inputs.im_label), fitted.sizes["limit_state"])


def _draw_cloud(inputs: FigureInput, axes: list[Any]) -> None:
    for panel, state in panels_by_state(inputs.results, axes):
        dcr, im = state["dcr"].values, state["im"].values
        seen, collapsed = dcr[np.isfinite(dcr) & (dcr > 0)], np.isinf(dcr)
        top, bottom = 2 * np.max(seen, initial=1), np.min(seen, initial=0.5) / 2
        _draw_runs(panel, state)
        if collapsed.any():
            panel.plot(im[collapsed], np.full(collapsed.sum(), top), "^", color=RED, clip_on=False, label="collapse")
        for curve, style in zip(state["dcr_percentile"].values, ("--", "-", "--")):
            panel.plot(state["curve_im"], curve, style, color="black", linewidth=1)
        if np.isfinite(state["b"]):
            text = f"ln a = {float(state['ln_a']):.2f}\nb = {float(state['b']):.2f}\nσ = {float(state['sigma']):.2f}"
            panel.text(0.97, 0.04, text, transform=panel.transAxes, ha="right")
        panel.axhline(1, color=RED, linewidth=0.8)
        panel.set(xlabel=inputs.im_label, ylabel=DCR_LABEL, ylim=(bottom, top), xlim=state["curve_im"].values[[0, -1]])
        logarithmic(panel, "xy")
    legend(max(axes, key=lambda panel: len(panel.get_legend_handles_labels()[1])), loc="upper left")


def _draw_runs(panel: Any, state: xr.Dataset) -> None:
    dcr, im = state["dcr"].values, state["im"].values
    roles = state["role"].values if "role" in state else np.full(len(im), VALUE)
    for role, label, style in (
        (VALUE, "analysis", {"marker": "o", "color": BLUE}),
        (BOUND, "used as a bound", {"marker": "o", "color": BLUE, "markerfacecolor": "none", "markeredgewidth": 0.6}),
        (LEFT_OUT, "left out", {"marker": "x", "color": GREY}),
    ):
        if (chosen := roles == role).any():
            panel.plot(im[chosen], dcr[chosen], linestyle="", markersize=3.5, alpha=0.8, label=label, **style)
    if (roles == BOUND).any() and (roles == VALUE).any():
        ln_a, b = state["curve_parameters"].values[:2]
        ends = np.array([dcr[roles == VALUE].min() / 1.3, dcr[roles == VALUE].max() * 1.3])
        panel.plot(np.exp((np.log(ends) - ln_a) / b), ends, color=RED, linewidth=1.8, label="censored fit")


def _draw_residuals(results: xr.Dataset, im_label: str, axes: list[Any]) -> None:
    for panel, state in panels_by_state(results, axes):
        panel.plot(state["im"], state["residual"], "o", color=BLUE, markersize=3.5, alpha=0.7)
        for level, style in ((-1, "--"), (0, "-"), (1, "--")):
            panel.axhline(level * float(state["sigma"]), color="black", linestyle=style, linewidth=0.8)
        panel.set(xlabel=im_label, ylabel="residual of ln DCR")
        logarithmic(panel, "x")
