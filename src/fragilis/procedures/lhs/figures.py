"""The capacities of each realization."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, GREY, Plot, panels_by_state
from fragilis.procedures.figures import FigureInput


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "the capacity under each record, and the geometric mean, of the realizations in order of that mean."
    yield Plot("realizations", caption, partial(_draw_realizations, inputs), inputs.limit_states)


def _draw_realizations(inputs: FigureInput, axes: list[Any]) -> None:
    for panel, state in panels_by_state(inputs.results, axes):
        capacity = state["capacity"].dropna("realization", how="all")
        mean = np.exp(np.nanmean(np.log(capacity.values), axis=1))
        rank = mean.argsort().argsort() + 1
        ranks = np.broadcast_to(rank[:, None], capacity.shape)
        panel.plot(ranks.ravel(), capacity.values.ravel(), ".", color=GREY, markersize=3, rasterized=True)
        panel.plot(rank, mean, "o", color=BLUE, markersize=4)
        panel.set(xlabel="realization", ylabel=f"capacity, {inputs.im_label}", ylim=(0, None))
        panel.locator_params(axis="x", integer=True)
