"""What runs again is decided by content, whatever the files' dates."""

import os
import random
import re
import shutil
import time
from contextlib import chdir
from pathlib import Path

import pytest
from studies import ELASTIC, Results, carry_out, command, elastic_capacity, when_shaken, write_script, write_study

from fragilis import InputError
from fragilis.cli.status import print_status
from fragilis.jobs.entry import perform
from fragilis.plan.plan import make_plan
from fragilis.plan.receipts import Survey, inputs_digest, write_receipt
from fragilis.steps.gather import gather

KEYS = {"count": 4, "models": {"osc": ELASTIC}, "procedures": {"cloud": {}, "cloud_to_ida": {}}}
FRAGILITY, DAY = "results/tiny/fragility.nc", 86400


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("finished")):
        return carry_out(write_study(**KEYS), report=True)


@pytest.fixture
def finished(original):
    shutil.copytree(original.root.parents[1], ".", dirs_exist_ok=True)
    return Results()


def redate(days):
    for path in sorted(Path("results").rglob("*")):
        os.utime(path, (time.time() + days() * DAY,) * 2)


def status(capsys):
    print_status(Path("study.yaml"))
    return capsys.readouterr().out


def rules_to_run():
    survey = Survey(make_plan(Path("study.yaml")))
    return set() if survey.complete else {key[0] for key in survey.outdated}


def planned_jobs(*options):
    return dict(re.findall(r"^(\w+) +(\d+)$", command("run", "study.yaml", "-n", *options), re.MULTILINE))


def test_an_edit_reaches_results_that_are_dated_in_the_future(finished, capsys):
    redate(lambda: 1)
    write_study(**KEYS, limit_states={"moderate": {"drift": 0.05}})
    assert "changed since its last run" in status(capsys)
    jobs = planned_jobs()
    assert jobs["gather"] == "1" and "build_model" not in jobs  # the search, and not the clouds
    command("run", "study.yaml", FRAGILITY)
    assert finished["cloud_to_ida"]["capacity"].values == pytest.approx(elastic_capacity(0.05), rel=0.01)
    assert finished["fragility"]["median"].values == pytest.approx(elastic_capacity(0.05), rel=0.02)
    assert rules_to_run() == {"write_report"}


def test_dates_in_disorder_are_no_reason_to_run_but_forcing_is(finished, capsys):
    draws = random.Random(1)
    redate(lambda: draws.uniform(-1, 1))
    assert "complete" in status(capsys)
    assert not planned_jobs("--keep-going")  # an option that makes Snakemake itself look
    assert set(planned_jobs("--forcerun", "collect")) == {"begin", "collect", "write_report", "all", "total"}


def test_a_damaged_netcdf_file_is_rebuilt_and_its_neighbours_stay(finished, original, capsys):
    damaged, stored = finished.root / "cloud.nc", finished.stored()
    damaged.write_bytes(damaged.read_bytes()[:2000])
    assert "damaged ones: results/tiny/cloud.nc" in status(capsys)
    command("run", "study.yaml", FRAGILITY)
    finished.assert_equal(original)
    assert finished.stored() == stored


@pytest.mark.parametrize(
    ("name", "first_rule"),
    [
        ("analyses.nc", "collect"),
        ("report.html", "write_report"),
        ("exports/cloud.xml", "write_report"),
        ("tables/fragility.csv", "write_report"),
        ("work/motions.npz", "read_motions"),
        ("work/models/osc/cloud/design.zip", "design"),
        ("work/models/osc/cloud/cloud.jsonl", "analyse"),
    ],
)
def test_one_changed_bit_is_noticed_under_the_same_date(finished, name, first_rule):
    assert not rules_to_run()
    content, before = bytearray((path := finished.root / name).read_bytes()), path.stat()
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert first_rule in rules_to_run()


def test_a_run_that_stopped_after_new_analyses_does_not_keep_the_old_fit(finished):
    plan = make_plan(Path("study.yaml"))
    key, path = ("gather", "osc/cloud/cloud"), plan.folders.task_results("osc/cloud/cloud")
    path.write_text(path.read_text().replace('"ok"', '"collapsed"', 1))
    write_receipt(plan, key, inputs_digest(plan, key))
    assert rules_to_run() == {"reduce", "collect", "write_report"}


def test_a_batch_from_before_an_edit_is_not_joined(finished):
    earlier, key = make_plan(Path("study.yaml")), ("analyse", "osc/cloud/cloud", "1-of-1")
    shutil.copy(earlier.folders.task_results(key[1]), earlier.folders.batch(*key[1:]))
    write_receipt(earlier, key, "")
    with pytest.raises(InputError, match="outlived an earlier run"):
        perform(make_plan(write_study(**KEYS, seed=1)), gather, key[1])


def test_running_again_retries_what_crashed():
    when_shaken("if os.path.exists('faulty'): os.abort()", above=0.7)
    Path("faulty").touch()
    results = carry_out(write_study(models={"m": write_script()}))
    assert "crashed" in results["analyses"]["status"]
    Path("faulty").unlink()
    stored = results.stored()
    command("run", "study.yaml", FRAGILITY)
    assert "crashed" not in results["analyses"]["status"]
    assert stored.items() < results.stored().items()
    assert rules_to_run() == {"write_report"}
