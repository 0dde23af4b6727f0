"""One fit to all capacities, and the two parts of its dispersion."""

import math

import numpy as np
from numpy.typing import NDArray

from fragilis.findings import (
    Finding,
    unsupported,
)
from fragilis.fitting.curve import Fragility, lognormal, with_posterior
from fragilis.fitting.recordings import correlation_within, design_effect
from fragilis.fitting.variance import crossed_samples, crossed_split
from fragilis.procedures.curves import (
    capacities_by_state,
    capacity_variables,
    slopes_along_curves,
)
from fragilis.procedures.lhs.settings import Lhs
from fragilis.procedures.reduction import Reduction, ReductionInput, realization_table
from fragilis.procedures.variables import coordinate
from fragilis.study.procedures import Realized
from fragilis.units import Array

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
        (table, kept), rng = _whole_part(found.capacity.reshape(shape)), inputs.rng(name)
        recordings = [inputs.recording_of(record) for record, is_kept in zip(records, kept) if is_kept]
        independent = _independent_records(np.log(table), recordings)
        splits[name] = crossed_split(np.log(table), independent, inputs.priors.samples, rng)
        fit = found.fit.with_findings(_too_few(found.fit, len(table), len(set(recordings))))
        # Curves share records and realizations, so they pin the fit less well than their number suggests.
        if not math.isnan(fit.median + splits[name].total):
            middle, counts = math.log(fit.median), (len(table), independent)
            fit = with_posterior(
                fit, lognormal(*crossed_samples(middle, fit.beta, splits[name], counts, stratified, rng))
            )
        fits[name] = fit
    variables = coordinate("record", records, "ground motion") | realization_table(inputs.design)
    variables |= capacity_variables(capacities, "realization record", shape)
    runs = [run for result in inputs.task_results for run in result.runs]
    return Reduction(fits, variables, runs, slopes_along_curves(curves, inputs.criteria), splits)


def _whole_part(capacity: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The table without gaps, and which records it has. A record whose runs all failed is dropped first."""
    kept = np.asarray(np.isfinite(capacity).any(axis=0))
    capacity = capacity[np.isfinite(capacity).any(axis=1)][:, kept]
    return capacity[np.isfinite(capacity).all(axis=1)], kept


def _independent_records(log_capacity: Array, recordings: list[str]) -> float:
    if not log_capacity.size:
        return 0.0
    correlation = correlation_within(log_capacity.mean(axis=0), recordings)
    return max(len(recordings) / design_effect(recordings, correlation), 2.0)


def _too_few(fit: Fragility, realizations: int, recordings: int) -> list[Finding]:
    counts = {"recordings": recordings, "realizations": realizations}
    few = [f"{count} {what}" for what, count in counts.items() if count < FEW]
    if not few or math.isnan(fit.median):
        return []
    return [unsupported("few-records", f"The fit rests on only {' and '.join(few)}.", "Add more.")]
