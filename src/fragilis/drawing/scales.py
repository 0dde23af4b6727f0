"""Grid lines and numbers for a figure that is only saved.

Matplotlib makes five artists for each tick, which is half of the time that a small figure takes.
"""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from fragilis.drawing.style import Numbers

_GAP = 3.5 / 72


class _Scale(Artist):
    """Stands in for an axis of plain numbers along the left or the bottom of a panel."""

    zorder = 0.5

    def __init__(self, axis: Any) -> None:
        super().__init__()
        self._axis = axis

    def draw(self, renderer: Any) -> None:
        axis, panel, upright = self._axis, self._axis.axes, self._axis.axis_name == "y"
        low, high = sorted(axis.get_view_interval())
        ticks = [at for at in axis.get_majorticklocs() if low - 1e-9 * abs(low) <= at <= high + 1e-9 * abs(high)]
        along = panel.get_yaxis_transform() if upright else panel.get_xaxis_transform()
        if axis.get_tick_params().get("gridOn"):
            ends = np.repeat(ticks, 3), np.tile([0, 1, np.nan], len(ticks))
            style = {"color": rcParams["grid.color"], "linewidth": rcParams["grid.linewidth"]}
            Line2D(*(ends[::-1] if upright else ends), transform=along, figure=panel.figure, **style).draw(renderer)
        gap = ScaledTranslation(-_GAP * upright, -_GAP * (not upright), panel.figure.dpi_scale_trans)
        sides: Any = {"ha": "right", "va": "center_baseline"} if upright else {"ha": "center", "va": "top"}
        number = Text(size=rcParams["xtick.labelsize"], transform=along + gap, figure=panel.figure, **sides)
        for at in ticks:
            number.set_position((0, at) if upright else (at, 0))
            number.set_text(axis.get_major_formatter()(at))
            number.draw(renderer)
        axis.label.draw(renderer)


def draw_scales_directly(sheet: Any) -> None:
    """Any other axis, such as one of names or a second one on the right, is left to matplotlib."""
    for panel in sheet.axes:
        for axis in (panel.xaxis, panel.yaxis):
            plain = isinstance(axis.get_major_formatter(), Numbers) and axis.get_label_position() in ("left", "bottom")
            if plain and panel.axison and axis.get_visible():
                axis.set_visible(False)
                panel.add_artist(_Scale(axis))
