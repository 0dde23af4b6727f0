"""Everything that can be found wrong with a study before an analysis starts."""

from dataclasses import dataclass

from fragilis.errors import InputError, collected_notes, hint
from fragilis.files.atomic import read_json, write_json
from fragilis.jobs.designs import build_realizations, make_design
from fragilis.jobs.hazard import hazard_curves
from fragilis.jobs.inputs import file_readings
from fragilis.jobs.models import build_nominal_model, load_model, read_library
from fragilis.jobs.upgrades import correction_notes
from fragilis.motions.comparison import RecordSummary
from fragilis.plan.plan import Plan
from fragilis.plan.stamps import STUDY
from fragilis.procedures.design import NominalModel
from fragilis.solver.client import Worker
from fragilis.solver.store import Store
from fragilis.solver.structure import Structure
from fragilis.study.limits import DEMANDS


@dataclass(frozen=True)
class Findings:
    models: dict[str, NominalModel]
    notes: list[str]
    records: dict[str, list[RecordSummary]]
    """Of each set that comes from the user's files."""
    readings: dict[str, str]
    """What was understood of every other file."""


def check_study(plan: Plan, *, keep: bool, realizations: bool) -> Findings:
    """With `keep`, what is learnt of the models goes into the store."""
    library, store = read_library(plan), Store(plan.folders.store, writable=keep)
    with Worker(plan.study.solver.timeout) as worker, collected_notes() as notes:
        notes += correction_notes(plan)
        models = {name: build_nominal_model(plan, name, library, worker, store) for name in plan.study.models}
        _check_together(plan, models)
        for name, model in models.items():
            notes += [f"models.{name}: {note}" for note in model.notes]
            if not realizations:
                continue
            for label in plan.study.procedures_for(name):
                design = make_design(plan, name, label, model, library)
                notes += [f"procedures.{label}: {note}" for note in design.notes]
                for realization, built in zip(
                    design.realizations, build_realizations(plan, name, design, worker, store)
                ):
                    if not isinstance(built, Structure):
                        notes.append(f"models.{name}: realization {realization} cannot be built: {built['cause']}")
    records = {key: library.summaries(key) for key, spec in plan.study.record_sets.items() if not spec.source}
    return Findings(models, [*library.notes, *notes], records, file_readings(plan, library))


def _check_together(plan: Plan, models: dict[str, NominalModel]) -> None:
    hazard_curves(plan, models)
    for name, model in models.items():
        components = model.structure.layout["components"] if model.structure else []
        base_moves = model.structure is not None and model.structure.layout["base_moves"]
        known = {capacity for component in components for capacity in component["capacities"]}
        for label, state in plan.study.limit_states.items():
            if state.given(*DEMANDS, "component") == ["isolator_displacement"] and not base_moves:
                raise InputError(
                    f"{plan.path}: limit_states.{label} limits only isolator_displacement, but the base of "
                    f"models.{name} is fixed; on isolators, `floors` starts with the slab above them"
                )
            if state.component and state.component not in known:
                raise InputError(
                    f"{plan.path}: limit_states.{label}: no component of models.{name} has the capacity "
                    f"{state.component!r}; {hint(state.component, known)}"
                )


def check(plan: Plan) -> None:
    """The step that every analysis waits for."""
    _check_together(plan, {name: load_model(plan, name) for name in plan.study.models})
    write_json(plan.folders.checked, plan.stamps[STUDY])


def has_passed(plan: Plan) -> bool:
    return bool(read_json(plan.folders.checked) == plan.stamps[STUDY])
