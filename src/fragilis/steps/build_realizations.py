"""Build one batch of a procedure's realizations."""

import itertools

from fragilis.jobs.designs import SavedDesign
from fragilis.jobs.realizations import batch_bounds, newly_built, save_realizations
from fragilis.plan.plan import Plan


def build_realizations(plan: Plan, model_id: str, label: str, batch: str) -> int:
    """`batch` is written as in `3-of-20`. Returns how many could not be built."""
    name, (number, count) = plan.model_names[model_id], map(int, batch.split("-of-"))
    realizations = SavedDesign(plan, name, label).design.realizations
    bounds = batch_bounds(len(realizations), count)
    share = dict(itertools.islice(realizations.items(), bounds[number - 1], bounds[number]))
    return save_realizations(newly_built(plan, name, share), plan.folders.realizations(name, label, batch))
