"""`fragilis report`."""

from pathlib import Path

from fragilis.report.page import write_report_files
from fragilis.results.folder import ResultFiles


def rebuild_report(folder: Path) -> None:
    print(f"Done. Open {write_report_files(ResultFiles(folder), folder)}")
