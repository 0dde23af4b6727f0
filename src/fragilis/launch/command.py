"""`fragilis run`: checking a study in plain words, and then running Snakemake on it in the same process."""

import contextlib
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fragilis.errors import InputError, hint
from fragilis.findings import (
    Finding,
)
from fragilis.jobs.lock import acquire, refuse_if_running
from fragilis.launch.config import RESULTS_KEY, handover, recomputes, split_config
from fragilis.launch.job_server import job_server
from fragilis.plan.folders import SNAKEFILE, bundled
from fragilis.plan.plan import Plan, batched, make_plan
from fragilis.plan.receipts import Survey
from fragilis.solver.platforms import refuse_windows

_PLAIN_OPTIONS = re.compile(r"( (--cores|-c|--jobs|-j)[ =]?([1-9]\d*|all)| -n| --dry-?run)*")
"""Options of Snakemake's that cannot give a finished study anything to do."""
_QUESTIONS = (
    *("dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "list_rules", "list_target_rules"),
    *("list_changes", "list_input_changes", "list_params_changes", "list_untracked", "print_compilation"),
    *("lint", "containerize"),
)
"""Snakemake's options that run nothing, and whose answer must be all that there is on standard output."""


@dataclass(frozen=True)
class PreparedRun:
    plan: Plan
    findings: list[Finding]
    """What the check of the study found; empty if it was checked before."""
    arguments: list[str] | None
    """Snakemake's; None if the study is complete."""
    only_asks: bool = False
    forks: bool = False
    """Whether its jobs can be forks of this process."""


def prepare_run(path: Path, arguments: list[str], *, recompute: bool = False) -> PreparedRun:
    """`arguments` are Snakemake's."""
    refuse_windows()
    plan = None
    if not recompute and _PLAIN_OPTIONS.fullmatch("".join(f" {argument}" for argument in arguments)):
        plan = make_plan(path)
        if Survey(plan).complete:
            return PreparedRun(plan, [], None)
    # Snakemake takes over a second to import, which a finished study is spared.
    from snakemake.cli import get_argument_parser, parse_config

    options = get_argument_parser().parse_args(arguments)
    if options.configfile or options.snakefile or options.directory:
        raise InputError("fragilis run takes no --configfile, --snakefile or --directory; name the study, and use cd")
    try:
        overrides, launch = split_config(given := dict(parse_config(options.config)))
    except ValueError as error:
        raise InputError(f"--config: {error}") from None
    profile, only_asks = _profile(options), any(getattr(options, name) for name in _QUESTIONS)
    plan = replace(plan or make_plan(path, overrides, launch.ranks), recompute=recompute or recomputes(given))
    # The jobs of a deployed study do its check, since their OpenSees may be the only one that loads.
    deployed = options.software_deployment_method or options.use_conda or options.use_apptainer
    plan, findings = (plan, []) if only_asks or deployed else checked(plan, launch.ranks, dry=options.dryrun)
    quiet = [] if options.quiet is not None or options.verbose else ["--quiet", "rules", "host", "reason"]
    if quiet and not options.dryrun:
        quiet.append("progress")
    # A job on a cluster finds the plan by this, whatever becomes of the environment or the study file.
    config = ["--config", *(options.config or []), f"{RESULTS_KEY}={quote(str(plan.folders.root), safe='')}"]
    places = ["--snakefile", SNAKEFILE, "--workflow-profile", profile]
    forks = not (only_asks or options.dryrun)
    return PreparedRun(plan, findings, [*arguments, *quiet, *config, *places], only_asks, forks)


def checked(plan: Plan, ranks: int = 1, *, dry: bool = False) -> tuple[Plan, list[Finding]]:
    """The plan with its jobs sized for the models, and the check's findings. Unless `dry`, its work is saved."""
    from fragilis.steps.check import check_study, has_passed, keep_checked

    if not dry:
        refuse_if_running(plan.folders.locks)
    if has_passed(plan):
        return plan, []
    study = check_study(plan, keep=not dry, realizations=not dry)
    plan = batched(plan, {name: model.seconds for name, model in study.models.items()}, ranks)
    if not dry:
        lock = acquire(plan.folders.locks)
        try:
            keep_checked(plan, study)
        finally:
            lock.unlink(missing_ok=True)
    return plan, study.findings


def run_snakemake(run: PreparedRun) -> None:
    """Raises SystemExit with Snakemake's exit code."""
    from snakemake.cli import main

    handover.set(run.plan)
    with job_server() if run.forks else contextlib.nullcontext():
        main(run.arguments)


def run_snakefile(snakefile: Path, arguments: list[str], *config: str) -> None:
    """Run a workflow that has this one as a module, with the profiles and the quick jobs of `fragilis run`."""
    from snakemake.cli import get_argument_parser, main

    options = get_argument_parser().parse_args(arguments)
    places = ["--snakefile", str(snakefile), "--workflow-profile", _profile(options)]
    with job_server():
        main([*arguments, "--config", *(options.config or []), *config, *places])


def _profile(options: Any) -> str:
    """Snakemake passes over a profile that it cannot find, and would run a cluster's study on the login node."""
    profiles = {path.name: path for path in (bundled() / "profiles").iterdir() if path.is_dir()}
    asked = str(options.workflow_profile or ("slurm" if options.executor == "slurm" else "local"))
    for folder in (Path(asked), Path("profiles", asked), profiles.get(asked)):
        if folder and (folder.is_file() or any(folder.glob("*.yaml"))):
            return str(folder.resolve())
    raise InputError(f"--workflow-profile: there is no profile {asked!r}; {hint(asked, profiles)}")
