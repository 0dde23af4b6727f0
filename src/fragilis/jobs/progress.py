"""How far a study has come. Jobs leave small files, which any process can add up."""

import time
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from fragilis.files.atomic import read_sealed, write_sealed
from fragilis.jobs.lock import live_runs
from fragilis.plan.plan import Plan, Stage
from fragilis.procedures.runs import Run

_EVERY_SECONDS = 1.0


class BatchProgress:
    """What one process has done of one batch."""

    def __init__(self, plan: Plan, stage: Stage, batch: str, rank: int) -> None:
        folder = plan.folders.stage(stage.id)
        self._new: set[str] = set()
        if rank == 0:
            _summary(plan, stage).unlink(missing_ok=True)
            for path in folder.glob(f"{batch}.*.progress"):
                # What an earlier attempt at the job put into the store is still new in this run.
                if (earlier := read_sealed(path)) and earlier["token"] == plan.token:
                    self._new.update(earlier["new"])
                path.unlink(missing_ok=True)
        self._path = folder / f"{batch}.{rank}.progress"
        self._origin = {"stamp": plan.stamps[stage.id], "token": plan.token}
        self._runs: dict[str, tuple[str, float]] = {}
        self._started = self._saved = time.monotonic()
        self.tasks = 0

    def add(self, run: Run, *, is_new: bool) -> None:
        if is_new:
            self._new.add(run.key)
        self._runs[run.key] = run.status, round(run.seconds, 3)
        if time.monotonic() > self._saved + _EVERY_SECONDS:
            self.save()

    def save(self) -> None:
        self._saved = time.monotonic()
        done = {"tasks": self.tasks, "runs": self._runs, "new": list(self._new), "busy": self._saved - self._started}
        write_sealed(self._path, self._origin | done)


def close_stage(plan: Plan, stage: Stage, runs: Iterable[Run]) -> None:
    """Replace the batches' files with one for the whole stage."""
    parts = list(plan.folders.stage(stage.id).glob("*.progress"))
    of_this_run = [part for part in map(read_sealed, parts) if part and part["token"] == plan.token]
    whole = {
        "stamp": plan.stamps[stage.id],
        "token": plan.token,
        "tasks": stage.tasks,
        "runs": {run.key: (run.status, round(run.seconds, 3)) for run in runs},
        "new": [key for part in of_this_run for key in part["new"]],
        "busy": sum(part["busy"] for part in of_this_run),
    }
    write_sealed(_summary(plan, stage), whole)
    for path in parts:
        path.unlink(missing_ok=True)


def _summary(plan: Plan, stage: Stage) -> Path:
    return plan.folders.task_results(stage.id).with_suffix(".progress")


@dataclass(frozen=True)
class Progress:
    outcomes: Counter[str]
    new: int
    """How many of them the plan's run has made. It found the others in the store."""
    left: int
    core_seconds: float
    core_seconds_left: float
    seconds_left: float | None
    """At the pace of the live run; None without one, or before it has a pace."""
    owner: dict[str, Any] | None

    @property
    def done(self) -> int:
        return self.outcomes.total()

    def __str__(self) -> str:
        return f"{self.done:,} of {self.done + self.left:,} analyses: {self.done - self.new:,} reused, {self.new:,} new"


@lru_cache(5000)
def _cached(path: Path, modified: int) -> Any:
    return read_sealed(path)


def _current(paths: Iterable[Path], stamp: str) -> list[dict[str, Any]]:
    found = []
    for path in paths:
        try:
            found.append(_cached(path, path.stat().st_mtime_ns))
        except FileNotFoundError:
            continue
    return [part for part in found if part and part["stamp"] == stamp]


def progress(plan: Plan) -> Progress:
    lock, owner = next(iter(live_runs(plan.folders.locks).items()), (Path(), None))
    runs: dict[str, dict[str, tuple[str, float]]] = {name: {} for name in plan.study.models}
    left, busy = [], 0.0
    new: dict[str, set[str]] = {name: set() for name in plan.study.models}
    for stage in plan.stages:
        stamp, batches = plan.stamps[stage.id], plan.folders.stage(stage.id).glob(f"*-of-{stage.batches}.*.progress")
        parts = _current([_summary(plan, stage)], stamp) or _current(batches, stamp)
        for part in parts:
            runs[stage.model] |= part["runs"]
            if part["token"] == plan.token:
                new[stage.model].update(part["new"])
        busy += sum(part["busy"] for part in parts if part["token"] == lock.name)
        left.append(stage.analyses * max(1 - sum(part["tasks"] for part in parts) / max(stage.tasks, 1), 0))
    spent = {name: sum(seconds for _, seconds in of_model.values()) for name, of_model in runs.items()}
    core_seconds_left = 0.0
    for stage, count in zip(plan.stages, left):
        # The analyses so far are a guide only to those with the same solver settings.
        if runs[stage.model] and plan.solver_for(stage) == plan.study.solver:
            core_seconds_left += count * spent[stage.model] / len(runs[stage.model])
        else:
            core_seconds_left += count * stage.seconds_each
    pace = busy / (time.time() - owner["since"]) if owner else 0.0
    outcomes = Counter(status for of_model in runs.values() for status, _ in of_model.values())
    # Start-up and analyses found in the store keep no core busy, and would stretch the estimate to days.
    remaining = core_seconds_left / max(pace, 1) if pace else None
    made = sum(len(keys & runs[name].keys()) for name, keys in new.items())
    return Progress(outcomes, made, round(sum(left)), sum(spent.values()), core_seconds_left, remaining, owner)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
