"""Push a model over. A pushover that crashes is reported with the results; it does not stop the study."""

from typing import Any

from fragilis.files.atomic import write_json
from fragilis.jobs.models import load_model
from fragilis.plan.plan import Plan
from fragilis.solver.analysis import Analyst
from fragilis.solver.client import Worker
from fragilis.solver.store import Store
from fragilis.solver.structure import BuildError, Structure


def push_over(plan: Plan, model_id: str, retries_left: str = "0") -> int:
    """Returns 1 if it crashed or timed out."""
    name, study = plan.model_names[model_id], plan.study
    model = load_model(plan, name)
    outcome: dict[str, Any] = {"curve": model.curve, "cause": ""}
    if model.structure:
        with Worker(study.solver.timeout) as worker, Store(plan.folders.store) as store:
            analyst = Analyst(
                worker, store, study.solver, study.collapse.drift, None, plan.recompute, int(retries_left)
            )
            outcome = _pushed(analyst, model.structure)
            if study.p695_label:
                outcome["first_mode"] = _pushed_in_first_mode(analyst, model.structure)
    write_json(plan.folders.pushover(name), outcome)
    return int(any(part.get("failed") for part in (outcome, outcome.get("first_mode", {}))))


def _pushed_in_first_mode(analyst: Analyst, structure: Structure) -> dict[str, Any]:
    """`curves`, one for each shaken direction; or none, and the `cause`."""
    outcomes = [_pushed(analyst, structure, direction) for direction in structure.layout["directions"]]
    cause = max(outcome["cause"] for outcome in outcomes)
    failed = any(outcome.get("failed") for outcome in outcomes)
    return {"curves": [] if cause else [outcome["curve"] for outcome in outcomes], "cause": cause, "failed": failed}


def _pushed(analyst: Analyst, structure: Structure, mode_along: int | None = None) -> dict[str, Any]:
    try:
        curve = analyst.pushover(structure, mode_along)
    except BuildError as error:
        return {"curve": None, "cause": error.outcome["cause"], "failed": True}
    if len(curve["base_shear"]) <= 2:
        return {"curve": None, "cause": "its first steps did not converge"}
    return {"curve": curve | {key: structure.layout[key] for key in ("masses", "shape")}, "cause": ""}
