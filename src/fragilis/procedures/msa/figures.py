"""The stripes, and how well each selected suite matches its target."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, GREEN, GREY, RED, Plot, legend, logarithmic, panels_by_state
from fragilis.procedures.figures import DCR_LABEL, FigureInput

_LARGEST_DCR = 3.0
_MOST_SUITES = 9


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = (
        "the stripes, with how many runs exceed the limit state. "
        f"Ratios above {_LARGEST_DCR:g} and collapses lie at the edge."
    )
    yield Plot("stripes", caption, partial(_draw_stripes, inputs), inputs.limit_states)
    if "target_median" in inputs.results:
        shown = np.unique(np.linspace(0, inputs.results.sizes["level"] - 1, _MOST_SUITES).round().astype(int))
        caption = "the conditional spectrum with ±2σ, the selected records and their geometric mean."
        yield Plot("selection", caption, partial(_draw_suites, inputs.results.isel(level=shown)), len(shown))


def _draw_stripes(inputs: FigureInput, axes: list[Any]) -> None:
    levels = inputs.results["level"].values
    for panel, state in panels_by_state(inputs.results, axes):
        for level, dcr, exceeded, n in zip(levels, state["dcr"].values, state["exceeded"].values, state["n"].values):
            for chosen, colour in ((dcr < 1, BLUE), (dcr >= 1, RED)):
                shown = np.minimum(dcr[chosen], _LARGEST_DCR)
                panel.plot(shown, np.full(len(shown), level), "o", color=colour, markersize=3, alpha=0.5)
            panel.text(_LARGEST_DCR * 1.04, level, f"{exceeded:.0f}/{n:.0f}", va="center", fontsize=8)
        panel.axvline(1, color="black", linewidth=0.8)
        panel.set(xlabel=DCR_LABEL, ylabel=inputs.im_label, xlim=(0, _LARGEST_DCR * 1.25), ylim=(0, 1.1 * levels[-1]))


def _draw_suites(results: xr.Dataset, axes: list[Any]) -> None:
    for index, panel in enumerate(axes):
        _draw_suite(panel, results.isel(level=index))
    legend(axes[0])


def _draw_suite(panel: Any, stripe: xr.Dataset) -> None:
    periods, spectra = stripe["spectral_period"].values, stripe["spectrum"].dropna("slot", how="all").values
    for sigmas, style in ((-2, "--"), (0, "-"), (2, "--")):
        target = stripe["target_median"] * np.exp(sigmas * stripe["target_beta"])
        panel.plot(periods, target, style, color=RED, linewidth=1.2, zorder=3, label=None if sigmas else "target")
    if len(spectra):
        panel.plot(periods, spectra.T, color=GREY, linewidth=0.5)
        panel.plot(periods, np.exp(np.log(spectra).mean(axis=0)), color=GREEN, zorder=4, label="selection")
    panel.set(title=f"{float(stripe['level']):g} g, {len(spectra)} records", xlabel="period (s)", ylabel="Sa (g)")
    logarithmic(panel, "xy")
