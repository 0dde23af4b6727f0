"""One whole curve a record."""

from collections.abc import Sequence

from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.ida.settings import Ida
from fragilis.procedures.runs import Criteria, TaskResult
from fragilis.procedures.search import TaskRunner
from fragilis.study.limits import LimitState


def phases(options: Ida, size: StudySize) -> list[Phase]:
    return [curve_phase(options, size.records, size.limit_states)]


def curve_phase(options: Ida, tasks: int, limit_states: int) -> Phase:
    if options.levels:
        return Phase("curves", tasks, len(options.levels))
    return Phase("curves", tasks, max(options.runs, 9 + limit_states), adaptive=True)


def design(options: Ida, inputs: DesignInput) -> Design:
    return Design({"curves": inputs.tasks()})


def task_runner(options: Ida, phase: str, criteria: Criteria, earlier: list[TaskResult], chosen: Design) -> TaskRunner:
    return whole_curve(options, list(criteria.states.values()))


def whole_curve(options: Ida, states: Sequence[LimitState]) -> TaskRunner:
    if levels := options.levels:
        return lambda tracer: tracer.run_levels(levels, options.stop_at_collapse)
    return lambda tracer: tracer.hunt_and_fill(options, options.start, options.runs, states)
