"""The figures and the table of `structures.nc`, in which a wrong reading of a model shows at a glance."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fragilis.drawing import BLUE, GREEN, GREY, RED, Plot, key
from fragilis.files.names import slug
from fragilis.report.section import Section
from fragilis.report.table import Table
from fragilis.results.folder import ResultFiles
from fragilis.results.netcdf import split_lines
from fragilis.units import Array

_OBLIQUE = np.array([[1.0, 0.0], [0.4, 0.25], [0.0, 1.0]])
"""Projects along, across and up onto the page. A plane frame is seen straight on."""
_MARKS = {
    "support": {"marker": "^", "color": "black", "markersize": 4, "label": "support"},
    "corner": {"marker": "s", "color": GREEN, "markersize": 3.5, "label": "corner drift"},
    "floor": {"marker": "o", "color": RED, "markersize": 5, "label": "drift"},
}
_MOST_TAGS = 13


def structure_section(files: ResultFiles) -> Section:
    structures = files.collected("structures")
    return Section("Structure", [] if structures is None else [*structure_plots(structures), reading_table(structures)])


def reading_table(structures: xr.Dataset) -> Table:
    rows = [
        (name, finding)
        for name, text in zip(structures["model"].values, structures["understood"].values)
        for finding in split_lines(text)
    ]
    frame = pd.DataFrame(rows, columns=["model", "finding"])
    return Table("scripts", "What was taken from each script, and what was passed over", frame, {})


def structure_plots(structures: xr.Dataset) -> Iterator[Plot]:
    for name in structures["model"].values:
        model = structures.sel(model=name)
        model = model.dropna("point", subset=["node"]).dropna("mode", subset=["mode_period"])
        model = model.dropna("line", subset=["line_points"])
        caption = (
            f"{name}: the model with the nodes at which drift is measured, and its first modes. It has "
            f"{float(model['mass']):,.4g} t of mass and, by free vibration, {float(model['damping']):.1%} damping. "
            "Members are drawn straight from node to node."
        )
        yield Plot(f"structure.{slug(name)}", caption, partial(_draw, model), 1 + model.sizes["mode"], name, (2.6, 3.0))


def _draw(model: xr.Dataset, axes: list[Any]) -> None:
    positions, lines = model["position"].values, model["line_points"].values.astype(int) - 1
    on_page, size = positions @ _OBLIQUE, np.ptp(positions, axis=0).max()
    _draw_lines(axes[0], on_page, lines, color="#666666", linewidth=0.9)
    for role, style in _MARKS.items():
        if (chosen := model["role"].values == role).any():
            axes[0].plot(*on_page[chosen].T, linestyle="none", clip_on=False, **style)
    floors = np.flatnonzero(model["role"].values == "floor")
    for point in floors[np.argsort(positions[floors, 2])][:: len(floors) // _MOST_TAGS + 1]:
        tag = f"{model['node'].values[point]:.0f}"
        side = {"xytext": (-4, 3), "ha": "right"} if on_page[point, 0] > on_page[:, 0].mean() else {"xytext": (4, 3)}
        axes[0].annotate(tag, on_page[point], textcoords="offset points", color=RED, fontsize=7.5, **side)
    axes[0].set_title("model and measured nodes")
    key(axes)
    for number, (panel, period, shape) in enumerate(
        zip(axes[1:], model["mode_period"].values, model["mode_shape"].values), 1
    ):
        _draw_lines(panel, on_page, lines, color=GREY, linewidth=0.6)
        _draw_lines(panel, (positions + 0.12 * size * shape) @ _OBLIQUE, lines, color=BLUE, linewidth=1.0)
        panel.set_title(f"mode {number}: {period:.3g} s")
    for panel in axes:
        panel.set_aspect("equal", adjustable="datalim")
        panel.set(xlabel="m", ylabel="m")
        panel.grid(False)


def _draw_lines(panel: Any, points: Array, lines: Any, **style: Any) -> None:
    breaks = np.full((len(lines), 1, 2), np.nan)
    panel.plot(*np.concatenate([points[lines], breaks], axis=1).reshape(-1, 2).T, **style)
