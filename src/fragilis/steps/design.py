"""Choose a procedure's tasks on a model. A few realizations are built here too, and more by jobs of their own."""

from fragilis.jobs.designs import make_design, save_design
from fragilis.jobs.models import load_model, load_pushover
from fragilis.motions.library import Library
from fragilis.plan.plan import Plan


def design(plan: Plan, model_id: str, label: str) -> int:
    """Returns how many realizations could not be built."""
    name = plan.model_names[model_id]
    pushed = plan.study.procedures_with_audit[label].designs_from_pushover
    pushover = load_pushover(plan, name)["curve"] if pushed else None
    chosen = make_design(plan, name, label, load_model(plan, name), Library.open(plan.folders.motions), pushover)
    return save_design(plan, name, label, chosen)
