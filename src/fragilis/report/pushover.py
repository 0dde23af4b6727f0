"""The tables and figures of `pushover.nc`: the curves, and a concrete frame's columns."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fragilis.drawing import COLOURS, MARKERS, Plot, key, legend, line_style, percent, point_at
from fragilis.files.names import slug
from fragilis.models.rc.frame import COLUMN_HEADINGS
from fragilis.report.section import Section
from fragilis.report.table import Table
from fragilis.results.folder import ResultFiles

_MILESTONES = ("first yield", "first ultimate", "first axial failure")
_DUCTILITY = {
    "vy": "Vy",
    "vmax": "Vmax",
    "vu": "Vu",
    "va": "Va",
    "ductility_ultimate": "μu",
    "ductility_axial": "μa",
}


def pushover_section(files: ResultFiles) -> Section:
    pushover = files.collected("pushover")
    return Section("Pushover", [] if pushover is None else [*pushover_plots(pushover), *pushover_tables(pushover)])


def pushover_tables(pushover: xr.Dataset) -> Iterator[Table]:
    frame, headings = pd.DataFrame({"model": pushover["model"].values, "peak": math.nan}), {"end": "ended at"}
    if "base_shear" in pushover:
        frame["peak"] = pushover["base_shear"].max("step").values
        for mark in pushover["mark"].values:
            frame[f"at {mark}"] = pushover["mark_base_shear"].sel(mark=mark).values
            headings[f"at {mark}"] = mark
    frame["end"] = pushover["end"].values
    yield Table("pushover", "Pushover base shears (kN)", frame, headings)
    if "mark" in pushover.dims and set(_MILESTONES) <= set(pushover["mark"].values):
        yield from ductility_tables(pushover)
    if "column" in pushover.dims:
        columns = pushover[list(COLUMN_HEADINGS)].to_dataframe(["model", "column"]).dropna(subset="vy").reset_index()
        yield Table("columns", "Columns", columns.astype({"storey": int, "line": int}), COLUMN_HEADINGS)


def ductility_tables(pushover: xr.Dataset) -> Iterator[Table]:
    """Miano (2017), Tables 6.2 and 6.3. A ductility is a peak storey drift over that at the first yield."""
    frames = pushover.isel(model=pushover["mark_drift"].sel(mark=_MILESTONES[0]).notnull().values)
    shear, drift = (frames[name].sel(mark=list(_MILESTONES)).values.T for name in ("mark_base_shear", "mark_drift"))
    values = [shear[0], frames["base_shear"].max("step").values, shear[1], shear[2], *(drift[1:] / drift[0])]
    frame = pd.DataFrame({"model": frames["model"].values} | dict(zip(_DUCTILITY, values)))
    headings = {name: f"{symbol} (kN)" if name.startswith("v") else symbol for name, symbol in _DUCTILITY.items()}
    title = "Base shear and ductility at the first yield (y), 20% strength loss (u) and axial failure (a) of a column"
    yield Table("ductility", title, frame, headings)
    if len(frame) > 1:
        ratios = frame.assign(**{name: frame[name] / frame[name][0] for name in _DUCTILITY})
        yield Table("ductility-ratios", f"The same, over those of {frame['model'][0]}", ratios[1:], _DUCTILITY)


def pushover_plots(pushover: xr.Dataset) -> Iterator[Plot]:
    if "base_shear" in pushover:
        caption = "Pushover curves under loads in proportion to mass times height."
        yield Plot("pushover", caption, partial(_draw_pushovers, pushover), 2, cell=(4.4, 3.1))
    if "column" not in pushover.dims:
        return
    for name in pushover["model"].values:
        columns = pushover.sel(model=name).dropna("column", subset=["vy"])
        if storeys := len(np.unique(columns["storey"])):
            caption = f"{name}: column backbones and categories, marked at yield, 20% strength loss and axial failure."
            yield Plot(f"backbones.{slug(name)}", caption, partial(_draw_backbones, columns), storeys, name)


def _draw_pushovers(pushover: xr.Dataset, axes: list[Any]) -> None:
    for panel, along, label in zip(
        axes, ("roof_displacement", "drift"), ("roof displacement (m)", "peak storey drift")
    ):
        for index, name in enumerate(pushover["model"].values):
            curve, style = pushover.sel(model=name), line_style(index)
            panel.plot(curve[along], curve["base_shear"], label=name if along == "drift" else None, **style)
            point_at(panel, curve[along].values[::3], curve["base_shear"].values[::3], names=name, joined=True)
            for i, mark in enumerate(zip(curve[f"mark_{along}"].values, curve["mark_base_shear"].values)):
                panel.plot(
                    *mark, MARKERS[i % len(MARKERS)], color=style["color"], markerfacecolor="white", markersize=6
                )
        panel.set(xlabel=label, ylabel="base shear (kN)", xlim=(0, None), ylim=(0, None))
    for i, name in enumerate(pushover["mark"].values):
        if pushover["mark_base_shear"].sel(mark=name).notnull().any():
            axes[1].plot([], [], MARKERS[i % len(MARKERS)], color="black", markerfacecolor="white", label=name)
    percent(axes[1].xaxis)
    key(axes)


def _draw_backbones(columns: xr.Dataset, axes: list[Any]) -> None:
    """Of the columns in a storey that have the same strengths, only the first is drawn."""
    for panel, storey in zip(axes, np.unique(columns["storey"])):
        row = columns.isel(column=(columns["storey"] == storey).values)
        _, firsts = np.unique(np.column_stack([row["vp"], row["vn"]]).round(1), axis=0, return_index=True)
        for index, first in enumerate(sorted(firsts)):
            column, colour = row.isel(column=first), COLOURS[index % len(COLOURS)]
            x, y = (column[name].dropna("vertex").values for name in ("backbone_rotation", "backbone_shear"))
            label = f"{column['column'].item()}, {column['category'].item()}"
            panel.plot(x, y, label=label, **line_style(index))
            for name, mark in zip(("theta_yield", "theta_ultimate", "theta_axial"), MARKERS):
                panel.plot(column[name], np.interp(column[name], x, y), mark, color=colour, markerfacecolor="white")
        panel.set(title=f"storey {storey:.0f}", xlabel="chord rotation", ylabel="shear (kN)")
        panel.set(xlim=(0, None), ylim=(0, None))
        legend(panel, loc="lower center", ncols=2)
