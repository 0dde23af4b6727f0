"""What can be known of SLURM's limits without a cluster. tests/cluster has the rest."""

import math
from dataclasses import replace

import pytest
from studies import write_study

from fragilis.launch.slurm import fitted
from fragilis.launch.slurm_limits import Request, minutes_of
from fragilis.plan.plan import make_plan


def test_times_are_read_in_the_six_forms_of_the_sbatch_manual():
    forms = {"90": 90, "90:30": 90.5, "2:10:30": 130.5, "1-2": 1560, "1-2:10": 1570, "1-02:10:30": 1570.5}
    assert {text: minutes_of(text) for text in forms} == pytest.approx(forms)
    assert minutes_of("UNLIMITED") == minutes_of("") == math.inf


def test_of_two_options_the_last_holds_and_either_beats_the_environment(monkeypatch):
    monkeypatch.setenv("SBATCH_QOS", "low")
    monkeypatch.setenv("SBATCH_PARTITION", "other")
    request = Request.of(["--parsable", "-p", "a", "-t", "30", "--partition=b", "--time=1:00:00", "--exclusive"])
    assert (request.partition, request.qos, request.minutes) == ("b", "low", 60)


@pytest.mark.parametrize(
    ("minutes", "ranks", "batches"), [(math.inf, 1, 1), (480, 1, 1), (120, 1, 4), (120, 2, 2), (30, 1, 12), (30, 3, 4)]
)
def test_batches_are_cut_to_a_quarter_of_the_limit_but_keep_a_task_for_each_rank(capsys, minutes, ranks, batches):
    plan = make_plan(write_study(count=12, batch=12))
    plan = replace(plan, stages=[replace(plan.stages[0], seconds_each=600.0)])
    assert fitted(plan, minutes, ranks).jobs == batches
    assert "warning" not in capsys.readouterr().err
    fitted(plan, 5, ranks)
    assert "may take 10 min, and jobs are stopped after 5" in capsys.readouterr().err
