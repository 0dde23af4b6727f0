"""The nominal cloud, and a cloud with a realization for each record."""

from fragilis.errors import InputError
from fragilis.procedures.bayesian_cloud.settings import BayesianCloud
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.runs import Criteria, Task, TaskResult
from fragilis.procedures.search import TaskRunner


def phases(options: BayesianCloud, size: StudySize) -> list[Phase]:
    return [Phase("nominal", size.records, unscaled=True), Phase("realized", size.records)]


def design(options: BayesianCloud, inputs: DesignInput) -> Design:
    motions = inputs.sets["records"]
    if options.table or options.sampling == "lhs":
        realizations = inputs.realizations(len(motions), options.sampling, options.table)
    else:
        # A stream for each record, so that adding one leaves the others' realizations as they were.
        drawn = (inputs.realizations(1, options.sampling, None, motion) for motion in motions)
        realizations = {name: values for one in drawn for name, values in one.items()}
    if len(realizations) != len(motions):
        raise InputError(
            f"{options.table} has {len(realizations)} rows; it needs one for each of {len(motions)} records"
        )
    return Design({"nominal": inputs.tasks(), "realized": list(map(Task, realizations, motions))}, realizations)


def task_runner(
    options: BayesianCloud, phase: str, criteria: Criteria, earlier: list[TaskResult], chosen: Design
) -> TaskRunner:
    return lambda tracer: tracer.scaled(1.0)
