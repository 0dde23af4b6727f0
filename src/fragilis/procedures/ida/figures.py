"""The IDA curves with their percentiles, and the capacities."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, RED, Plot, legend
from fragilis.procedures.figures import FigureInput, draw_capacities, draw_ida_curves


def plots(inputs: FigureInput) -> Iterator[Plot]:
    if "drift_percentile" in inputs.results:
        caption = "IDA curves with the 16, 50 and 84% intensities at each drift, and the dispersion both ways round."
        yield Plot("curves", caption, partial(_draw_curves, inputs.results, inputs.im_label), 3)
    caption = "each curve's first crossing of the limit state."
    yield Plot("capacities", caption, partial(draw_capacities, inputs), inputs.limit_states)


def _draw_curves(results: xr.Dataset, im_label: str, axes: list[Any]) -> None:
    curves, given_im, given_drift = axes
    drift = results["drift"].values
    edge = 1.05 * np.max(drift[np.isfinite(drift)], initial=0.005)
    draw_ida_curves(curves, results["im"].values, drift, edge)
    for percent, style in zip(results["percentile"].values, ("--", "-", ":")):
        levels = results["im_percentile"].sel(percentile=percent)
        curves.plot(results["drift_level"], levels, style, color=BLUE, label=f"{percent}%")
    power = float(results["drift_a"]) * results["curve_im"] ** float(results["drift_b"])
    curves.plot(power, results["curve_im"], color=RED, linewidth=0.8, label="power law", scaley=False)
    curves.set(xlabel="peak storey drift", ylabel=im_label)
    legend(curves, loc="upper left")
    given_im.plot(results["curve_im"], results["drift_dispersion"], color=BLUE)
    given_im.set(xlabel=im_label, ylabel="dispersion of the drift", ylim=(0, None))
    given_drift.plot(results["drift_level"], results["im_dispersion"], color=BLUE)
    given_drift.set(xlabel="peak storey drift", ylabel="dispersion of the intensity", ylim=(0, None))
