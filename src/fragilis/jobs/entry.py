"""What the rules' scripts share."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

from fragilis.errors import InputError, describe
from fragilis.jobs.task_results import count_failures
from fragilis.jobs.usage import save_usage
from fragilis.plan.plan import Plan
from fragilis.plan.receipts import inputs_digest, write_receipt
from fragilis.plan.steps import step_of

StepFunction = Callable[..., int | None]
"""It has the name of its rule, and may return how many things in it crashed or timed out."""


def run_job(step: StepFunction) -> None:
    """Call a step with the saved plan of the results folder in the first argument, and the other arguments."""
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # it fails on NFS and Lustre
    try:
        perform(Plan.load(Path(sys.argv[1])), step, *sys.argv[2:])
    except (InputError, OSError) as error:
        sys.exit(f"error: {describe(error)}")


def perform(plan: Plan, step: StepFunction, *arguments: str) -> None:
    """Carry out a step, and leave its receipt and what it cost."""
    rule, started = step.__name__, time.monotonic()
    # What follows a batch's name says how to run it, and not which step it is.
    key = (rule, *arguments[:2]) if rule == "analyse" else (rule, *arguments)
    inputs, outputs = inputs_digest(plan, key), step_of(plan, key).outputs
    failures = step(plan, *arguments) or 0
    if not all(output.exists() for output in outputs):
        return  # of a job's MPI ranks, only the first writes
    if rule in ("analyse", "gather"):
        failures = count_failures(outputs[0])
    write_receipt(plan, key, inputs, failures)
    save_usage(plan.folders.benchmark(key), time.monotonic() - started)
