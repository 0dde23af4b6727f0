"""One fit to all capacities, and the two parts of its dispersion."""

import math
from dataclasses import replace

import numpy as np

from fragilis.fitting.capacities import normal_posterior
from fragilis.fitting.curve import Fragility
from fragilis.fitting.variance import Split, crossed_split, effective_count
from fragilis.procedures.curves import (
    CurveCapacities,
    capacities_by_state,
    capacity_variables,
    slopes,
)
from fragilis.procedures.lhs.settings import Lhs
from fragilis.procedures.reduction import Reduction, ReductionInput, realization_table
from fragilis.procedures.variables import coordinate

FEW = 10


def reduce(options: Lhs, inputs: ReductionInput) -> Reduction:
    return pooled_reduction(inputs, "realized")


def pooled_reduction(inputs: ReductionInput, phase: str) -> Reduction:
    """One fit to the capacities of every realization under every record."""
    task_results = inputs.results_of(phase)
    records = list(dict.fromkeys(result.task.motion for result in task_results))
    capacities, shape = capacities_by_state([result.runs for result in task_results], inputs), (-1, len(records))
    splits = {name: _split(found.capacity.reshape(shape)) for name, found in capacities.items()}
    fits = {name: _widened(found, splits[name], len(records), inputs, name) for name, found in capacities.items()}
    variables = coordinate("record", records, "ground motion") | realization_table(inputs.design)
    variables |= capacity_variables(capacities, "realization record", shape)
    runs = [run for result in inputs.task_results for run in result.runs]
    return Reduction(fits, variables, runs, slopes(inputs.runs(phase), inputs.criteria), splits)


def _split(capacity: np.ndarray) -> Split:
    """Over the whole part of the table: a record or realization whose runs all failed is dropped first."""
    known = np.isfinite(capacity)
    capacity = capacity[known.any(axis=1)][:, known.any(axis=0)]
    return crossed_split(np.log(capacity[np.isfinite(capacity).all(axis=1)]))


def _widened(found: CurveCapacities, split: Split, records: int, inputs: ReductionInput, name: str) -> Fragility:
    """Curves share records and realizations, so they pin the fit less well than their number suggests."""
    fit, realizations = found.fit, len(found.capacity) // records
    if math.isnan(fit.median) or math.isnan(split.total):
        return fit
    count = effective_count(split, realizations, records)
    posterior = normal_posterior(math.log(fit.median), fit.beta, count, inputs.priors, inputs.rng(name))
    few = [f"{n} {what}" for n, what in ((records, "records"), (realizations, "realizations")) if n < FEW]
    flags = [f"The fit rests on only {' and '.join(few)}."] if few else []
    return replace(fit, posterior=posterior).flagged(flags)
