"""The short curves, and the scale factors that they took."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import GREY, Plot, legend, logarithmic
from fragilis.procedures.figures import FigureInput, draw_capacities


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "each record from its unscaled run to its capacity."
    yield Plot("capacities", caption, partial(draw_capacities, inputs), inputs.limit_states)
    caption = "the scale factors used, and those at the capacities."
    yield Plot("scales", caption, partial(_draw_scales, inputs.results, inputs.im_label))


def _draw_scales(results: xr.Dataset, im_label: str, axes: list[Any]) -> None:
    (panel,) = axes
    scale = results["scale"].values
    im = np.broadcast_to(results["cloud_im"].values[:, None], scale.shape)
    panel.plot(im.ravel(), scale.ravel(), ".", color=GREY, markersize=3, label="analysis")
    for state, factors in zip(results["limit_state"].values, results["capacity_scale"].values):
        panel.plot(results["cloud_im"], factors, "o", markersize=3, label=state)
    panel.set(xlabel=f"unscaled {im_label}", ylabel="scale factor")
    logarithmic(panel, "xy")
    legend(panel)
