"""The fast analyses beside the exact ones. The audit gives no fragility, only flags for those of the others."""

import math

import numpy as np

from fragilis.procedures.reduction import ReductionInput
from fragilis.procedures.runs import Run
from fragilis.procedures.variables import IM, Variable, coordinate, numbered_coordinate

TOLERATED_ERROR = 0.03
"""Of the median of the absolute errors in a demand-to-capacity ratio."""
TOLERATED_DISAGREEMENT = 0.25
"""The share of runs on whose collapse the two settings may differ."""


def compare_with_exact(inputs: ReductionInput) -> dict[str, Variable]:
    """The variables of `audit.nc` for one model."""
    criteria, fast = inputs.criteria, [Run(*run) for run in inputs.design.details["fast"]]
    exact = [result.runs[0] for result in inputs.task_results]
    drift = np.array([[criteria.demand(run, "drift") for run in runs] for runs in (fast, exact)])
    dcr = np.array([criteria.table(runs) for runs in (fast, exact)])
    not_collapsed = np.isfinite(dcr[:, 0]).all(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.abs(dcr[0] / dcr[1] - 1)[:, not_collapsed]
    errors = errors[np.isfinite(errors)]
    typical, worst = (float(np.median(errors)), errors.max()) if errors.size else (math.nan, math.nan)
    differing = int((np.isinf(dcr[0, 0]) != np.isinf(dcr[1, 0])).sum())
    flags = []
    if typical > TOLERATED_ERROR or differing > TOLERATED_DISAGREEMENT * len(fast):
        flags.append(
            f"The audit of the fast solver found a typical error of {typical:.1%}, and {differing} of {len(fast)} runs "
            "that differ on collapse. Use `speed: exact`, or a smaller `max_step`."
        )
    return {
        **numbered_coordinate("run", len(fast), "audited analysis"),
        **coordinate("speed", ("fast", "exact"), "solver setting"),
        **coordinate("limit_state", criteria.states, "limit state"),
        "record": Variable("run", [run.motion for run in fast], "ground motion"),
        "realization": Variable("run", [run.realization for run in fast], "model realization"),
        "im": Variable("run", [run.im for run in fast], "intensity", IM),
        "status": Variable("speed run", [[run.status for run in runs] for runs in (fast, exact)], "how it ended"),
        "drift": Variable("speed run", drift, "peak storey drift"),
        "dcr": Variable("speed limit_state run", dcr, "demand-to-capacity ratio; infinite on collapse"),
        "typical_error": Variable("", typical, "median absolute relative error of the ratios, short of collapse"),
        "largest_error": Variable("", worst, "the largest such error"),
        "disagreements": Variable("", differing, "runs that collapse under one setting only"),
        "flags": Variable("", "\n".join(flags), "reasons to doubt the fast results, one a line"),
    }
