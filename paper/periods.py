"""What each assumption does to the frames' first periods, changed one at a time."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd
import published

from fragilis.models.blueprint import Blueprint
from fragilis.models.rc.draft import CRACKED
from fragilis.models.rc.frame import frame_blueprint
from fragilis.report.table import Table
from fragilis.solver.client import Worker
from fragilis.study.frame import Frame
from fragilis.study.load import load_study

SHEAR, SLIP = 1, 3
"""The place of each spring among the materials of a column's end."""
MODELS = ("transverse", "bare", "frp-a", "jacket-a", "jacket-b", "wall")


def _as_built(frame: Frame, **changes: object) -> Blueprint:
    return frame_blueprint(frame.model_copy(update=changes))[0]


def _with_stiffer(frame: Frame, spring: int) -> Blueprint:
    """One kind of spring at half its deformations."""
    commands = (blueprint := _as_built(frame))["commands"]
    tags = {command[command.index("-mat") + spring] for command in commands if "zeroLength" in command}
    for command in commands:
        if command[:2] == ["uniaxialMaterial", "Hysteretic"] and command[2] in tags:
            command[4:15:2] = [deformation / 2 for deformation in command[4:15:2]]
    return blueprint


def _with_uncracked_beams(frame: Frame) -> Blueprint:
    for command in (blueprint := _as_built(frame))["commands"]:
        if command[:2] == ["section", "Elastic"]:
            command[-1] /= CRACKED
    return blueprint


CHANGES: dict[str, Callable[[Frame], Blueprint]] = {
    "as modelled": _as_built,
    "floors rigid where they were not, and the reverse": lambda f: _as_built(f, rigid_floors=not f.rigid_floors),
    "beams uncracked between their hinges": _with_uncracked_beams,
    "shear springs twice as stiff": lambda frame: _with_stiffer(frame, SHEAR),
    "bar-slip springs twice as stiff": lambda frame: _with_stiffer(frame, SLIP),
    "rigid joints": lambda frame: _as_built(frame, joints="rigid"),
}


def period_table(examples: Path) -> Table:
    models = load_study(examples / "transverse.yaml").models | load_study(examples / "retrofit.yaml").models
    frames = {name: model for name, model in models.items() if isinstance(model, Frame)}
    rows = [["published", published.TRANSVERSE_PERIOD, *(published.PERIODS[name] for name in MODELS[1:])]]
    with Worker(None) as worker:
        for label, change in CHANGES.items():
            surveys = (worker.ask({"task": "survey", "blueprint": change(frames[name])}) for name in MODELS)
            rows.append([label, *(survey["layout"]["period"] for survey in surveys)])
    return Table("periods-by-assumption", "T1 (s), by assumption", pd.DataFrame(rows, columns=["change", *MODELS]))
