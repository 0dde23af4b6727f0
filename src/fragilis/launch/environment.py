"""Keeping each job to its one core."""

import os


def use_one_thread() -> None:
    """Local jobs are forks of the run, and NumPy reads these as it is imported. So this must come before that."""
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
