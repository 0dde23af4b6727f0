"""The degradation curves, the reliability index and the safety margin."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, RED, Plot, legend
from fragilis.procedures.figures import FigureInput, draw_ida_curves
from fragilis.procedures.lhs import figures as lhs_figures


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "the degradation index against intensity, the reliability index, and the safety margin Z."
    yield Plot("ssdi", caption, partial(_draw_degradation, inputs.results, inputs.im_label), 3)
    if "realization" in inputs.results["capacity"].dims:
        yield from lhs_figures.plots(inputs)


def _draw_degradation(results: xr.Dataset, im_label: str, axes: list[Any]) -> None:
    curves, reliability, margin = axes
    draw_ida_curves(curves, results["im"].values, results["ssdi"].values, 1.0)
    curves.plot(np.ones(results.sizes["curve"]), results["collapse_intensity"], "_", color=RED, clip_on=False)
    curves.set(xlabel="secant stiffness degradation index", ylabel=im_label)
    reliability.plot(results["curve_im"], results["reliability_index"], color=BLUE)
    reliability.set(xlabel=im_label, ylabel="reliability index")
    margin.plot(results["index"], results["margin_mean"], color=BLUE, label="mean")
    margin.plot(results["index"], results["margin_variance"], color=RED, label="variance")
    margin.set(xlabel="secant stiffness degradation index", ylabel="Z = ln Yc − ln y", xlim=(0, 1))
    legend(margin)
