"""Whatever is edited, between runs or during them, the last run gives the results of a fresh one.

`FRAGILIS_SEEDS=40 pytest tests/workflow/test_random_edits.py` tries more sequences.
"""

import contextlib
import os
import random
import shutil
from pathlib import Path

import pytest
from edited import EDITS, Project, run, steps_of_a_run
from studies import Results

from fragilis import InputError
from fragilis.jobs.rereading import with_realizations_reread
from fragilis.plan.plan import make_plan
from fragilis.plan.receipts import Survey
from fragilis.plan.steps import COLLECT

ROUNDS = 3


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    monkeypatch.setenv("EXTRA_STIFFNESS", "0")


def assert_periods(project, results):
    found = [results["fragility"]["period"].sel(model="script"), *results["lhs"]["realization_period"].values.ravel()]
    assert list(map(float, found)) == pytest.approx(project.periods(), rel=1e-4)


def fresh_results():
    shutil.copytree(".", "fresh", ignore=shutil.ignore_patterns("results", "fresh", "__pycache__"))
    with contextlib.chdir("fresh"):
        return run()


@pytest.mark.parametrize("seed", range(int(os.environ.get("FRAGILIS_SEEDS", 2))))
def test_any_sequence_of_edits_ends_with_the_results_of_a_fresh_run(seed, monkeypatch):
    project = Project(draws := random.Random(seed))
    if seed % 2:
        monkeypatch.setattr("fragilis.plan.plan._build_jobs", lambda *_: 1)  # so that jobs build them
    run()
    for name in draws.sample(EDITS, ROUNDS):
        project.apply(name)
        if draws.random() < 0.3:
            draws.choice([project.damage_work, project.lose_work])()
        if draws.random() < 0.6:
            # A run may refuse to go on after an edit, or be stopped. The edit is often undone, as by `git checkout`.
            during, at, last = draws.choice(EDITS), draws.randrange(4), draws.randrange(3, 20)
            with contextlib.suppress(InputError), contextlib.closing(steps_of_a_run()) as steps:
                for number, _ in zip(range(last), steps):
                    if number == at:
                        project.apply(during)
            if draws.random() < 0.5:
                project.apply(during)
        assert_periods(project, run())
    Results().assert_equal(fresh_results())


def test_each_edit_alone_is_noticed():
    def is_current():
        return Survey(with_realizations_reread(make_plan(Path("study.yaml")))).is_current(COLLECT)

    Project(random.Random(0))
    results = run()
    for name in [None, *EDITS]:
        os.environ["EXTRA_STIFFNESS"] = "0"
        (folder := Path(f"after-{name}")).mkdir()
        with contextlib.chdir(folder):
            project = Project(random.Random(0))
            Path("results").symlink_to(results.root.parent)
            if name:
                project.apply(name)
            assert is_current() == (name is None), name


def test_a_run_goes_on_from_its_own_copy_while_everything_is_edited():
    project = Project(random.Random(0))
    expected = fresh_results()
    for number, _ in enumerate(steps_of_a_run()):
        if number == 0:
            for name in EDITS:
                project.apply(name)
        if number == 1:
            for name in ("hazard.csv", "sizes.csv", "model/model.py"):
                Path(name).unlink()
    Results().assert_equal(expected)


def test_a_job_refuses_to_build_realizations_of_a_script_that_was_edited_during_the_run(monkeypatch):
    monkeypatch.setattr("fragilis.plan.plan._build_jobs", lambda *_: 1)
    project = Project(random.Random(0))
    with pytest.raises(InputError, match="builds another model than when the run began"):
        for rule in steps_of_a_run():
            if rule == "build_realizations":
                project.apply("data")
