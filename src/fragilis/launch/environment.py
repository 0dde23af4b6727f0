"""What libraries must find in the environment as they are loaded."""

import os


def set_job_environment() -> None:
    """Local jobs are forks of the run, so this must come before the run imports NumPy or HDF5."""
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # it fails on NFS and Lustre
