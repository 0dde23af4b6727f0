"""Making sure that SLURM will take a study's jobs, since a wrong setting would leave it waiting."""

import re
import shlex
import shutil
import subprocess
import sys
from typing import Any

from fragilis.errors import InputError, hint

_SECONDS = 30


def _ask(*command: str) -> str:
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"SLURM does not answer: `{shlex.join(command)}` took over {_SECONDS} s") from None
    if answer.returncode:
        raise InputError(f"`{shlex.join(command)}` failed: {(answer.stderr or answer.stdout).strip()}")
    return answer.stdout


def notice_cancellations() -> None:
    """sacct calls a cancelled job `CANCELLED by <uid>`. The executor takes that for running, and waits for ever."""
    import snakemake_executor_plugin_slurm as plugin

    async def first_words(*arguments: Any, query: Any = plugin.query_job_status) -> Any:
        states, seconds = await query(*arguments)
        return states and {job: state.partition(" ")[0] for job, state in states.items()}, seconds

    plugin.query_job_status = first_words


def check_slurm(resources: dict[str, Any], settings: Any) -> None:
    """Try a submission without making it, and follow jobs with squeue where there is no accounting."""
    if missing := [tool for tool in ("sbatch", "sinfo", "scontrol", "squeue") if not shutil.which(tool)]:
        raise InputError(f"{missing[0]} is not on PATH. Run this on a SLURM login node, or leave the slurm profile out")
    partitions = _ask("sinfo", "--noheader", "--all", "--format=%R").split()
    partition, account = (resources.get(key) for key in ("slurm_partition", "slurm_account"))
    for name in str(partition).split(",") if partition else ():
        if name not in partitions:
            raise InputError(f"the cluster has no partition {name!r}; {hint(name, partitions)}")
    options = [f"--{key}={value}" for key, value in (("partition", partition), ("account", account)) if value]
    if not any(key.startswith(("slurm_extra", "qos", "cluster")) for key in resources):
        _ask("sbatch", "--test-only", "--time=10", *options, "--wrap=true")
    try:
        _ask(shutil.which("sacct") or "false", "--noheader", "--allocations", "--format=jobid")
    except InputError:
        kept = re.search(r"MinJobAge\s*=\s*(\d+)", _ask("scontrol", "show", "config"))
        # The executor goes back to sacct unless SLURM remembers a job for three of its polling intervals.
        interval = min(settings.init_seconds_before_status_checks, int(kept[1]) // 3 if kept else 0)
        if not interval or account:
            problem = "the account cannot be checked; leave slurm_account out" if interval else "MinJobAge is too short"
            raise InputError(f"the cluster's accounting (sacct) is off, and {problem}") from None
        settings.status_command, settings.init_seconds_before_status_checks = "squeue", interval
        print("The cluster's accounting is off, so jobs are followed with squeue.", file=sys.stderr)
