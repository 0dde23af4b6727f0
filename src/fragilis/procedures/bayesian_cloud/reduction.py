"""The fit to the realized cloud, and the two parts of its dispersion."""

import math
from dataclasses import replace

import numpy as np

from fragilis.fitting.variance import Split, explained_variance
from fragilis.procedures.bayesian_cloud.settings import BayesianCloud
from fragilis.procedures.cloud.reduction import fit_to_runs, reduce_cloud
from fragilis.procedures.reduction import Reduction, ReductionInput, realization_table
from fragilis.procedures.variables import Variable


def reduce(options: BayesianCloud, inputs: ReductionInput) -> Reduction:
    """The nominal cloud gives the record-to-record part of the dispersion.

    The modelling part is as much of each record's change from that cloud as the variables explain. The rest of the
    change comes from a record meeting other periods and strengths, which only reshuffles the record-to-record scatter.
    """
    criteria, nominal, realized = inputs.criteria, inputs.runs("nominal"), inputs.runs("realized")
    found, table, splits, notes = reduce_cloud(realized, inputs), realization_table(inputs.design), {}, []
    values = np.array(table["value"].values).T
    values = np.array([np.log(row) if (row > 0).all() else row for row in values]).T
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = np.log(criteria.table(realized) / criteria.table(nominal))
    for (name, state), change in zip(criteria.states.items(), changes):
        base, known = fit_to_runs(nominal, criteria, state, inputs.priors, inputs.rng(name)), np.isfinite(change)
        variance = math.nan if state.collapse else explained_variance(values[known], change[known])
        variance = (
            found.fits[name].beta ** 2 - base.beta**2 if math.isnan(variance) else variance / base.parameters[1] ** 2
        )
        splits[name] = Split(base.beta, math.sqrt(variance) if variance > 0 else math.nan)
        if variance <= 0:
            notes.append(f"The modelling part of the dispersion of {name} is too small for these records to show.")
    pairing = {"record_realization": Variable("record", [run.realization for run in realized], "its realization")}
    return replace(found, variables=found.variables | table | pairing, splits=splits, notes=[*found.notes, *notes])
