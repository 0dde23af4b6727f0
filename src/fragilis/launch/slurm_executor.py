"""Snakemake's SLURM executor, taught what a busy cluster does to jobs.

The plugin has no hooks for any of this, so pyproject.toml pins the one version that tests/cluster has run.
"""

import contextlib
import math
import shlex
import sys
import threading
from collections import Counter
from collections.abc import AsyncIterator, Iterator
from functools import cache
from typing import Any

import snakemake_executor_plugin_slurm as plugin
from snakemake_executor_plugin_slurm.job_status_query import query_job_status
from snakemake_executor_plugin_slurm.submit_string import get_submit_command

from fragilis.errors import InputError
from fragilis.launch.slurm_limits import Request, ask, full_queue, longest_job

_MAY_BE_REQUEUED = ("PREEMPTED", "NODE_FAIL")
_ENDED_BADLY = (*_MAY_BE_REQUEUED, "CANCELLED", "FAILED", "TIMEOUT", "OUT_OF_MEMORY")
_ORDINARY_WAITS = ("None", "Priority", "Resources", "BeginTime", "Cleaning", "Prolog")
_FAILED_LAUNCHES = ("launch failed requeued held", "JobHoldMaxRequeue")
"""SLURM's reasons for holding a job that it could not start. It never lets such a job go."""
_LOOKS_UNTIL_LOST = 3
_LEAST_MEGABYTES = 1000
_MOST_BACKING_OFF = 3
"""The longest pause between two looks at the jobs, over the first. The plugin's 3 minutes would delay each stage."""


def install(executor_plugin: Any, *, accounting: bool) -> None:
    if not accounting:
        plugin.is_query_tool_available = lambda tool: tool != "sacct"  # or it turns to one that is there, but is off
    plugin.validate_status_command_settings = lambda *_: None  # its advice on MinJobAge misreads 0
    executor_plugin.executor = PatientExecutor
    plugin.get_submit_command = _fitted_command


@cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _fitted_command(job: Any, *arguments: Any, **keywords: Any) -> str:
    """Of two values for one option, sbatch takes the last."""
    command: str = get_submit_command(job, *arguments, **keywords)
    request = Request.of(options := shlex.split(command)[1:])
    if request.minutes > (limit := longest_job(request)):
        options.append(f"--time={max(math.floor(limit), 1)}")
        command += f" {options[-1]}"
    if job.attempt > 1 and request.mem_per_cpu.isdigit():
        command += f" --mem-per-cpu={_granted_memory(options, int(request.mem_per_cpu))}"
    return command


def _granted_memory(options: list[str], megabytes: int) -> int:
    """A retry asks for more memory, which may be more than any node has."""
    tried = megabytes
    while tried >= _LEAST_MEGABYTES:
        try:
            ask("sbatch", "--test-only", *options, f"--mem-per-cpu={tried}", "--wrap=true")
            return tried
        except InputError as error:
            if full_queue(str(error)):
                break
            tried = max(tried * 3 // 4, _LEAST_MEGABYTES) if tried > _LEAST_MEGABYTES else 0
    return megabytes


class PatientExecutor(plugin.Executor):
    """Waits for room in the queue, and submits preempted jobs again. Neither uses up a retry."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self._stopping = threading.Event()
        self._preempted: set[str] = set()
        self._active: set[str] = set()
        self._unseen: Counter[str] = Counter()
        plugin.query_job_status = self._job_states
        super().__init__(*arguments, **keywords)

    def cancel(self) -> None:
        self._stopping.set()
        super().cancel()

    def shutdown(self) -> None:
        self._stopping.set()
        super().shutdown()

    def run_job(self, job: Any) -> None:
        if not self._stopping.is_set():
            super().run_job(job)

    def get_account_arg(self, job: Any) -> Iterator[str]:
        """The trial submission has checked it. The plugin would ask sacct and sacctmgr, which a site may lack."""
        account = job.resources.get("slurm_account")
        for name in str(account or "").replace(",", " ").split() or [""]:
            yield f" -A {shlex.quote(name)}" if name else ""

    def _submit_again(self, job: Any) -> None:
        if not self._stopping.is_set():
            self._job_submission_executor.submit(self.run_job, job)

    def _report_job_error_threadsafe(self, job_info: Any, msg: str) -> None:
        if not (limit := full_queue(msg)):
            super()._report_job_error_threadsafe(job_info, msg)
            return
        _say_once(f"SLURM's limit on submitted jobs is reached ({limit}). The others will follow as there is room.")
        self._stopping.wait(self.workflow.executor_settings.init_seconds_before_status_checks)
        self._submit_again(job_info.job)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        self._active = {job_info.external_jobid for job_info in active_jobs}
        async for job_info in super().check_active_jobs(active_jobs):
            if job_info.external_jobid in self._preempted:
                _say_once(f"SLURM preempted job {job_info.external_jobid}. It goes on from its finished analyses.")
                self._submit_again(job_info.job)
            else:
                yield job_info
        longest = _MOST_BACKING_OFF * self.workflow.executor_settings.init_seconds_before_status_checks
        self.next_seconds_between_status_checks: float = min(self.next_seconds_between_status_checks, longest)

    async def _job_states(self, command: Any, logger: Any) -> tuple[dict[str, str], float]:
        """The plugin takes `CANCELLED by <uid>` for running, and waits for ever for a preempted job to come back."""
        reported, seconds = await query_job_status(command, logger)
        if reported is None:  # told so, the plugin would forget all its jobs, and the run would never end
            _say_once("SLURM does not say how the jobs are doing. The run goes on asking.")
            return {}, 0.0
        states = {job: state.partition(" ")[0] for job, state in reported.items()}
        in_doubt = {job for job, state in states.items() if state in _MAY_BE_REQUEUED}
        if (known := self._known_to_squeue()) is not None:
            # The accounting leaves out a job that was never free to start.
            states = {job: state for job, (state, _) in known.items() if state not in _MAY_BE_REQUEUED} | states
            ended = {job for job in in_doubt if job not in known or known[job][0] in _ENDED_BADLY}
            self._preempted |= {job for job in ended if states[job] == "PREEMPTED"}
            in_doubt -= ended
            states |= dict.fromkeys(self._never_to_start(known), "FAILED")
            # Snakemake still fails such a job if its outputs, which appear only when whole, are missing.
            states |= dict.fromkeys(self._lost(states), "COMPLETED")
        return states | dict.fromkeys(in_doubt | self._preempted, "PENDING"), seconds

    def _known_to_squeue(self) -> dict[str, tuple[str, str]] | None:
        """The state and reason of each of the run's jobs, or None if SLURM does not answer."""
        options = ["--noheader", "--all", "--states=all", f"--name={self.run_uuid}", "--format=%i|%T|%r"]
        try:
            rows = [line.split("|", 2) for line in ask("squeue", *options).splitlines() if line.count("|") >= 2]
        except InputError:
            return None
        return {job: (state, reason) for job, state, reason in rows}

    def _never_to_start(self, known: dict[str, tuple[str, str]]) -> Iterator[str]:
        """Cancel the jobs whose launch failed, so that a retry takes their place. Tell why any other is held back."""
        for job, (state, reason) in known.items():
            if state == "PENDING" and reason.startswith(_FAILED_LAUNCHES):
                _say_once(f"SLURM could not start job {job} ({reason}), as after a failed prolog. It is cancelled.")
                with contextlib.suppress(InputError):
                    ask("scancel", job)
                    yield job
            elif state == "PENDING" and not reason.startswith(_ORDINARY_WAITS):
                _say_once(f"SLURM is holding jobs back: {reason}")

    def _lost(self, states: dict[str, str]) -> list[str]:
        """Jobs that SLURM has forgotten before their end was seen. squeue shows none of another cluster."""
        unseen = set() if self._submitted_job_clusters else self._active - states.keys()
        self._unseen = Counter({job: self._unseen[job] + 1 for job in unseen})
        lost = [job for job, looks in self._unseen.items() if looks >= _LOOKS_UNTIL_LOST]
        for job in lost:
            _say_once(f"SLURM no longer knows job {job}. Its files will show whether it finished.")
        return lost
