"""A procedure's tasks on one model, with each realization built once."""

import json
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fragilis.errors import InputError, located
from fragilis.jobs.hazard import hazard_curves
from fragilis.jobs.models import load_model, load_pushover
from fragilis.jobs.task_results import read_runs, read_task_results
from fragilis.models.realizations import NOMINAL, Values, realize
from fragilis.motions.library import Library
from fragilis.plan.plan import Plan
from fragilis.procedures.design import Design, DesignInput, NominalModel
from fragilis.procedures.interface import design_of
from fragilis.procedures.reduction import ReductionInput
from fragilis.procedures.runs import Capacities, Criteria, Task
from fragilis.risk.site import site_curves
from fragilis.solver.client import Worker
from fragilis.solver.store import Store
from fragilis.solver.structure import BuildError, Structure, prepare

BuiltRealization = Structure | dict[str, Any]
"""A realization, or the outcome of a failure to build it."""


def make_design(
    plan: Plan, name: str, label: str, model: NominalModel, library: Library, pushover: dict[str, Any] | None = None
) -> Design:
    study, options = plan.study, plan.study.procedures_with_audit[label]
    reviewed = plan.reviewed_stages(name, label)
    other_realizations: dict[str, Values] = {}
    criteria = {}
    for other in dict.fromkeys(stage.label for stage in reviewed):
        saved = SavedDesign(plan, name, other, model)
        other_realizations |= saved.design.realizations
        criteria[other] = saved.criteria
    inputs = DesignInput(
        label=label,
        spec=study.models[name],
        folder=plan.path.parent,
        period=model.period,
        intensity=study.intensity,
        seed=study.seed,
        library=library,
        motions=model.motions,
        sets=model.sets,
        other_runs=((run, criteria[stage.label]) for stage in reviewed for run in read_runs(plan, [stage])),
        other_realizations=other_realizations,
    )
    if options.designs_from_pushover and model.structure:
        layout = model.structure.layout
        nominal = Criteria(study.limit_states, study.collapse, {NOMINAL: Capacities(layout["stiffness"], layout)})
        inputs = replace(inputs, pushover=pushover, layout=layout, criteria=nominal)
    if options.designs_from_hazard and study.hazard:
        inputs = replace(inputs, hazard=hazard_curves(plan, {name: model})[name].curve)
    with located(f"{plan.path}: procedures.{label}, on models.{name}"):
        return design_of(options).design(options, inputs)


def build_realizations(
    plan: Plan, name: str, design: Design, worker: Worker, store: Store
) -> Iterator[BuiltRealization]:
    """One that fails in the solver costs its own analyses. One that is impossible, or all failing, stops the study."""
    spec: Any = plan.study.models[name]
    failures = 0
    for realization, values in design.realizations.items():
        with located(f"{plan.path}: models.{name}, realization {realization}"):
            try:
                yield prepare(realize(spec, values), plan.path.parent, worker, store)
            except BuildError as error:
                failures += 1
                if failures == len(design.realizations):
                    raise
                yield error.outcome


class SavedDesign:
    """A saved design, whose realizations are read when they are asked for."""

    def __init__(self, plan: Plan, name: str, label: str, model: NominalModel | None = None) -> None:
        self.model = model or load_model(plan, name)
        path = plan.folders.design(name, label)
        try:
            self._archive = zipfile.ZipFile(path)
        except zipfile.BadZipFile:
            raise InputError(f"{path} is damaged; delete {plan.folders.work} and run the study again") from None
        saved = json.loads(self._archive.read("design.json"))
        tasks = {phase: [Task(*task) for task in rows] for phase, rows in saved["tasks"].items()}
        self.design = Design(**saved | {"tasks": tasks})
        self._numbers = {realization: number for number, realization in enumerate(self.design.realizations)}
        self.criteria = Criteria(plan.study.limit_states, plan.study.collapse, _Capacities(self))

    def built(self, realization: str) -> BuiltRealization:
        if realization == NOMINAL:
            assert self.model.structure
            return self.model.structure
        saved = json.loads(self._archive.read(f"{self._numbers[realization]}.json"))
        return Structure(**saved) if "blueprint" in saved else saved


class _Capacities(dict[str, Capacities]):
    """The capacities of each realization, read when they are first asked for."""

    def __init__(self, saved: SavedDesign) -> None:
        self._saved = saved
        if saved.model.structure:
            self.__missing__(NOMINAL)

    def __missing__(self, realization: str) -> Capacities:
        built = self._saved.built(realization)
        assert isinstance(built, Structure)
        return self.setdefault(realization, Capacities(built.layout["stiffness"], built.layout))


def reduction_input(plan: Plan, name: str, label: str) -> ReductionInput:
    """All that the earlier steps have saved of one procedure on one model."""
    saved, study = SavedDesign(plan, name, label), plan.study
    results = [result for stage in plan.stages_of(name, label) for result in read_task_results(plan, stage)]
    pushover = load_pushover(plan, name)["curve"] if study.procedures_with_audit[label].needs_pushover else None
    model = saved.model
    inputs = ReductionInput(study, label, model.period, model.motions, saved.design, results, saved.criteria, pushover)
    if study.hazard and study.procedures_with_audit[label].reads_hazard:
        return replace(inputs, hazards=site_curves(study.hazard.for_model(name), plan.path.parent, study.intensity))
    return inputs
