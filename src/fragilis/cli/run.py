"""`fragilis run`: check the study, then become Snakemake."""

import sys
from pathlib import Path

from fragilis.cli.printing import print_findings
from fragilis.launch.command import prepare_run, run_snakemake


def run_study(path: Path, arguments: list[str], recompute: bool) -> None:
    run = prepare_run(path, arguments, recompute=recompute)
    print_findings(run.findings)
    print(f"{run.plan.summary()}.", file=sys.stderr if run.only_asks else sys.stdout, flush=True)
    if run.arguments is None:
        print(f"Nothing to be done. Open {run.plan.folders.report}")
    else:
        run_snakemake(run)
