"""`fragilis run`: check the study, then become Snakemake."""

import signal
import sys
from pathlib import Path

from fragilis.cli.printing import print_findings
from fragilis.jobs.progress import progress
from fragilis.launch.command import prepare_run, run_snakemake
from fragilis.launch.messages import print_decisive_warnings


def run_study(path: Path, arguments: list[str], recompute: bool) -> None:
    try:
        run = prepare_run(path, arguments, recompute=recompute)
        print_findings(run.findings)
        print(f"{run.plan.summary()}.", file=sys.stderr if run.only_asks else sys.stdout, flush=True)
        if run.arguments is None:
            if (now := progress(run.plan)).done:
                print(now, file=sys.stderr)
            print_decisive_warnings(run.plan.folders)
            print(f"Nothing to be done. Open {run.plan.folders.report}")
        else:
            run_snakemake(run)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from the finished analyses.", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)
