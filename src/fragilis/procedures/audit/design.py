"""A sample of the other procedures' analyses."""

from fragilis.files.atomic import digest
from fragilis.models.realizations import NOMINAL
from fragilis.procedures.audit.settings import Audit
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.runs import Criteria, Task, TaskResult
from fragilis.procedures.search import TaskRunner
from fragilis.solver.analysis import FAILED


def phases(options: Audit, size: StudySize) -> list[Phase]:
    return [Phase("exact", min(options.sample, size.earlier_analyses))]


def design(options: Audit, inputs: DesignInput) -> Design:
    """The sample is taken in an order that the seed fixes, and that more runs disturb little."""
    finished = {run.key: run for run in inputs.other_runs if run.status not in FAILED}
    shuffled = sorted(finished.values(), key=lambda run: digest([inputs.seed, run.realization, run.motion, run.scale]))
    chosen = shuffled[: options.sample]
    return Design(
        {"exact": [Task(run.realization, run.motion, run.im) for run in chosen]},
        {run.realization: inputs.other_realizations[run.realization] for run in chosen if run.realization != NOMINAL},
        {"fast": chosen},
    )


def task_runner(options: Audit, phase: str, criteria: Criteria, earlier: list[TaskResult]) -> TaskRunner:
    return lambda tracer: tracer.at(tracer.task.level or tracer.im)
