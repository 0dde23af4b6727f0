"""The capacities against the oscillator's predictions, and the runs that found them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, GREY, Plot, legend, logarithmic, panels_by_state
from fragilis.procedures.adaptive.settings import Adaptive
from fragilis.procedures.figures import FigureInput

REFERENCES = ["Cochran, W. G. (1977). Sampling Techniques, 3rd edition. Wiley."]


def methods(options: Adaptive) -> str:
    return (
        "Each record's capacity was predicted by an oscillator on the pushover curve. The model was analysed under a "
        f"stratified sample of the records, which grew until the 95% interval of the {options.of} was within "
        f"±{100 * options.precision:g}% or the records ran out, and the predictions served as a control variate "
        "(Cochran 1977)."
    )


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "each capacity against its prediction. The closer they agree, the fewer records have to be analysed."
    yield Plot("predictions", caption, partial(_draw_predictions, inputs), inputs.limit_states)


def _draw_predictions(inputs: FigureInput, axes: list[Any]) -> None:
    for panel, state in panels_by_state(inputs.results, axes):
        predicted, capacity = state["predicted"].values, state["capacity"].values
        analysed = np.isfinite(capacity)
        ends = [np.nanmin([predicted, capacity]) / 1.1, np.nanmax([predicted, capacity]) * 1.1]
        panel.plot(ends, ends, color=GREY, linewidth=0.8)
        panel.plot(predicted[analysed], capacity[analysed], "o", color=BLUE, markersize=3.5, label="analysed")
        if not analysed.all():
            rest = predicted[~analysed]
            panel.plot(rest, np.full(len(rest), ends[0]), "|", color="black", label="predicted only")
        panel.set(xlabel=f"predicted {inputs.im_label}", ylabel=f"capacity, {inputs.im_label}")
        logarithmic(panel, "xy")
    legend(axes[0], loc="upper left")
