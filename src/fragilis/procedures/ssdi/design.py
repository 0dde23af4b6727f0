"""One whole curve for each record and realization."""

from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.ida.design import curve_phase, whole_curve
from fragilis.procedures.runs import Criteria, TaskResult
from fragilis.procedures.search import TaskRunner
from fragilis.procedures.ssdi.settings import Ssdi
from fragilis.study.limits import LimitState


def phases(options: Ssdi, size: StudySize) -> list[Phase]:
    return [curve_phase(options, (options.realizations or size.table_rows or 1) * size.records, size.limit_states)]


def design(options: Ssdi, inputs: DesignInput) -> Design:
    if not (options.realizations or options.table):
        return Design({"curves": inputs.tasks()})
    realizations = inputs.realizations(options.realizations or 0, options.sampling, options.table)
    return Design({"curves": inputs.tasks(realizations)}, realizations)


def task_runner(options: Ssdi, phase: str, criteria: Criteria, earlier: list[TaskResult], chosen: Design) -> TaskRunner:
    return whole_curve(options, [LimitState(ssdi=options.collapse_index), *criteria.states.values()])
