"""What the rules' scripts share."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from fragilis.errors import InputError, describe
from fragilis.plan.plan import Plan


def run_job(step: Callable[..., object]) -> None:
    """Call a step with the saved plan of the results folder in the first argument, and the other arguments."""
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # it fails on NFS and Lustre
    try:
        step(Plan.load(Path(sys.argv[1])), *sys.argv[2:])
    except (InputError, OSError) as error:
        sys.exit(f"error: {describe(error)}")
