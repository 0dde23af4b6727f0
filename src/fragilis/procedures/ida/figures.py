"""The IDA curves with their percentiles, and the capacities."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, RED, Plot, key, percent
from fragilis.procedures.figures import FigureInput, draw_capacities, draw_ida_curves
from fragilis.procedures.ida.settings import Ida
from fragilis.procedures.references import VAMVATSIKOS_2002
from fragilis.procedures.wording import scaled_by

REFERENCES = [VAMVATSIKOS_2002]


def methods(options: Ida) -> str:
    return (
        "In the incremental dynamic analysis (Vamvatsikos and Cornell 2002), each record was scaled "
        f"{scaled_by(options)}. A lognormal was fitted to the intensities at which the curves first reached each limit "
        "state."
    )


def plots(inputs: FigureInput) -> Iterator[Plot]:
    if "drift_percentile" in inputs.results:
        caption = "IDA curves with the 16, 50 and 84% intensities at each drift, and the dispersion both ways round."
        yield Plot("curves", caption, partial(_draw_curves, inputs), 3)
    caption = "each curve's first crossing of the limit state."
    yield Plot("capacities", caption, partial(draw_capacities, inputs), inputs.limit_states)


def _draw_curves(inputs: FigureInput, axes: list[Any]) -> None:
    (curves, given_im, given_drift), results, im_label = axes, inputs.results, inputs.im_label
    drift = results["drift"].values
    edge = 1.05 * np.max(drift[np.isfinite(drift)], initial=0.005)
    draw_ida_curves(curves, results["im"].values, drift, edge, inputs.curve_numbers())
    drifts, im = results["drift_level"].values, results["curve_im"].values
    for level, values, style in zip(results["percentile"].values, results["im_percentile"].values, ("--", "-", ":")):
        curves.plot(drifts, values, style, color=BLUE, label=f"{level}%")
    curves.plot(
        results["drift_a"].item() * im ** results["drift_b"].item(),
        im,
        color=RED,
        linewidth=0.8,
        label="power law",
        scaley=False,
    )
    curves.set(xlabel="peak storey drift", ylabel=im_label)
    given_im.plot(im, results["drift_dispersion"].values, color=BLUE)
    given_im.set(xlabel=im_label, ylabel="dispersion of the drift", ylim=(0, None))
    given_drift.plot(drifts, results["im_dispersion"].values, color=BLUE)
    given_drift.set(xlabel="peak storey drift", ylabel="dispersion of the intensity", ylim=(0, None))
    percent(curves.xaxis)
    percent(given_drift.xaxis)
    key(axes)
