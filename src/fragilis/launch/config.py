"""Which study a Snakefile was given: by `fragilis run`, by config files, or as the `config` of a module."""

import json
import os
import uuid
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from fragilis.errors import InputError
from fragilis.files.atomic import digest
from fragilis.jobs.rereading import with_realizations_reread
from fragilis.launch.deployment import Deployment
from fragilis.launch.mpi import Launch
from fragilis.plan.folders import Folders, bundled
from fragilis.plan.plan import Plan, make_plan
from fragilis.study.from_dict import plain_values
from fragilis.study.load import ABSENT, load_study

RESULTS_KEY = "_results"
_RUN_KEYS = ("ranks", "launcher", "container", "recompute", RESULTS_KEY)
_RESULTS_VARIABLE = "FRAGILIS_RESULTS"
_INLINE = Path("the module's config")
"""Stands for the file of a study that has none, in messages and as the start of its paths."""

handover: ContextVar[Plan | None] = ContextVar("handover", default=None)
"""The plan that `fragilis run` has ready for the Snakefile."""


def split_config(config: dict[str, Any]) -> tuple[dict[str, Any], Launch]:
    """What a config says of the study, and of how its jobs are launched."""
    overrides = {key: value for key, value in config.items() if key not in _RUN_KEYS}
    return overrides, Launch(config.get("ranks", 1), config.get("launcher"), config.get("container"))


def recomputes(config: dict[str, Any]) -> bool:
    if not isinstance(asked := config.get("recompute", False), bool):
        raise InputError(f"--config recompute={asked}: expected true or false")
    return asked


def plan_for(workflow: Any, config: dict[str, Any]) -> tuple[Plan, Launch]:
    """The main process makes the plan. The Snakemake of a job on a cluster loads the one that was saved."""
    launch = split_config(config)[1]
    if given := handover.get():
        return given, launch
    if RESULTS_KEY in config:
        return Plan.load(Path(unquote(config[RESULTS_KEY]))), launch
    path, files, overrides = _study_source(workflow, config)
    results = Path(workflow.modifier.path_modifier.replace_prefix("results/", "output"))
    # By this a job finds its plan though the study file has been edited. Without it, the name must still hold.
    source, roots = digest([str(path), str(results), config.get("name")]), _known_roots()
    if not workflow.is_main_process:
        root = Path(roots.get(source) or Folders.of(load_study(path, overrides, files).name, results).root)
        # Of several modules, one that the run does not need has saved no plan.
        if Folders(root).plan.exists():
            return Plan.load(root), launch
    reads_scripts = workflow.is_main_process and not Deployment.of(workflow, results)
    plan = make_plan(path, overrides, launch.ranks, files, results, "" if reads_scripts else uuid.uuid4().hex)
    plan = replace(with_realizations_reread(plan), recompute=recomputes(config))
    os.environ[_RESULTS_VARIABLE] = json.dumps(roots | {source: str(plan.folders.root)})
    return plan, launch


def _known_roots() -> dict[str, str]:
    return json.loads(os.environ.get(_RESULTS_VARIABLE, "{}"))


def _study_source(workflow: Any, config: dict[str, Any]) -> tuple[Path, list[Path], dict[str, Any]]:
    """The file that the study's paths start from, all files to merge, and the keys that replace theirs.

    Files are read again by fragilis, since Snakemake reads YAML 1.1, takes a repeated key and knows no line numbers.
    """
    from snakemake.common.configfile import load_configfile
    from snakemake.utils import update_config

    keys = split_config(config)[0]
    if "study" in keys:
        if not isinstance(named := keys.pop("study"), str | os.PathLike):
            raise InputError(f"config: study is {named!r}; expected the path of a study file")
        return Path(named), [Path(named)], plain_values(keys)
    typed = dict(workflow.config_settings.config or {})
    on_command_line = list(workflow.overwrite_configfiles or [])
    files = [Path(name) for name in [*workflow.configfiles[len(on_command_line) :], *on_command_line]]
    contents: list[dict[str, Any]] = [load_configfile(path) for path in files]
    merged: dict[str, Any] = {}
    for content in [*contents, typed]:
        update_config(merged, content)
    is_module = not workflow.modifier.is_main_snakefile()
    if is_module and not keys:
        raise InputError("the module has no study; give it `config: config`, or `config: {'study': 'study.yaml'}`")
    with_models = [path for path, content in zip(files, contents) if "models" in content]
    if is_module and not {"models", "limit_states"} <= set(merged):
        return _INLINE, [], plain_values(keys)
    files = files or [bundled() / "config" / "demo" / "study.yaml"]
    changed = {key: value for key, value in keys.items() if key not in merged or merged[key] != value}
    overrides = plain_values({key: typed[key] for key in typed if key in keys} | changed)
    left_out = {key: ABSENT for key in merged if key not in keys}
    return (with_models or files)[0], files, overrides | left_out
