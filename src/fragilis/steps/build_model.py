"""Build a model, and measure the records by its period."""

from dataclasses import asdict

from fragilis.files.atomic import write_json
from fragilis.jobs.models import build_nominal_model, save_cost
from fragilis.motions.library import Library
from fragilis.plan.plan import Plan
from fragilis.plan.stamps import NOMINAL_SOURCES
from fragilis.solver.client import Worker
from fragilis.solver.store import Store


def build_model(plan: Plan, model_id: str) -> None:
    name = plan.model_names[model_id]
    with Worker(plan.study.solver.timeout) as worker:
        model = build_nominal_model(plan, name, Library.open(plan.folders.motions), worker, Store(plan.folders.store))
    sources = model.structure.layout["sources"] if model.structure else {}
    write_json(plan.folders.sources(name, NOMINAL_SOURCES), list(sources.items()))
    save_cost(plan, name, model)
    write_json(plan.folders.model(name) / "model.json", asdict(model))
