"""The figure of `fragilis fit --plot`: the results, and the curves fitted to them."""

import math
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from fragilis.drawing import GREY, STYLE, legend, line_style, logarithmic, shortened
from fragilis.errors import InputError
from fragilis.files.atomic import replacing
from fragilis.fitting.cloud import BOUND, LEFT_OUT, VALUE
from fragilis.fitting.curve import curve_of
from fragilis.fitting.ida import first_crossing
from fragilis.table_fits.fits import LimitFit, TableFit
from fragilis.table_fits.results import Capacities, Results, Runs, Stripes
from fragilis.units import Array

FORMATS = ("png", "pdf", "svg")


def save_figure(fits: list[TableFit], path: Path) -> None:
    if (kind := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"--plot is {str(path)!r}; expected a file name that ends in .png, .pdf or .svg")
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore"), replacing(path) as partial:
        draw_fits(fits).savefig(partial, format=kind, dpi=150)


def draw_fits(fits: list[TableFit]) -> Figure:
    """A row for each group that has a curve."""
    fits = [fit for fit in fits if not all(math.isnan(limit.fragility.median) for limit in fit.limits)]
    has_demands = isinstance(fits[0].results, Runs) and bool(fits[0].results.demand_heading)
    figure = Figure(figsize=(9.6 if has_demands else 5.6, 3.8 * len(fits)), layout="constrained")
    for fit, row in zip(fits, figure.subplots(len(fits), 1 + has_demands, squeeze=False)):
        if has_demands and isinstance(fit.results, Runs):
            _draw_demands(row[0], fit, fit.results)
        _draw_curves(row[-1], fit)
    return figure


def _draw_curves(axes: Any, fit: TableFit) -> None:
    limits = [limit for limit in fit.limits if not math.isnan(limit.fragility.median)]
    reach = max(limit.fragility.median * math.exp(2.5 * np.nan_to_num(limit.fragility.beta)) for limit in limits)
    largest = fit.results.im.max()
    im = np.linspace(0, min(reach, 3 * largest) if fit.kind == "cloud" else max(min(reach, 3 * largest), largest), 301)[
        1:
    ]
    for index, limit in enumerate(fit.limits):
        if not math.isnan(limit.fragility.median):
            _draw_fragility(axes, fit.kind, limit, im, line_style(index))
    axes.set(xlabel=fit.results.im_heading, ylabel="probability of exceedance", ylim=(-0.02, 1.02))
    axes.set(xlim=(0, 1.02 * im[-1]), title=f"{shortened(fit.group) or 'Fragility'}, with its 95% band")
    legend(axes, loc="lower right")


def _draw_fragility(axes: Any, kind: str, limit: LimitFit, im: Array, style: dict[str, Any]) -> None:
    curve = limit.fragility
    label = f"median {curve.median:.3g}, β {curve.beta:.2f}" + (" (warnings)" if curve.flags else "")
    axes.plot(im, curve.probability(im), label=f"{limit.threshold:g}: {label}" if limit.threshold else label, **style)
    axes.fill_between(im, *curve.band(im), color=style["color"], alpha=0.15, linewidth=0)
    if kind != "cloud":
        axes.plot(*_observed_shares(limit.fitted), "o", color=style["color"], markersize=3.5)


def _observed_shares(results: Results) -> tuple[Array, Array]:
    """The share of each stripe that exceeded, or the Kaplan–Meier estimate at each capacity."""
    if isinstance(results, Stripes):
        return results.im, results.exceeded / np.maximum(results.runs, 1)
    if isinstance(results, Capacities):
        capacity, censored = results.im, results.censored
    else:
        crossings = [first_crossing(points) for points in _curves(results)]
        capacity, censored = np.array([c.capacity for c in crossings]), np.array([c.above is None for c in crossings])
    order = np.lexsort((censored, capacity))
    reached = ~censored[order]
    standing = np.cumprod(1 - reached / np.arange(len(order), 0, -1))
    return capacity[order][reached], 1 - standing[reached]


def _curves(runs: Runs) -> list[list[tuple[float, float]]]:
    curves: dict[str, list[tuple[float, float]]] = {}
    for record, im, demand in zip(runs.records or [], runs.im, runs.demand):
        curves.setdefault(record, []).append((im, demand))
    return [sorted(points) for points in curves.values()]


def _draw_cloud(axes: Any, fit: TableFit, runs: Runs) -> None:
    """Each threshold has a fit of its own, which rests on the values of the points in its colour."""
    limits = {index: limit for index, limit in enumerate(fit.limits) if not math.isnan(limit.fragility.median)}
    roles = np.array([limit.roles for limit in limits.values()])
    left_out, bound = (roles == LEFT_OUT).all(axis=0), (roles == BOUND).any(axis=0) & (roles != VALUE).all(axis=0)
    for chosen, marker, label in ((left_out, "+", "left out"), (bound, "o", "used as a bound")):
        if chosen.any():
            style = {"color": "#777777", "markerfacecolor": "none", "markersize": 3, "markeredgewidth": 0.6}
            axes.plot(runs.im[chosen], runs.demand[chosen], marker, label=label, **style)
    for (index, limit), of_limit in zip(limits.items(), roles):
        im, (ln_a, b) = runs.im[of_limit == VALUE], curve_of(limit.fragility).parameters[:2]
        colour = line_style(index)["color"] if (of_limit == BOUND).any() else "#777777"
        first = index == min(limits)
        axes.plot(
            im, runs.demand[of_limit == VALUE], "o", color=colour, markersize=3, label="fitted" if first else None
        )
        ends = np.array([im.min(), im.max()])
        demands = np.exp(ln_a) * ends**b * (limit.threshold or 1)
        axes.plot(ends, demands, color="black", linewidth=1, label="regression" if first else None)
    logarithmic(axes, "xy")


def _draw_demands(axes: Any, fit: TableFit, runs: Runs) -> None:
    collapsed = np.isinf(runs.demand)
    if fit.kind == "ida":
        for points in _curves(runs):
            axes.plot(*np.array([(0.0, 0.0), *points]).T, ".-", color=GREY, linewidth=0.8, markersize=3)
    elif fit.kind == "cloud":
        _draw_cloud(axes, fit, runs)
    else:
        axes.plot(runs.im[~collapsed], runs.demand[~collapsed], "o", color="#777777", markersize=3)
    if collapsed.any():
        top = np.full(collapsed.sum(), 0.98)
        axes.plot(runs.im[collapsed], top, "kx", markersize=4, transform=axes.get_xaxis_transform(), label="collapse")
    for index, limit in enumerate(fit.limits):
        axes.axhline(limit.threshold or 1, linewidth=1, **line_style(index))
    axes.set(xlabel=runs.im_heading, ylabel=runs.demand_heading or "", title="Demands and thresholds")
    legend(axes, loc="lower right")
