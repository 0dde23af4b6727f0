"""The capacities against the oscillator's predictions."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, DARK, GREY, RED, Plot, key, logarithmic, panels_by_state, point_at
from fragilis.procedures.adaptive.settings import Adaptive
from fragilis.procedures.figures import FigureInput, point_at_capacities
from fragilis.procedures.references import COCHRAN_1977, VAMVATSIKOS_2002
from fragilis.procedures.variables import findings_in

REFERENCES = [COCHRAN_1977, VAMVATSIKOS_2002]


def methods(options: Adaptive) -> str:
    return (
        "In an adaptive form of incremental dynamic analysis (Vamvatsikos and Cornell 2002), each record's capacity "
        "was first predicted by an oscillator on the pushover curve. The model's own capacities were then found for a "
        f"stratified sample of the records, which was enlarged with the aim of a 95% interval of "
        f"±{100 * options.precision:g}% on the {'annual rate' if options.of == 'rate' else 'median'}, and a regression "
        "on the predictions carried them over to all the records (Cochran 1977)."
    )


def outcome(results: xr.Dataset) -> str:
    taken, precision = results["n_records"].values, results["precision"].values
    if not (known := np.isfinite(precision)).any():
        return ""
    count = " to ".join(f"{value:.0f}" for value in np.unique([taken[known].min(), taken[known].max()]))
    found = [f"The sample held {count} records, and the widest interval reached ±{precision[known].max():.1%}."]
    if np.isnan(results["prediction_scatter"].values[known]).any():
        found.append("Where the capacities were few or only lower bounds, they were fitted without the predictions.")
    if any(each.code == "no-pushover" for each in findings_in(results["procedure_findings"].values)):
        found.append("A model that could not be pushed over had no oscillator to guide it.")
    return " ".join(found)


def plots(inputs: FigureInput) -> Iterator[Plot]:
    caption = "each capacity against its prediction. The closer they agree, the fewer records have to be analysed."
    yield Plot("predictions", caption, partial(_draw_predictions, inputs), inputs.limit_states)


def _draw_predictions(inputs: FigureInput, axes: list[Any]) -> None:
    records = inputs.results["record"].values
    for panel, state in panels_by_state(inputs.results, axes):
        predicted, capacity, bound = state["predicted"].values, state["capacity"].values, state["censored"].values == 1
        analysed, left = np.isfinite(capacity), np.isnan(capacity) & np.isfinite(predicted)
        ends = [np.nanmin([predicted, capacity]) / 1.1, np.nanmax([predicted, capacity]) * 1.1]
        panel.plot(ends, ends, color=GREY, linewidth=0.8)
        for chosen, mark, colour, label in (
            (analysed & ~bound, "o", BLUE, "analysed"),
            (bound, "^", RED, "lower bound"),
        ):
            if chosen.any():
                panel.plot(predicted[chosen], capacity[chosen], mark, color=colour, markersize=3.5, label=label)
        point_at_capacities(panel, predicted, capacity, inputs.numbers(records, capacity))
        if left.any():
            panel.plot(predicted[left], np.full(left.sum(), ends[0]), "|", color=DARK, label="predicted only")
            point_at(panel, predicted[left], ends[0], names=[f"{name}, predicted only" for name in records[left]])
        text = f"{analysed.sum()} of {(analysed | left).sum()} records"
        if np.isfinite(scatter := state["prediction_scatter"].item()):
            text += f"\nscatter {scatter:.2f}"
        panel.text(0.04, 0.97, text, transform=panel.transAxes, va="top", size=8)
        panel.set(xlabel=f"predicted {inputs.im_label}", ylabel=f"capacity, {inputs.im_label}")
        logarithmic(panel, "xy")
    key(axes)
