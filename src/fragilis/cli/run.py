"""`fragilis run`: check the study, then become Snakemake."""

import os
from pathlib import Path
from typing import NoReturn

from fragilis.cli.printing import print_notes
from fragilis.launch.command import prepare_run


def run_study(path: Path, arguments: list[str]) -> NoReturn:
    run = prepare_run(path, arguments)
    print_notes(run.notes)
    print(f"{run.plan.summary()}.", flush=True)
    os.execve(run.command[0], run.command, run.environment)
