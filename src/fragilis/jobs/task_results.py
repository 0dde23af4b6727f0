"""The results of a stage: one line of JSON for each task, in the order of the tasks."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from fragilis.errors import InputError
from fragilis.files.atomic import replacing
from fragilis.plan.plan import Plan, Stage
from fragilis.procedures.runs import Run, Task, TaskResult
from fragilis.solver.analysis import FAILED


def batch_file(plan: Plan, stage_id: str, batch: str) -> Path:
    return plan.folders.batch(stage_id, batch)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with replacing(path) as partial, partial.open("w") as file:
        file.writelines(f"{line}\n" for line in lines)


def read_task_results(plan: Plan, stage: Stage) -> Iterator[TaskResult]:
    with (path := plan.folders.task_results(stage.id)).open() as file:
        for line in file:
            try:
                phase, task, runs = json.loads(line)
            except ValueError:
                raise InputError(f"{path} is damaged; run the study again") from None
            yield TaskResult(phase, Task(*task), [Run(*run) for run in runs])


def read_runs(plan: Plan, stages: Iterable[Stage]) -> Iterator[Run]:
    for stage in stages:
        for result in read_task_results(plan, stage):
            yield from result.runs


def count_failures(path: Path) -> int:
    """How many analyses of a batch or a stage crashed or timed out."""
    with path.open() as file:
        suspects = (json.loads(line) for line in file if any(status in line for status in FAILED))
        return sum(Run(*run).status in FAILED for _, _, runs in suspects for run in runs)
