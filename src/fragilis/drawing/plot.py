"""A figure as a grid of cells of one size, which needs no layout pass and can be cut up for a narrow screen."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from fragilis.drawing.style import Numbers, labelled, shortened, styled
from fragilis.units import Array

# Lengths are in inches.
CELL, LONE_CELL = (3.5, 2.8), (4.4, 3.1)
_TOP, _BOTTOM, _RIGHT = 0.3, 0.48, 0.2
_CHARACTER, _AXIS_LABEL, _KEY_ROW, _KEY_HANDLE = 0.069, 0.3, 0.16, 0.45
_MOST_ACROSS = 3
_LONGEST_TICK = 22


class Box(NamedTuple):
    """A part of a figure, from its top left corner (inches)."""

    left: float
    top: float
    width: float
    height: float


class Target(NamedTuple):
    """Marks, or one curve, that a reader can point at. Coordinates are the panel's own."""

    panel: Any
    x: Array
    y: Array
    analyses: Any
    """Each point's number in analyses.nc, or −1."""
    names: Any
    joined: bool


class Sheet(Figure):
    """A figure that knows its cells, and what can be pointed at in them."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.cells: list[Box] = []
        self.targets: list[Target] = []
        self.key: dict[str, Any] = {}

    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure as a picture only after pyplot has drawn something."""
        png = io.BytesIO()
        with styled():
            self.savefig(png, format="png")
        return png.getvalue()


def point_at(
    panel: Any, x: ArrayLike, y: ArrayLike, *, analyses: ArrayLike = -1, names: Any = "", joined: bool = False
) -> None:
    """Let the page name these marks, or this curve if `joined`, by their analyses or `names`. All broadcast."""
    columns = np.asarray(x, dtype=float), np.asarray(y, dtype=float), np.asarray(analyses), np.asarray(names, object)
    xs, ys, numbers, texts = (column.ravel() for column in np.broadcast_arrays(*columns))
    panel.figure.targets.append(Target(panel, xs, ys, numbers, texts, joined))


def key(axes: list[Any]) -> None:
    """One legend for all the panels, below them."""
    axes[0].figure.key = labelled(axes)


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn only when it is asked for. `draw` is given a list of `panels` empty axes."""

    name: str
    caption: str
    draw: Callable[[list[Any]], None]
    panels: int = 1
    model: str = ""
    """The model that it concerns, if there is just one."""
    cell: tuple[float, float] | None = None
    """The width and height of a panel with its labels (inches), where the usual ones do not suit."""

    def sheet(self) -> Sheet:
        """The figure in whatever style is in force."""
        sheet = Sheet(layout="none")
        panels = [_new_panel(sheet) for _ in range(self.panels)]
        self.draw(panels)
        _arrange(sheet, panels, self.cell or (LONE_CELL if self.panels == 1 else CELL))
        return sheet

    def only(self, *kept: int) -> "Plot":
        """With these of its panels alone."""

        def draw(axes: list[Any]) -> None:
            spare, sheet = Sheet(), axes[0].figure
            places = dict(zip((range(self.panels)[at] for at in kept), axes))
            self.draw([places.get(at) or _new_panel(spare) for at in range(self.panels)])
            if sheet.key or spare.key:
                sheet.key = labelled(sheet.axes)

        return replace(self, draw=draw, panels=len(kept))

    def standalone_figure(self) -> Figure:
        """A figure that keeps its style wherever it is shown. Matplotlib makes ticks only when it first draws them."""
        with styled():
            sheet = self.sheet()
            sheet.draw_without_rendering()
        return sheet

    def save(self, folder: Path) -> Path:
        """Write it as PDF and PNG, and return the path of the PNG."""
        from fragilis.drawing.saving import save_plots  # which imports this module

        save_plots([self], folder)
        return folder / f"{self.name}.png"


def _new_panel(sheet: Sheet) -> Any:
    panel = sheet.add_axes((0.1, 0.1, 0.8, 0.8))
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(Numbers())
    return panel


def _arrange(sheet: Sheet, panels: list[Any], cell: tuple[float, float]) -> None:
    width, height = cell
    most = max(_MOST_ACROSS, int(_MOST_ACROSS * CELL[0] / width))
    down = math.ceil(len(panels) / most)
    across = math.ceil(len(panels) / down)
    sheet.cells = [Box(i % across * width, i // across * height, width, height) for i in range(len(panels))]
    keys = _key_cells(sheet.key, across, width, down * height)
    size = across * width, down * height + (keys[0][0].height if keys else 0)
    sheet.set_size_inches(size)
    for panel, box in zip(panels, sheet.cells):
        _place(panel, box, size)
    for box, labels, columns in keys:
        corner = (box.left + 0.25) / size[0], 1 - box.top / size[1]
        handles = [sheet.key[label] for label in labels]
        options = {"bbox_to_anchor": corner, "ncols": columns, "borderaxespad": 0, "borderpad": 0.2}
        sheet.legend(handles, map(shortened, labels), loc="upper left", **options)
        sheet.cells.append(box)


def _key_cells(entries: dict[str, Any], across: int, width: float, top: float) -> list[tuple[Box, list[str], int]]:
    """The key in parts as wide as a panel, each with its labels and its number of columns."""
    if not (labels := list(entries)):
        return []
    columns = max(int((width - 0.2) / (_KEY_HANDLE + 0.06 * max(len(shortened(text)) for text in labels))), 1)
    rows = math.ceil(len(labels) / (columns * across))
    parts = [labels[start : start + rows * columns] for start in range(0, len(labels), rows * columns)]
    return [(Box(i * width, top, width, rows * _KEY_ROW + 0.08), part, columns) for i, part in enumerate(parts)]


def _place(panel: Any, cell: Box, size: tuple[float, float]) -> None:
    """The margins follow from the length of the ticks' labels, which is quicker than matplotlib's measuring them."""
    twins = [other for other in panel.get_shared_x_axes().get_siblings(panel) if other is not panel]
    left, right = _margin(panel), max((_margin(twin) for twin in twins), default=_RIGHT)
    width, height = cell.width - left - right, cell.height - _TOP - _BOTTOM
    bottom = size[1] - cell.top - _TOP - height
    panel.set_position(((cell.left + left) / size[0], bottom / size[1], width / size[0], height / size[1]))
    panel.xaxis.set_label_coords(0.5, -0.25 / height)
    panel.yaxis.set_label_coords((0.21 - left) / width, 0.5)
    for twin in twins:
        twin.yaxis.set_label_coords(1 + (right - 0.21) / width, 0.5)


def _margin(panel: Any) -> float:
    axis = panel.yaxis
    ticks = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(ticks)
    if any(len(label) > _LONGEST_TICK for label in labels):
        axis.set_ticks(ticks, labels := [shortened(label, _LONGEST_TICK) for label in labels])
    characters = max((max(len(label), 4) for label in labels), default=0)
    return (_AXIS_LABEL if axis.get_label_text() else 0.15) + _CHARACTER * characters
