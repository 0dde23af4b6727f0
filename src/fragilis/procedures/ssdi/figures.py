"""The degradation curves, the safety margin and the reliability index (Montiel & Díaz de León, Figures 3 to 10)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fragilis.drawing import BLUE, COLOURS, GREY, RED, Plot, in_one_line, key, legend, logarithmic, point_at
from fragilis.procedures.figures import FigureInput, draw_ida_curves, point_at_capacities
from fragilis.procedures.lhs import figures as lhs_figures
from fragilis.procedures.references import MONTIEL
from fragilis.procedures.ssdi.settings import Ssdi
from fragilis.procedures.wording import scaled_by
from fragilis.units import Array

REFERENCES = [MONTIEL]
_INDEX = "secant stiffness degradation index D"
_MARGIN = "safety margin Z = ln Yc − ln y"


def methods(options: Ssdi) -> str:
    return (
        f"Following Montiel and Díaz de León, each record was scaled {scaled_by(options)}, and the collapse intensity "
        f"was taken where the secant stiffness degradation index reached {options.collapse_index:g}."
    )


class _Curves:
    """Arrays by curve and run."""

    def __init__(self, inputs: FigureInput) -> None:
        results = inputs.results
        self.im, self.index = results["im"].values, results["ssdi"].values
        self.names = results["curve_record"].values, results["curve_realization"].values
        self.numbers = inputs.numbers(self.names[0][:, None], self.im, self.names[1][:, None])
        self.collapse = np.where(results["collapse_censored"].values == 0, results["collapse_intensity"].values, np.nan)
        self.standing = self.im < self.collapse[:, None] * (1 - 1e-9)
        """The runs below the collapse intensity, of the curves that reach it."""
        self.nearest = self.standing & (self.im == np.where(self.standing, self.im, 0).max(axis=1, initial=0)[:, None])
        """The last of those on each curve, which is at the near-collapse intensity Ycc."""

    def before_collapse(self, values: Array) -> Array:
        return np.where(self.standing, values, np.nan)


def plots(inputs: FigureInput) -> Iterator[Plot]:
    curves = _Curves(inputs)
    caption = "the degradation index against intensity, the reliability index, and the safety margin Z."
    yield Plot("ssdi", caption, partial(_draw_degradation, inputs, curves), 3)
    if curves.nearest.sum() > 1:
        found = [
            f"{v.mean():.3g} ± {v.std(ddof=1):.2g}" for v in (curves.im[curves.nearest], curves.index[curves.nearest])
        ]
        caption = (
            "the last run before collapse on each curve, whose intensity is Ycc, against the collapse intensity Yc; "
            f"and the index against the scale factor. As mean ± standard deviation, Ycc is {found[0]}, "
            f"and D there {found[1]}."
        )
        yield Plot("near-collapse", caption, partial(_draw_near_collapse, inputs, curves), 2)
        caption = "each curve's safety margin against its degradation, and its reliability index against both."
        yield Plot("reliability", caption, partial(_draw_reliability, inputs, curves), 3)
    if "realization" in inputs.results["capacity"].dims:
        yield from lhs_figures.plots(inputs)


def _draw_degradation(inputs: FigureInput, curves: _Curves, axes: list[Any]) -> None:
    (panel, reliability, margin), results = axes, inputs.results
    draw_ida_curves(panel, curves.im, curves.index, 1.0, curves.numbers)
    _mark_near_collapse(panel, curves.index[curves.nearest], curves.im[curves.nearest])
    collapse, index = results["collapse_intensity"].values, inputs.options.collapse_index
    panel.plot(np.full(len(collapse), index), collapse, "_", color=RED, markersize=7, clip_on=False, label="collapse")
    point_at_capacities(panel, index, collapse, inputs.numbers(curves.names[0], collapse, curves.names[1]))
    panel.set(xlabel=_INDEX, ylabel=inputs.im_label)
    legend(panel, loc="upper left")
    reliability.plot(results["curve_im"].values, results["reliability_index"].values, color=BLUE)
    reliability.set(xlabel=inputs.im_label, ylabel="reliability index")
    margin.plot(results["index"].values, results["margin_mean"].values, color=BLUE, label="mean")
    margin.plot(results["index"].values, results["margin_variance"].values, "--", color=RED, label="variance")
    margin.set(xlabel=_INDEX, ylabel=_MARGIN, xlim=(0, 1))
    legend(margin, loc="upper right")


def _mark_near_collapse(panel: Any, x: Array, y: Array) -> None:
    panel.plot(x, y, "o", color=COLOURS[4], markeredgecolor="black", markeredgewidth=0.4, label="near collapse")


def _draw_near_collapse(inputs: FigureInput, curves: _Curves, axes: list[Any]) -> None:
    (intensities, factors), nearest = axes, curves.nearest
    collapse = curves.collapse[nearest.any(axis=1)]
    intensities.plot([0, top := 1.1 * collapse.max()], [0, top], color=GREY, linewidth=0.8)
    _mark_near_collapse(intensities, collapse, curves.im[nearest])
    point_at(intensities, collapse, curves.im[nearest], analyses=curves.numbers[nearest])
    intensities.set(xlabel=f"Yc, {inputs.im_label}", ylabel=f"Ycc, {inputs.im_label}", xlim=(0, top), ylim=(0, top))
    scales = inputs.numbers.scales(curves.numbers)
    _draw_each(factors, curves.index, scales, curves.numbers)
    _mark_near_collapse(factors, curves.index[nearest], scales[nearest])
    factors.set(xlabel=_INDEX, ylabel="scale factor", xlim=(0, 1))
    logarithmic(factors, "y")
    key(axes)


def _draw_reliability(inputs: FigureInput, curves: _Curves, axes: list[Any]) -> None:
    (margins, by_margin, by_index), results = axes, inputs.results
    im = curves.before_collapse(curves.im)
    margin = np.log(curves.collapse[:, None] / im)
    reliability = np.log(results["collapse_median"].item() / im) / (results["collapse_beta"].item() or np.nan)
    _draw_each(margins, curves.index, margin, curves.numbers)
    margins.plot(results["index"].values, results["margin_mean"].values, color=BLUE, label="mean")
    margins.set(xlabel=_INDEX, ylabel=_MARGIN, xlim=(0, 1), ylim=(0, None))
    legend(margins, loc="upper right")
    for panel, x, label in ((by_margin, margin, _MARGIN), (by_index, curves.index, _INDEX)):
        _draw_each(panel, x, reliability, curves.numbers)
        panel.axhline(0, color=RED, linewidth=0.8)
        panel.set(xlabel=label, ylabel="reliability index", xlim=(0, None))


def _draw_each(panel: Any, x: Array, y: Array, numbers: Array) -> None:
    panel.plot(*in_one_line(x, y), ".-", color=GREY, linewidth=0.6, markersize=3)
    for curve in zip(x, y, numbers):
        point_at(panel, curve[0], curve[1], analyses=curve[2], joined=True)
