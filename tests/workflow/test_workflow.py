"""Whole runs through Snakemake."""

import re
import shutil
from pathlib import Path

import pytest
from snakemake.cli import parse_args
from studies import (
    ELASTIC,
    REPOSITORY,
    SDOF,
    Results,
    carry_out,
    command,
    elastic_capacity,
    refusal,
    write_script,
    write_study,
)

PROCEDURES = {"cloud": {}, "cloud_to_ida": {}}


def test_a_study_with_odd_names_runs_once_and_can_be_followed():
    (folder := Path("my [studies] {é}")).mkdir()
    name, model = 'it\'s a "study" {x} $(touch oops) ü', "<b>{wildcards}; *_%"
    keys = {"name": name, "models": {model: SDOF}}
    study = write_study(folder, **keys, hazard={"k0": 1e-4, "k": 2.5})
    results = Results(Path("results", name))
    assert "6 analyses in" in command("run", study, "-n")
    assert not results.stored()
    assert "not started" in command("status", study)

    assert "report.html" in command("run", study, "--cores", 2)
    assert list(results["risk"]["model"]) == [model]
    assert not list(Path().rglob("oops"))
    status = command("status", study)
    assert "complete" in status and "done: 6 analyses" in status

    written = {path: path.stat().st_mtime_ns for path in [*results.root.glob("*.*"), *results.root.glob("store/*/*")]}
    command("run", study)
    assert written == {path: path.stat().st_mtime_ns for path in written}

    rate, stored = results["risk"]["rate"].item(), results.stored()
    assert "analyse " not in command("run", write_study(folder, **keys, hazard={"k0": 2e-4, "k": 2.5}), "-n")
    command("run", study)
    assert results["risk"]["rate"].item() == pytest.approx(2 * rate, rel=1e-3)
    assert results.stored() == stored

    command("replay", study, 2)
    replayed = results[f"replays/{results['analyses']['key'][2].item()}/histories"]
    assert abs(replayed["drift"]).max() == results["analyses"]["drift"][2]


def test_plain_snakemake_runs_a_study_and_notices_an_edited_script():
    for name in ("Snakefile", "profiles", "workflow"):
        Path(name).symlink_to(REPOSITORY / name)
    study = write_study(models={"m": write_script()})
    assert "analyse" in command("-n", program="snakemake")
    command("--cores", 2, "--configfile", study, program="snakemake")
    assert Results()["fragility"]["period"] == pytest.approx(1, rel=1e-4)
    write_script("ops.mass(1, 4.0)")
    command("--cores", 2, "--configfile", study, program="snakemake")
    assert Results()["fragility"]["period"] == pytest.approx(2, rel=1e-4)
    command("--configfile", study, "--report", "workflow.html", program="snakemake")
    assert "report.html" in Path("workflow.html").read_text()


@pytest.mark.parametrize("profile", ["slurm", "profiles/slurm", "workflow/profiles/slurm"])
def test_the_slurm_profile_is_found_by_each_released_name(profile):
    for name in ("Snakefile", "profiles", "workflow"):
        Path(name).symlink_to(REPOSITORY / name)
    _, arguments = parse_args(["--workflow-profile", profile])
    assert (arguments.executor, arguments.retries) == ("slurm", 3)


def test_a_rule_its_script_and_its_step_share_a_name():
    rules = "".join(path.read_text() for path in REPOSITORY.glob("workflow/rules/*.smk"))
    names = re.findall(r"^rule (\w+):", rules, re.MULTILINE)
    names.remove("begin")
    assert re.findall(r'session.inputs\("(\w+)"', rules) == names
    assert re.findall(r'session.command\("(\w+)"', rules) == names
    assert sorted(names) == sorted(path.stem for path in REPOSITORY.glob("scripts/*.py"))
    for name in names:
        assert f"from fragilis.steps.{name} import {name}\n" in (REPOSITORY / f"scripts/{name}.py").read_text()


def test_a_changed_limit_state_reaches_the_searches_and_the_results():
    command("run", write_study(models={"osc": ELASTIC}, procedures=PROCEDURES))
    command("run", write_study(models={"osc": ELASTIC}, procedures=PROCEDURES, limit_states={"a": {"drift": 0.09}}))
    assert Results()["cloud_to_ida"]["capacity"].values == pytest.approx(elastic_capacity(0.09), rel=0.01)
    assert not Results()["cloud_to_ida"]["censored"].any()


def test_mpi_ranks_and_batches_give_the_same_numbers():
    shutil.move(carry_out(write_study(procedures=PROCEDURES, batch=1)).root, "reference")
    command("run", write_study(procedures=PROCEDURES, batch=6), "--cores", 2, "--config", "ranks=2")
    Results().assert_equal(Results("reference"))


@pytest.mark.parametrize(
    ("keys", "options", "cause"),
    [
        ({"modles": {}}, [], "did you mean 'models'"),
        ({"limit_states": {"a": {"component": "LS"}}}, [], "LS"),
        ({"hazard": {"file": "nowhere.csv"}}, [], "nowhere.csv: no such file"),
        ({}, ["--workflow-profile", "slrum"], "did you mean 'slurm'"),
        ({}, ["--config", "ranks=2", "launcher=nosuchmpi"], "needs nosuchmpi"),
    ],
)
def test_bad_input_is_refused_before_any_analysis(keys, options, cause):
    assert cause in refusal("run", write_study(**keys), *options)
    assert not Results().stored()


def test_a_missing_sbatch_is_named():
    Path("bin").mkdir()
    for tool in ("bash", "sh", "which"):
        Path("bin", tool).symlink_to(shutil.which(tool))
    path = {"PATH": str(Path("bin").absolute())}
    assert "sbatch is not on PATH" in refusal("run", write_study(), "--workflow-profile", "slurm", env=path)


def test_a_fast_study_runs_its_audit_though_nothing_collapses():
    command("run", write_study(count=3, solver={"speed": "fast", "audit": 2}), "--cores", 1)
    assert Results()["audit"].sizes["run"] == 2
    assert "complete" in command("status", "study.yaml")
