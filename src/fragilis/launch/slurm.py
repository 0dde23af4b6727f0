"""Making sure that SLURM will take a study's jobs, since a wrong setting would leave it waiting."""

import math
import os
import shlex
import shutil
import sys
from dataclasses import replace
from typing import Any

from fragilis.errors import InputError
from fragilis.launch.slurm_limits import Request, ask, check_partitions, configured, full_queue, longest_job
from fragilis.plan.plan import Plan

MARGIN = 4
"""A job's time limit over its estimate, which is good to a factor of about two."""
_OPTIONS = {"slurm_partition": "partition", "slurm_account": "account", "qos": "qos", "constraint": "constraint"}
_OPTIONS |= dict.fromkeys(("slurm_cluster", "clusters", "cluster"), "clusters")


def prepare_slurm(workflow: Any, plan: Plan, ranks: int) -> Plan:
    """Try a submission without making it, and return the plan with batches that fit the cluster's time limit."""
    from fragilis.launch import slurm_executor

    if missing := [tool for tool in ("sbatch", "sinfo", "scontrol", "squeue") if not shutil.which(tool)]:
        raise InputError(f"{missing[0]} is not on PATH. Run this on a SLURM login node, or leave the slurm profile out")
    resources, settings = workflow.resource_settings, workflow.executor_settings
    options = {
        rule: _sbatch_options([resources.default_resources, resources.overwrite_resources.get(rule)], settings)
        for rule in ("analyse", *resources.overwrite_resources)
    }
    for distinct in dict.fromkeys(options.values()):
        check_partitions(Request.of(distinct))
        _try_submission(distinct)
    request = Request.of(options["analyse"])
    slurm_executor.install(workflow.executor_plugin, accounting=_choose_status_command(settings))
    return fitted(plan, longest_job(request), ranks)


def fitted(plan: Plan, minutes: float, ranks: int) -> Plan:
    """The plan with more batches wherever one would come close to the time limit. They change no result."""
    stages = []
    for stage in plan.stages:
        needed = math.ceil(MARGIN * stage.analyses * stage.seconds_each / ranks / (60 * minutes))
        stages.append(replace(stage, batches=max(stage.batches, min(needed, stage.tasks // ranks))))
    if stages != plan.stages:
        jobs = sum(stage.batches for stage in stages)
        print(f"Jobs may last {minutes:g} min here, so the analyses are cut into {jobs:,} jobs.", file=sys.stderr)
    if slow := [stage for stage in stages if stage.analyses and stage.seconds_each > 60 * minutes]:
        print(
            f"warning: one analysis of {slow[0].model} may take {slow[0].seconds_each / 60:.0f} min, and jobs are "
            f"stopped after {minutes:g}; choose a partition or qos with a longer limit",
            file=sys.stderr,
        )
    return replace(plan, stages=stages)


def _sbatch_options(layers: list[Any], settings: Any) -> tuple[str, ...]:
    """Those that say where a job runs, in the executor's order. Snakemake holds each value as it was typed."""
    given = {name: _unquoted(value.raw) for layer in layers if layer for name, value in layer.items()}
    options = [f"--{option}={given[name]}" for name, option in _OPTIONS.items() if given.get(name)]
    options += [f"--{name}={value}" for name in ("qos", "reservation") if (value := getattr(settings, name))]
    try:
        return (*options, *shlex.split(given.get("slurm_extra", "")))
    except ValueError as error:
        raise InputError(f"slurm_extra={given['slurm_extra']}: {error}") from None


def _unquoted(value: object) -> str:
    text = "" if value is None else os.path.expandvars(str(value))
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _try_submission(options: tuple[str, ...]) -> None:
    """A full queue is worth waiting for, unless the user's own limit is reached with no job at all."""
    minutes = max(math.floor(min(10, longest_job(Request.of(options)))), 1)
    for _ in range(2):  # a job may end between the two questions
        try:
            ask("sbatch", "--test-only", f"--time={minutes}", *options, "--wrap=true")
            return
        except InputError as error:
            refusal = error
        if not full_queue(str(refusal)):
            break
        is_own_limit = any(name in str(refusal) for name in ("MaxSubmitJobPerUser", "AssocMaxSubmitJob"))
        if not is_own_limit or ask("squeue", "--noheader", "--all", f"--user={os.getuid()}").strip():
            return
    raise refusal


def _choose_status_command(settings: Any) -> bool:
    """Returns whether the cluster has accounting."""
    try:
        ask(shutil.which("sacct") or "false", "--noheader", "--allocations", "--format=jobid")
    except InputError:
        # So that squeue still shows a job's end. By the manual 0 is for ever, though SLURM 22.05 turns it into 2 s.
        if remembered := int(configured("MinJobAge") or 0):
            interval = min(settings.init_seconds_before_status_checks, max(remembered // 3, 1))
            settings.init_seconds_before_status_checks = interval
        settings.status_command = "squeue"
        print("The cluster's accounting is off, so jobs are followed with squeue.", file=sys.stderr)
        return False
    return True
