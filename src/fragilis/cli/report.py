"""`fragilis report`."""

import os
from pathlib import Path

from fragilis.report.page import write_report_files
from fragilis.results.folder import ResultFiles


def rebuild_report(folder: Path) -> None:
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")  # it fails on NFS and Lustre
    print(f"Done. Open {write_report_files(ResultFiles(folder), folder)}")
