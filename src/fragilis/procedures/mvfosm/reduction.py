"""The moments of the capacity, from its change with each variable."""

import math
from dataclasses import replace

import numpy as np

from fragilis.fitting.capacities import normal_posterior
from fragilis.fitting.curve import Fragility, lognormal, unsupported
from fragilis.fitting.variance import Split, mvfosm
from fragilis.procedures.curves import capacities_by_state, capacities_of, capacity_variables, slopes
from fragilis.procedures.mvfosm.settings import Mvfosm
from fragilis.procedures.reduction import Reduction, ReductionInput, realization_table
from fragilis.procedures.variables import IM, Variable, coordinate

CURVED = 0.15
"""A second-order change in ln median above which the expansion is in doubt."""


def reduce(options: Mvfosm, inputs: ReductionInput) -> Reduction:
    curves, models = [result.runs for result in inputs.task_results], len(inputs.design.realizations)
    records = len(curves) // models
    down, up = np.reshape(inputs.design.details["steps"], (-1, 2)).T
    fits, splits, medians, effects = {}, {}, [], []
    for name, state in inputs.criteria.states.items():
        each = [capacities_of(curves[i * records : (i + 1) * records], inputs, name, state).fit for i in range(models)]
        medians.append([fit.median for fit in each])
        base, *moved = np.log(medians[-1])
        below, above = np.reshape(moved, (-1, 2)).T
        moments = mvfosm(base, below, above, down, up, np.array(inputs.design.details["correlation"]))
        splits[name] = Split(each[0].beta, moments.dispersion)
        fits[name] = _combined(each, moments.mean, splits[name], records, inputs, name)
        effects.append(moments.effects)
    found = np.array(medians)
    variables = {
        **coordinate("record", (result.task.motion for result in inputs.task_results[:records]), "ground motion"),
        **realization_table(inputs.design),
        **capacity_variables(capacities_by_state(curves, inputs), "realization record", (models, records)),
        "median_base": Variable("limit_state", found[:, 0], "median with every variable at its centre", IM),
        "median_low": Variable("limit_state variable", found[:, 1::2], "median with one variable moved down", IM),
        "median_high": Variable("limit_state variable", found[:, 2::2], "median with one variable moved up", IM),
        "sensitivity": Variable("limit_state variable", effects, "change in ln median for one standard deviation"),
    }
    runs = [run for curve in curves for run in curve]
    return Reduction(fits, variables, runs, slopes(runs, inputs.criteria), splits)


def _combined(
    each: list[Fragility], mean: float, split: Split, records: int, inputs: ReductionInput, name: str
) -> Fragility:
    for realization, fit in zip(inputs.design.realizations, each):
        if math.isnan(fit.median):
            return unsupported(f"{realization}: {fit.flags[0]}")
    posterior = normal_posterior(mean, split.records, records, inputs.priors, inputs.rng(name))
    posterior[:, 2] = np.hypot(posterior[:, 2], split.modelling)
    fit = replace(each[0], parameters=tuple(lognormal(mean, split.total)), posterior=posterior)
    flags = []
    if others := sum(bool(set(other.flags) - set(fit.flags)) for other in each[1:]):
        flags.append(f"{others} of the shifted models have censored or roughly known capacities of their own.")
    if abs(shift := mean - math.log(each[0].median)) > CURVED:
        flags.append(
            f"The second-order terms move the median by {math.expm1(shift):+.0%}: the capacity is far from linear in "
            "the variables, or its scatter hides their effect. Check with `lhs`."
        )
    return fit.flagged(flags)
