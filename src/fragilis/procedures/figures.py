"""What a procedure's figures are drawn from, and the drawings that several procedures share."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, GREY, RED, legend, panels_by_state
from fragilis.procedures.numbering import AnalysisNumbers

DCR_LABEL = "demand-to-capacity ratio"


@dataclass(frozen=True)
class FigureInput:
    """One model's part of the procedure's NetCDF file, and of `pushover.nc` if the procedure needs a pushover."""

    results: xr.Dataset
    im_label: str
    numbers: AnalysisNumbers
    pushover: xr.Dataset | None = None

    @property
    def limit_states(self) -> int:
        return self.results.sizes["limit_state"]


def draw_ida_curves(panel: Any, im: np.ndarray, demand: np.ndarray, edge: float) -> None:
    """IDA curves from the origin; one that collapses runs flat to the edge."""
    xs, ys = [], []
    for levels, values in zip(im, demand):
        known = ~np.isnan(levels * values)
        x, y = np.append(0, values[known]), np.append(0, levels[known])
        if np.isinf(x).any():
            end = int(np.isinf(x).argmax())
            x, y = np.append(x[:end], 2 * edge), np.append(y[:end], y[end - 1])
        xs += [*x, np.nan]
        ys += [*y, np.nan]
    panel.plot(xs, ys, color=GREY, linewidth=0.6)
    panel.set(xlim=(0, edge), ylim=(0, None))


def draw_capacities(inputs: FigureInput, axes: list[Any]) -> None:
    """Each curve up to its capacity, with the record's unscaled run if the results name it."""
    for panel, state in panels_by_state(inputs.results, axes):
        used, censored = np.isfinite(state["capacity"].values), state["censored"].values == 1
        dcr, im, capacity = state["dcr"].values, state["im"].values, state["capacity"].values
        draw_ida_curves(panel, im[used], dcr[used], 2.0)
        if "cloud_im" in state:
            start = np.isclose(im, state["cloud_im"].values[:, None])
            panel.plot(dcr[start], im[start], "o", color=BLUE, markersize=3, label="unscaled")
        for chosen, mark, label in ((used & ~censored, "_", "capacity"), (censored, "^", "lower bound")):
            if chosen.any():
                panel.plot(np.ones(chosen.sum()), capacity[chosen], mark, color=RED, markersize=7, label=label)
        panel.set(xlabel=DCR_LABEL, ylabel=inputs.im_label, ylim=(0, 1.3 * np.max(capacity[used], initial=0.1)))
    legend(axes[0], loc="upper left")
