"""What the Snakefile knows of a study: its plan, its files and the commands of its jobs."""

import atexit
import logging
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from fragilis.errors import InputError, describe
from fragilis.files.atomic import write_text
from fragilis.files.names import slug
from fragilis.jobs.lock import acquire
from fragilis.launch.messages import PlainMessages
from fragilis.launch.mpi import Launch
from fragilis.launch.slurm import check_slurm, notice_cancellations
from fragilis.plan.folders import Folders, bundled
from fragilis.plan.plan import Plan, Stage, make_plan

STUDY_VARIABLE = "FRAGILIS_STUDY"
"""Set by `fragilis run`, since Snakemake would parse a study given as --configfile by rules of its own."""
_RESULTS_VARIABLE = "FRAGILIS_RESULTS"
_NEARLY_FULL = 2**20


def split_config(config: dict[str, Any]) -> tuple[dict[str, Any], Launch]:
    """What --config says of the study, and of how its jobs are launched."""
    overrides = {key: value for key, value in config.items() if key not in ("ranks", "launcher")}
    return overrides, Launch(config.get("ranks", 1), config.get("launcher"))


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake would wrap any exception, even SystemExit, in a traceback. No job has started yet."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"error: {describe(error)}", file=sys.stderr, flush=True)
        atexit._run_exitfuncs()
        os._exit(1)


class Session:
    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._bar: Any = None
        logging.raiseExceptions = False  # on a full disk, each line of Snakemake's log would print a traceback
        if STUDY_VARIABLE in os.environ and workflow.is_main_process and workflow.output_settings.quiet:
            logger.addFilter(PlainMessages())
        with _plain_errors():
            overrides, self.launch = split_config(dict(workflow.config_settings.config or {}))
            if not workflow.is_main_process and _RESULTS_VARIABLE in os.environ:
                self.plan = Plan.load(Path(os.environ[_RESULTS_VARIABLE]))
            else:
                files = [bundled() / "config" / "demo" / "study.yaml", *(workflow.overwrite_configfiles or [])]
                self.plan = make_plan(Path(os.environ.get(STUDY_VARIABLE) or files[-1]), overrides, self.launch.ranks)
            self.study, self.folders = self.plan.study, Folders(_safe_path(self.plan.folders.root))
        self.root, self.work = str(self.folders.root), str(self.folders.work)

    @cached_property
    def _running(self) -> bool:
        """Take the lock if jobs are to be run. Snakemake knows that only once it builds the graph."""
        workflow = self._workflow
        if not workflow.is_main_process:
            return False
        if workflow.executor_plugin is None or workflow.dryrun:
            if workflow.executor_plugin and STUDY_VARIABLE not in os.environ:
                print(self.plan.summary(), file=sys.stderr)
            return False
        with _plain_errors():
            if self.on_slurm:
                defaults = workflow.resource_settings.default_resources
                given = dict(argument.split("=", 1) for argument in defaults.args) if defaults else {}
                check_slurm({key: value.strip("'\"") for key, value in given.items()}, workflow.executor_settings)
                notice_cancellations()
            self.launch.check(self.on_slurm)
            atexit.register((lock := acquire(self.plan.folders.locks)).unlink, missing_ok=True)
            shutil.rmtree(self.plan.folders.failures, ignore_errors=True)
            self.plan = replace(self.plan, token=lock.name)
            self.plan.save()
        os.environ[_RESULTS_VARIABLE] = str(self.plan.folders.root)
        # Under a rate limit, each finished job leaves a timer that wakes the scheduler every second, which soon takes
        # a whole core. The default limit is never reached, so it can go.
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == (100, 1):
            workflow.scheduling_settings.max_jobs_per_timespan = None
        return True

    @property
    def on_slurm(self) -> bool:
        return "slurm" in getattr(self._workflow.executor_plugin, "name", "")

    @cached_property
    def _scratch(self) -> Folders:
        atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="fragilis-"), ignore_errors=True)
        return Folders(Path(folder))

    def stamp(self, name: str) -> str:
        """A file that is newer than a step's output if the step must run again. A dry run leaves the real one alone."""
        path, stamp, running = self.folders.stamp(name), self.plan.stamps[name], self._running
        if self._workflow.is_main_process and not (path.exists() and path.read_text() == stamp):
            path = path if running else self._scratch.stamp(name)
            with _plain_errors():
                if not (path.exists() and path.read_text() == stamp):
                    write_text(path, stamp)
        return str(path)

    def command(self, script: str, *, ranks: bool = False) -> list[str]:
        launcher = self.launch.command(self.on_slurm) if ranks else []
        return [*launcher, sys.executable, "-P", str(bundled() / "scripts" / f"{script}.py"), self.root]

    def stage(self, wildcards: Any) -> Stage:
        return self.plan.by_id[f"{wildcards.model}/{wildcards.procedure}/{wildcards.phase}"]

    def task_results(self, stages: list[Stage]) -> list[str]:
        return [str(self.folders.task_results(stage.id)) for stage in stages]

    def designs(self, label: str | None = None) -> list[str]:
        """Of one procedure, or else those that need no analysis, and so can be checked before the first."""
        early = [each for each, options in self.study.procedures.items() if not options.designs_from_pushover]
        labels = [label] if label else early
        return [str(self.folders.design(name, each)) for each in labels for name in self.study.models_for(each)]

    def pushovers(self) -> list[str]:
        return [str(self.folders.pushover(name)) for name in self.study.models if self.study.has_pushover(name)]

    def reviewed(self, wildcards: Any) -> list[str]:
        """The results that a design chooses from: the pushover, or those of other procedures."""
        name = self.plan.model_names[wildcards.model]
        if self.study.procedures_with_audit[wildcards.procedure].designs_from_pushover:
            return [str(self.folders.pushover(name))]
        return self.task_results(self.plan.reviewed_stages(name, wildcards.procedure))

    def before_stage(self, wildcards: Any) -> list[str]:
        """The check of all input, and the stages whose analyses this one may find in the store."""
        stage = self.stage(wildcards)
        others = self.task_results([self.plan.by_id[name] for name in stage.after])
        return self._only_if_outdated(
            self.folders.task_results(stage.id), stage.id, [str(self.folders.checked), *others]
        )

    def before_pushover(self, wildcards: Any) -> list[str]:
        output = self.folders.pushover(self.plan.model_names[wildcards.model])
        return self._only_if_outdated(output, wildcards.model, [str(self.folders.checked)])

    def _only_if_outdated(self, output: Path, stamp: str, inputs: list[str]) -> list[str]:
        """Inputs that a step waits for if it has to run, but that are no reason to run it.

        Snakemake's `ancient` will not do: below a job that runs again, it also hides every other reason to run.
        """
        current = output.exists() and output.stat().st_mtime >= os.path.getmtime(self.stamp(stamp))
        return inputs if self._workflow.is_main_process and not current else []

    def minutes(self, wildcards: Any, attempt: int) -> int:
        """Four times the estimate, and twice that on each retry. A retry keeps what the last attempt finished."""
        stage = self.stage(wildcards)
        seconds = stage.analyses * stage.seconds_each / stage.batches / self.launch.ranks
        return math.ceil(10 + 4 * seconds / 60) * 2 ** (attempt - 1)

    def start(self) -> None:
        from fragilis.launch.bar import Bar

        if self._running:
            self._bar = Bar(self.plan, live=STUDY_VARIABLE in os.environ)

    def finish(self, *, succeeded: bool) -> None:
        if self._bar:
            self._bar.close()
        if succeeded and self._running and (report := self.plan.folders.root / "report.html").exists():
            print(f"Done. Open {report}", flush=True)
        elif not succeeded:
            # On a full disk a job cannot write the log that would say so.
            if shutil.disk_usage(self.root).free < _NEARLY_FULL:
                print(f"error: the disk that holds {self.plan.folders.root} is full. Free some space.", file=sys.stderr)
            print("The study is not complete. The same command goes on from the finished analyses.", file=sys.stderr)


def _safe_path(root: Path) -> Path:
    """Snakemake reads braces as wildcards and hands paths to shells, so it knows an odd name by a link."""
    if all(character.isascii() and (character.isalnum() or character in "._-") for character in root.name):
        return root
    link = root.with_name(f".{slug(root.name)}")
    if not link.is_symlink():
        root.mkdir(parents=True, exist_ok=True)
        link.symlink_to(root.name, target_is_directory=True)
    root.mkdir(exist_ok=True)
    return link
