"""Checking a study in plain words, and making the Snakemake command that runs it."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.cli import get_argument_parser, parse_config

from fragilis.errors import InputError, hint
from fragilis.jobs.lock import refuse_if_running
from fragilis.jobs.models import save_cost
from fragilis.launch.session import STUDY_VARIABLE, split_config
from fragilis.plan.folders import bundled
from fragilis.plan.plan import Plan, batched, make_plan
from fragilis.steps.check import check_study, has_passed


@dataclass(frozen=True)
class PreparedRun:
    plan: Plan
    notes: list[str]
    """What the check of the study found; empty if it was checked before."""
    command: list[str]
    environment: dict[str, str]


def prepare_run(path: Path, arguments: list[str]) -> PreparedRun:
    """`arguments` are Snakemake's."""
    options = get_argument_parser().parse_args(arguments)
    if options.configfile or options.snakefile or options.directory:
        raise InputError("fragilis run takes no --configfile, --snakefile or --directory; name the study, and use cd")
    try:
        overrides, launch = split_config(dict(parse_config(options.config)))
    except ValueError as error:
        raise InputError(f"--config: {error}") from None
    profile = _profile(options)
    plan, notes = make_plan(path, overrides, launch.ranks), []
    if not options.dryrun:
        refuse_if_running(plan.folders.locks)
    if not has_passed(plan):
        findings = check_study(plan, keep=not options.dryrun, realizations=not options.dryrun)
        notes = findings.notes
        plan = batched(plan, {name: model.seconds for name, model in findings.models.items()}, launch.ranks)
        if not options.dryrun:
            for name, model in findings.models.items():
                save_cost(plan, name, model)
    quiet = [] if options.quiet is not None or options.verbose else ["--quiet", "rules", "host", "reason"]
    if quiet and not options.dryrun:
        quiet.append("progress")
    command = [sys.executable, "-P", "-m", "snakemake", *arguments, *quiet]
    command += ["--snakefile", str(bundled() / "Snakefile"), "--workflow-profile", profile]
    return PreparedRun(plan, notes, command, os.environ | {STUDY_VARIABLE: str(path)})


def _profile(options: Any) -> str:
    """Snakemake passes over a profile that it cannot find, and would run a cluster's study on the login node."""
    profiles = {path.name: path for path in (bundled() / "profiles").iterdir() if path.is_dir()}
    asked = str(options.workflow_profile or ("slurm" if options.executor == "slurm" else "local"))
    for folder in (Path(asked), Path("profiles", asked), profiles.get(asked)):
        if folder and (folder.is_file() or any(folder.glob("*.yaml"))):
            return str(folder.resolve())
    raise InputError(f"--workflow-profile: there is no profile {asked!r}; {hint(asked, profiles)}")
