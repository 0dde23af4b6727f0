"""The capacities of each realization."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, GREY, Plot, panels_by_state, whole_numbers
from fragilis.procedures.figures import FigureInput, point_at_capacities
from fragilis.procedures.lhs.settings import Lhs
from fragilis.procedures.references import MIANO_2017
from fragilis.procedures.wording import drawn_by, scaled_by

REFERENCES = [MIANO_2017]


def methods(options: Lhs) -> str:
    count = f"{options.realizations} " if options.realizations else ""
    return (
        f"To allow for modelling uncertainty (Miano 2017), each record was scaled {scaled_by(options)} on {count}"
        f"realizations of the model, {drawn_by(options.sampling, options.table)}, and the capacities were pooled."
    )


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "the capacity under each record, and the geometric mean, of the realizations in order of that mean."
    yield Plot("realizations", caption, partial(_draw_realizations, inputs), inputs.limit_states)


def _draw_realizations(inputs: FigureInput, axes: list[Any]) -> None:
    for panel, state in panels_by_state(inputs.results, axes):
        capacity = state["capacity"].dropna("realization", how="all")
        mean = np.exp(np.nanmean(np.log(capacity.values), axis=1))
        rank = mean.argsort().argsort() + 1
        ranks = np.broadcast_to(rank[:, None], capacity.shape)
        panel.plot(ranks.ravel(), capacity.values.ravel(), ".", color=GREY, markersize=3)
        nearest = inputs.numbers(capacity["record"].values, capacity.values, capacity["realization"].values[:, None])
        point_at_capacities(panel, ranks, capacity.values, nearest)
        panel.plot(rank, mean, "o", color=BLUE, markersize=4)
        panel.set(xlabel="realization", ylabel=f"capacity, {inputs.im_label}", ylim=(0, None))
        whole_numbers(panel.xaxis)
