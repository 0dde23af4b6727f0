"""The base model, and two more for each variable."""

import numpy as np

from fragilis.models.realizations import correlation, marginals
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.lhs.design import realization_phases, task_runner
from fragilis.procedures.mvfosm.settings import Mvfosm

__all__ = ["design", "phases", "task_runner"]


def phases(options: Mvfosm, size: StudySize) -> list[Phase]:
    # A search runs the base model in a phase of its own; at fixed levels it runs with the others.
    shifted = 2 * size.variables
    return realization_phases(options, shifted + 1 if options.levels else shifted, size)


def design(options: Mvfosm, inputs: DesignInput) -> Design:
    laws = marginals(inputs.spec)
    base = {name: law.value(law.law.mean()) for name, law in laws.items()}
    realizations, steps = {f"{inputs.label}/base": base}, []
    for name, law in laws.items():
        mean, std = law.law.mean(), law.law.std()
        for side, sign in (("low", -1), ("high", 1)):
            moved = np.clip(mean + sign * options.shift * std, *law.law.support())
            realizations[f"{inputs.label}/{name} {side}"] = base | {name: law.value(moved)}
            steps.append(float(abs(moved - mean) / std))
    names = list(realizations)
    tasks = {"first": inputs.tasks(names[:1]), "realized": inputs.tasks(names[1:])}
    details = {"steps": steps, "correlation": correlation(inputs.spec).tolist()}
    return Design({"realized": inputs.tasks(names)} if options.levels else tasks, realizations, details)
