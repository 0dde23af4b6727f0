"""The tornado diagram."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, COLOURS, Plot, key, panels_by_state
from fragilis.procedures.figures import FigureInput
from fragilis.procedures.mvfosm.settings import Mvfosm
from fragilis.procedures.references import LIEL_2009

REFERENCES = [LIEL_2009]
_MOST_VARIABLES = 20


def methods(options: Mvfosm) -> str:
    return (
        "The mean-value first-order second-moment method (Liel et al. 2009) estimated the effect of the modelling "
        f"uncertainty by moving one variable at a time {options.shift:g} standard deviations down and up."
    )


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "the median capacity with one variable at a time moved down or up."
    yield Plot("tornado", caption, partial(_draw_tornado, inputs), inputs.limit_states)


def _draw_tornado(inputs: FigureInput, axes: list[Any]) -> None:
    of_this_model = inputs.results["value"].notnull().any("realization").values
    for panel, state in panels_by_state(inputs.results.isel(variable=of_this_model), axes):
        base, low, high = float(state["median_base"]), state["median_low"].values, state["median_high"].values
        order = np.argsort(np.nan_to_num(np.abs(high - low)))[-_MOST_VARIABLES:]
        rows = np.arange(len(order))
        for medians, offset, colour, label in (
            (low, 0.2, BLUE, "down (lower bar)"),
            (high, -0.2, COLOURS[4], "up (upper bar)"),
        ):
            change = np.nan_to_num(medians[order] - base)
            panel.barh(rows - offset, change, 0.4, np.nan_to_num(base), color=colour, label=label)
        panel.axvline(np.nan_to_num(base), color="black", linewidth=0.8)
        panel.set_yticks(rows, state["variable"].values[order])
        panel.set(xlabel=f"median capacity, {inputs.im_label}")
        panel.use_sticky_edges = False
    key(axes)
