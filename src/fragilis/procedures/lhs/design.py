"""The capacities of each realization under each record."""

from fragilis.procedures.curves import known_capacities
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.lhs.settings import Lhs
from fragilis.procedures.runs import Criteria, TaskResult
from fragilis.procedures.search import CurveTracer, TaskRunner
from fragilis.study.procedures import Curves


def phases(options: Lhs, size: StudySize) -> list[Phase]:
    return realization_phases(options, options.realizations or size.table_rows, size)


def realization_phases(options: Curves, realizations: int, size: StudySize) -> list[Phase]:
    """With a search, one model goes first, and the others start from its capacities."""
    if options.levels:
        return [Phase("realized", realizations * size.records, len(options.levels))]
    return [
        Phase("first", size.records, 4 * size.limit_states, adaptive=True, unscaled=True),
        Phase("realized", realizations * size.records, 3 * size.limit_states, adaptive=True),
    ]


def design(options: Lhs, inputs: DesignInput) -> Design:
    realizations = inputs.realizations(options.realizations or 0, options.sampling, options.table)
    first = {} if options.levels else {"first": inputs.tasks()}
    return Design(first | {"realized": inputs.tasks(realizations)}, realizations)


def task_runner(
    options: Curves, phase: str, criteria: Criteria, earlier: list[TaskResult], chosen: Design
) -> TaskRunner:
    guesses = known_capacities(earlier, criteria)

    def run_task(tracer: CurveTracer) -> None:
        if phase == "first" and tracer.im <= options.max_im:
            tracer.scaled(1.0)
        tracer.find_capacities(options, guesses.get(tracer.task.motion, {}))

    return run_task
