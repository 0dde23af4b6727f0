"""A job's time and memory, in the columns of Snakemake's benchmark files.

Snakemake's own `benchmark` looks now and then at the processes below a job's shell. It would miss the solver's forks,
which come and go in between, and all of a job that `launch/job_server.py` runs. The kernel's counts miss neither.
"""

import resource
import sys
from datetime import timedelta
from pathlib import Path

from fragilis.files.atomic import write_text

_RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10
_BLOCKS_PER_MB = 2**11


def save_usage(path: Path, seconds: float) -> None:
    """Memory is the peak of the job's largest process, in MB."""
    parts = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cpu_seconds = sum(part.ru_utime + part.ru_stime for part in parts)
    columns = {
        "s": f"{seconds:.2f}",
        "h:m:s": str(timedelta(seconds=round(seconds))),
        "max_rss": f"{max(part.ru_maxrss for part in parts) / _RSS_PER_MB:.2f}",
        **dict.fromkeys(("max_vms", "max_uss", "max_pss"), "NA"),
        "io_in": f"{sum(part.ru_inblock for part in parts) / _BLOCKS_PER_MB:.2f}",
        "io_out": f"{sum(part.ru_oublock for part in parts) / _BLOCKS_PER_MB:.2f}",
        "mean_load": f"{100 * cpu_seconds / seconds:.2f}",
        "cpu_time": f"{cpu_seconds:.2f}",
    }
    write_text(path, "\t".join(columns) + "\n" + "\t".join(columns.values()) + "\n")
