"""The response histories of one analysis."""

from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, Plot, legend, line_style, whole_numbers


def histories_plot(series: dict[str, Any]) -> Plot:
    """`series` are by time, direction and floor."""
    return Plot("histories", "The response histories.", partial(_draw_histories, series), 6)


def _draw_histories(series: dict[str, Any], axes: list[Any]) -> None:
    ground, roof, drifts, floors, loops, profile = axes
    time, drift = series["time"], series["drift"]
    for direction in range(drift.shape[1]):
        style = {"linewidth": 0.7, **line_style(direction)}
        ground.plot(time, series["ground_acceleration"][:, direction], **style)
        roof.plot(time, series["roof_displacement"][:, direction], **style)
        floors.plot(time, series["floor_acceleration"][:, direction, -1], **style)
        loops.plot(series["roof_displacement"][:, direction], series["base_shear"][:, direction], **style)
    peaks = np.abs(drift).max(axis=0)
    direction, storey = np.unravel_index(peaks.argmax(), peaks.shape)
    drifts.plot(time, drift[:, direction, storey], color=BLUE, linewidth=0.7, label=f"storey {storey + 1}")
    profile.barh(np.arange(peaks.shape[1]) + 1, peaks.max(axis=0), color=BLUE)
    labels = ("ground acceleration (g)", "roof displacement (m)", "drift", "roof acceleration (g)")
    for panel, label in zip((ground, roof, drifts, floors), labels):
        panel.set(xlabel="time (s)", ylabel=label)
    loops.set(xlabel="roof displacement (m)", ylabel="base shear (kN)")
    profile.set(xlabel="peak drift", ylabel="storey")
    whole_numbers(profile.yaxis)
    legend(drifts)
