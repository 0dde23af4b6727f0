"""One analysis a record, unscaled or at one factor."""

from fragilis.procedures.cloud.settings import Cloud
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.runs import Criteria, TaskResult
from fragilis.procedures.search import TaskRunner


def phases(options: Cloud, size: StudySize) -> list[Phase]:
    return [Phase("cloud", size.records, unscaled=True, scale=options.scale)]


def design(options: Cloud, inputs: DesignInput) -> Design:
    return Design({"cloud": inputs.tasks()})


def task_runner(
    options: Cloud, phase: str, criteria: Criteria, earlier: list[TaskResult], chosen: Design
) -> TaskRunner:
    return lambda tracer: tracer.scaled(options.scale)
