"""The curves as `ida` reduces them, and the factors on the normalised set between which each record collapses."""

import math
from dataclasses import replace

from fragilis.procedures.ida.reduction import reduce as reduce_curves
from fragilis.procedures.ida.settings import Ida
from fragilis.procedures.p695.settings import P695
from fragilis.procedures.reduction import Reduction, ReductionInput
from fragilis.procedures.runs import COLLAPSE, Criteria, TaskResult
from fragilis.procedures.variables import Variable

_FACTORS = {
    "normalisation": "the record's factor in the normalised set",
    "factor_stands": "the last factor on the normalised set before the first collapse; 0 if there is none",
    "factor_collapses": "the factor of the first collapse; infinite if there is none",
    "factor_surely_collapses": "the same, if a run that did not converge is no collapse",
}


def reduce(options: P695, inputs: ReductionInput) -> Reduction:
    curves, results = reduce_curves(Ida(), inputs), inputs.task_results
    rows = [_factors(result, inputs.motions[result.task.motion].im, inputs.criteria) for result in results]
    variables = {name: Variable("record", column, about) for (name, about), column in zip(_FACTORS.items(), zip(*rows))}
    recordings = [inputs.design.details["recordings"][result.task.motion] for result in results]
    variables["recording"] = Variable("record", recordings, "the pair that the record belongs to")
    return replace(curves, variables=curves.variables | variables)


def _factors(result: TaskResult, unscaled: float, criteria: Criteria) -> tuple[float, float, float, float]:
    assert result.task.level
    normalised, crossing = result.task.level, criteria.crossing(result.runs, COLLAPSE)
    sure = criteria.crossing([run for run in result.runs if run.status != "unconverged"], COLLAPSE)
    first, surely = (found.above[0] if found.above else math.inf for found in (crossing, sure))
    return normalised / unscaled, crossing.below[0] / normalised, first / normalised, surely / normalised
