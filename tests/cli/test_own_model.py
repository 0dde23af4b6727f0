"""From a user's model to a report, by the commands alone."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from studies import REPOSITORY, at2, carry_out, command, finish, noise, start, write_script, write_study
from zoo_index import FOLDER, ZOO

from fragilis import InputError
from fragilis.findings import collected_findings
from fragilis.launch.first_study import study_for
from fragilis.plan.plan import make_plan
from fragilis.steps.check import check_study


def test_init_writes_a_study_that_check_explains_and_draws():
    shutil.copytree(FOLDER, "my models")
    _, warning = finish(start("init", "first", "--model", "my models/archetype.tcl"))
    assert "in and kip are a guess" in warning
    assert "floors: [2, 12, 22, 32]" in Path("first/study.yaml").read_text()
    out = command("check", "first/study.yaml")
    assert f"T1 = {ZOO['archetype'].by_tcl[0]:.3f} s" in out
    assert re.search(r"damping [12]\.\d% by free vibration", out)
    assert "passed over its own time history (archetype.tcl, line" in out
    assert Path(re.search(r"drawn in (\S+)", out)[1]).read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "written", "warning"),
    [
        ("steel_hinged", "units: {length: mm, force: N}", "a guess"),
        ("spellings", "those of the script's defaultUnits", None),
        ("stick", "# heights:", "must give `heights`"),
    ],
)
def test_units_are_never_guessed_silently(name, written, warning):
    with collected_findings() as notes:
        assert written in study_for(FOLDER / ZOO[name].file, Path())
    assert warning in "".join(notes) if warning else notes == []


def test_an_isolators_displacement_is_a_limit_state():
    states = {"bearings": {"isolator_displacement": 0.1}, "frame": {"corner_drift": 0.01}}
    results = carry_out(write_study(models={"m": ZOO["isolated"].model}, limit_states=states), report=True)
    runs = results["analyses"]
    expected = np.column_stack([runs["isolator_displacement"] / 0.1, runs["drift"] / 0.01])
    assert runs["dcr"].values == pytest.approx(expected)
    assert (results.root / "figures/structure.m.png").exists()
    assert "the base node 11 moves" in (results.root / "report.html").read_text()


def test_a_limit_on_isolators_that_are_not_there_is_refused():
    study = write_study(models={"m": write_script()}, limit_states={"bearings": {"isolator_displacement": 0.1}})
    with pytest.raises(InputError, match=r"base of models\.m is fixed"):
        carry_out(study)


def test_a_twist_that_the_floor_nodes_miss_is_flagged():
    Path("short").mkdir()
    for seed in range(3):
        Path(f"short/r{seed}.AT2").write_text(at2(noise(seed, 40), component=f"{seed:03}"))
    states = {"centre": {"drift": 0.01}, "edge": {"corner_drift": 0.01}}
    model = ZOO["eccentric"].model | {"directions": [1]}
    results = carry_out(write_study(models={"m": model}, records={"files": "short"}, limit_states=states))
    flags = results["fragility"]["flags"].squeeze()
    assert "The building twists" in flags.sel(limit_state="centre").item()
    assert "The building twists" not in flags.sel(limit_state="edge").item()


def test_a_run_says_which_analyses_of_the_first_release_run_again_and_why():
    shutil.copytree(REPOSITORY / "tests/fixtures/format-1", ".", dirs_exist_ok=True)
    first, second = (
        check_study(make_plan(Path("study.yaml")), keep=True, realizations=False).findings for _ in range(2)
    )
    assert [note[:55] for note in first] == ["models.script: its 15 stored analyses will run again. T"]
    assert second == []
