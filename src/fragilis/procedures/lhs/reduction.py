"""One fit to all capacities, and the two parts of its dispersion."""

import math

import numpy as np

from fragilis.findings import (
    unsupported,
)
from fragilis.fitting.curve import Fragility, lognormal, with_posterior
from fragilis.fitting.variance import Split, crossed_samples, crossed_split
from fragilis.procedures.curves import (
    capacities_by_state,
    capacity_variables,
    slopes_along_curves,
)
from fragilis.procedures.lhs.settings import Lhs
from fragilis.procedures.reduction import Reduction, ReductionInput, realization_table
from fragilis.procedures.variables import coordinate
from fragilis.study.procedures import Realized

FEW = 10


def reduce(options: Lhs, inputs: ReductionInput) -> Reduction:
    return pooled_reduction(options, inputs, "realized")


def pooled_reduction(options: Realized, inputs: ReductionInput, phase: str) -> Reduction:
    """One fit to the capacities of every realization under every record."""
    task_results = inputs.results_of(phase)
    records = list(dict.fromkeys(result.task.motion for result in task_results))
    curves = [result.runs for result in task_results]
    capacities, shape = capacities_by_state(curves, inputs), (-1, len(records))
    stratified = options.sampling == "lhs" and not options.table
    fits, splits = {}, {}
    for name, found in capacities.items():
        table, rng = _whole_part(found.capacity.reshape(shape)), inputs.rng(name)
        splits[name] = crossed_split(np.log(table), inputs.priors.samples, rng)
        fits[name] = _widened(found.fit, splits[name], (len(table), table.shape[1]), stratified, rng)
    variables = coordinate("record", records, "ground motion") | realization_table(inputs.design)
    variables |= capacity_variables(capacities, "realization record", shape)
    runs = [run for result in inputs.task_results for run in result.runs]
    return Reduction(fits, variables, runs, slopes_along_curves(curves, inputs.criteria), splits)


def _whole_part(capacity: np.ndarray) -> np.ndarray:
    """Of the table: a record or realization whose runs all failed is dropped first."""
    known = np.isfinite(capacity)
    capacity = capacity[known.any(axis=1)][:, known.any(axis=0)]
    return capacity[np.isfinite(capacity).all(axis=1)]


def _widened(
    fit: Fragility, split: Split, shape: tuple[int, int], stratified: bool, rng: np.random.Generator
) -> Fragility:
    """Curves share records and realizations, so they pin the fit less well than their number suggests."""
    if math.isnan(fit.median):
        return fit
    if few := [f"{n} {what}" for n, what in ((shape[1], "records"), (shape[0], "realizations")) if n < FEW]:
        fit = fit.with_findings(
            [unsupported("few-records", f"The fit rests on only {' and '.join(few)}.", "Add more.")]
        )
    if math.isnan(split.total):
        return fit
    return with_posterior(
        fit, lognormal(*crossed_samples(math.log(fit.median), fit.beta, split, shape, stratified, rng))
    )
