"""Which options are safe, what they cost, and which to choose."""

import numpy as np
import xarray as xr

from fragilis.errors import listed
from fragilis.procedures.variables import Variable, coordinate
from fragilis.results import netcdf
from fragilis.risk.costs import PARTS, break_even, life_cycle_cost
from fragilis.study.risk import Costs
from fragilis.study.schema import Study
from fragilis.units import Array

_MONEY = "the study's currency"
_HORIZON = 100
"""Costs are given up to this remaining life, or twice the study's."""


def with_decision(risk: xr.Dataset, study: Study) -> xr.Dataset:
    deciding, names = risk.sel(procedure=study.deciding_procedure), list(study.models)
    passes = deciding["passes"].sel(limit_state=list(study.risk.safety)).values
    safe = np.where((passes == 0).any(axis=1), 0.0, passes.prod(axis=1))
    variables, verdict = {}, []
    if study.risk.safety:
        variables["safe"] = Variable("model", safe, "1 if every objective is met, 0 if one is not, NaN if unknown")
        passing = [name for name, value in zip(names, safe) if value == 1]
        verdict.append(
            f"Every safety check is passed by {listed(passing, 20)}."
            if passing
            else "No option passes every safety check."
        )
        if unknown := [name for name, value in zip(names, safe) if np.isnan(value)]:
            verdict.append(f"The data cannot decide for {listed(unknown, 20)}.")
    if study.costs:
        costed, choice = _costs(deciding, study, study.costs, safe == 1)
        variables |= costed
        verdict += _advice(study, study.costs, choice, deciding, safe)
    decided = risk.merge(netcdf.dataset(variables, study))
    return decided.assign_attrs(verdict=" ".join(verdict), deciding_procedure=study.deciding_procedure)


def _costs(risk: xr.Dataset, study: Study, spec: Costs, safe: np.ndarray) -> tuple[dict[str, Variable], str]:
    # A worse state costs more to repair, in whatever order the study lists them.
    states = sorted((state for state in study.limit_states if state in spec.repair), key=lambda s: spec.repair[s].cost)
    spec = spec.model_copy(update={"repair": {state: spec.repair[state] for state in states}})
    names, lives = list(study.models), np.arange(max(_HORIZON, 2 * spec.life) + 1.0)
    rates = risk["rate_closed_form" if spec.formulas == "thesis" else "rate"].sel(limit_state=states).values
    cost: Array = np.array(
        [life_cycle_cost(spec, spec.initial.get(n, np.nan), row, lives) for n, row in zip(names, rates)]
    )
    total = cost.sum(axis=1)
    offers = np.where(safe[:, None] & np.isfinite(total), total, np.inf)
    cheapest = [names[column.argmin()] if column.min() < np.inf else "" for column in offers.T]
    return {
        **coordinate("life", lives.astype(int), "remaining life", "year"),
        **coordinate("part", PARTS, "part of the cost"),
        **coordinate("reference", names, "the model compared with"),
        "cost": Variable("model part life", cost, "expected present cost", _MONEY),
        "total_cost": Variable("model life", total, "expected life-cycle cost", _MONEY),
        "break_even": Variable(
            "model reference",
            [[break_even(lives, of_model, other) for other in total] for of_model in total],
            "the remaining life from which the model costs no more than the reference",
            "year",
        ),
        "cheapest": Variable("life", cheapest, "the cheapest option that passes every check; empty if none does"),
        "choice": Variable("", cheapest[spec.life], "that option at the study's remaining life"),
    }, cheapest[spec.life]


def _advice(study: Study, spec: Costs, choice: str, risk: xr.Dataset, safe: Array) -> list[str]:
    if not choice:
        if (safe == 1).any():
            return ["No safe option has both a price and a rate for each limit state, so none is chosen."]
        return []
    option = "safe option" if study.risk.safety else "option"
    advice = [f"The cheapest {option} over {spec.life} years is {choice}."]
    if unpriced := [name for name, value in zip(study.models, safe) if value == 1 and name not in spec.initial]:
        advice.append(f"Not priced: {listed(unpriced, 20)}.")
    rates = risk["rate"].sel(limit_state=list(spec.repair))
    if lacking := [n for n, value in zip(study.models, safe) if value == 1 and rates.sel(model=n).isnull().any()]:
        advice.append(f"Left out for lack of a rate: {listed(lacking, 20)}.")
    if any(risk["flags"].sel(model=choice).values):
        advice.append("Its curves carry warnings; read them first.")
    return advice
