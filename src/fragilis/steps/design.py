"""Choose a procedure's tasks on a model, and build each of its realizations once."""

import json
import math
import zipfile
from dataclasses import asdict, replace

from fragilis.files.atomic import replacing, write_json
from fragilis.jobs.designs import build_realizations, make_design
from fragilis.jobs.models import load_model, load_pushover
from fragilis.motions.library import Library
from fragilis.plan.plan import Plan
from fragilis.solver.client import Worker
from fragilis.solver.store import Store
from fragilis.solver.structure import Structure


def design(plan: Plan, model_id: str, label: str) -> None:
    name = plan.model_names[model_id]
    pushed = plan.study.procedures_with_audit[label].designs_from_pushover
    pushover = load_pushover(plan, name)["curve"] if pushed else None
    chosen = make_design(plan, name, label, load_model(plan, name), Library.open(plan.folders.motions), pushover)
    periods = []
    sources: set[tuple[str, str | None]] = set()
    with (
        Worker(plan.study.solver.timeout) as worker,
        replacing(plan.folders.design(name, label)) as partial,
        zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for number, built in enumerate(build_realizations(plan, name, chosen, worker, Store(plan.folders.store))):
            if isinstance(built, Structure):
                archive.writestr(f"{number}.json", json.dumps(asdict(built)))
                periods.append(built.layout["period"])
                sources |= built.layout["sources"].items()
            else:
                archive.writestr(f"{number}.json", json.dumps(built))
                periods.append(math.nan)
        chosen = replace(chosen, details=chosen.details | {"realization_periods": periods})
        archive.writestr("design.json", json.dumps(asdict(chosen)))
        write_json(plan.folders.sources(name, label), sorted(sources, key=str))
