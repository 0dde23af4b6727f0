"""What all figures share: their style, and how they are laid out and saved."""

import io
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fragilis.study.records import Intensity

# The palette of Okabe & Ito, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#b4b4b4"
MARKERS = "o*sD^v"
STYLE: Any = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.use_mathtext": False,
    "grid.color": "#ebebeb",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.5,
    "pdf.fonttype": 42,
}
_MOST_ACROSS = 3


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": ("-", "--", ":", "-.")[index // len(COLOURS) % 4]}


def logarithmic(axes: Any, which: str, *, scientific: bool = False) -> None:
    """Log axes with plain numbers on them."""
    for name in which:
        getattr(axes, f"set_{name}scale")("log")
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(
            LogLocator(subs=(1.0,) if high > 300 * low else (1.0, 3.0) if high > 40 * low else (1, 2, 5))
        )
        axis.set_major_formatter(
            FuncFormatter(lambda value, _: f"{value:.0e}".replace("e-0", "e-") if scientific else f"{value:g}")
        )
        axis.set_minor_formatter(NullFormatter())


def legend(axes: Any, **options: Any) -> None:
    """Matplotlib would drop a label that starts with an underscore, but that may be a user's name."""
    handles = [item for item in (*axes.lines, *axes.collections, *axes.containers) if hasattr(item, "get_label")]
    named = [
        item
        for item in handles
        if (text := item.get_label()) and not text.startswith(("_child", "_nolegend", "_container"))
    ]
    if named:
        axes.legend(named, [f"\u200b{item.get_label()}" for item in named], **options)


def panels_by_state(results: xr.Dataset, axes: list[Any]) -> list[tuple[Any, xr.Dataset]]:
    """A titled panel for each limit state, with that state's part of the results."""
    for panel, state in zip(axes, results["limit_state"].values):
        panel.set_title(state)
    return [(panel, results.isel(limit_state=i)) for i, panel in enumerate(axes)]


def intensity_label(intensity: Intensity) -> str:
    return f"{intensity.label} ({intensity.units})"


class _NotebookFigure(Figure):
    """A notebook shows a plain Figure as a picture only after pyplot has drawn something."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        with _styled():
            self.savefig(png, format="png")
        return png.getvalue()


@dataclass(frozen=True)
class Plot:
    """A figure that is drawn only when it is asked for. `draw` is given a list of `panels` empty axes."""

    name: str
    caption: str
    draw: Callable[[list[Any]], None]
    panels: int = 1

    def figure(self) -> Figure:
        across = 2 if self.panels == 4 else min(self.panels, _MOST_ACROSS)
        down = math.ceil(self.panels / across)
        with _styled():
            figure = _NotebookFigure(figsize=((5.6, 8.4, 10.5)[across - 1], 3.3 * down), layout="constrained")
            self.draw([figure.add_subplot(down, across, i + 1) for i in range(self.panels)])
        return figure

    def standalone_figure(self) -> Figure:
        """A figure that keeps its style wherever it is shown. Matplotlib makes ticks only when it first draws them."""
        figure = self.figure()
        with _styled():
            figure.draw_without_rendering()
        return figure

    def save(self, folder: Path) -> Path:
        """Write it as PDF and PNG, and return the path of the PNG."""
        folder.mkdir(parents=True, exist_ok=True)
        figure, png = self.figure(), folder / f"{self.name}.png"
        with _styled():
            figure.savefig(png, dpi=130)
            figure.set_layout_engine("none")  # the layout is known now, and is slow to work out
            figure.savefig(folder / f"{self.name}.pdf", metadata={"CreationDate": None})
        return png


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore"):
        yield
