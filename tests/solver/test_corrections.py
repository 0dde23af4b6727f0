"""After an upgrade, only the stored analyses that a correction makes wrong run again, and the run says how many."""

import json
import shutil
from pathlib import Path

import pytest
from studies import REPOSITORY, Results, carry_out

from fragilis.plan.plan import make_plan
from fragilis.solver.binary import opensees_version
from fragilis.steps.check import check_study

pytestmark = pytest.mark.skipif(opensees_version() != "3.7.1.2", reason="the store was made with that OpenSees")
STUDY = Path("study.yaml")


def told():
    findings = check_study(make_plan(STUDY), keep=False, realizations=False).findings
    return {
        (finding.subject.removeprefix("models."), finding.code): int(finding.problem.split()[0])
        for finding in findings
        if finding.code in ("analyses-corrected", "opensees-changed")
    }


def run_again():
    """By model, how many analyses a run adds to the store; and the run's analyses."""
    stored = Results().stored()
    results = carry_out(STUDY)
    new = [key for key, entry in results.stored().items() if entry != stored.get(key)]
    runs = results["analyses"]
    models = runs["model"].values[runs["key"].isin(new).values].tolist()
    assert len(models) == len(new)
    return {(model, "analyses-corrected"): models.count(model) for model in models}, runs


def drifts(runs, model):
    return runs["drift"].values[runs["model"] == model]


def test_only_what_a_correction_makes_wrong_runs_again():
    shutil.copytree(REPOSITORY / "tests/fixtures/solver-3", ".", dirs_exist_ok=True)
    STUDY.write_text(STUDY.read_text().replace("drift: 0.01}}", "drift: 0.01}, leaning: {residual_drift: 0.01}}"))
    before, said = Results()["analyses"], told()
    counts, after = run_again()
    expected = {"element": 3, "factor": 3, "isolated": 1, "twisting": 2}
    assert said == counts == {(model, "analyses-corrected"): count for model, count in expected.items()}
    assert drifts(before, "element") == pytest.approx(2 * drifts(before, "nodal"))
    assert drifts(after, "element") == pytest.approx(drifts(before, "nodal"))
    assert drifts(after, "factor") == pytest.approx(drifts(before, "fact"))
    assert set(after["status"].values[after["model"] == "isolated"]) == {"ok"}
    assert told() == {}

    saved = make_plan(STUDY).folders.nominal("oscillator")
    model = json.loads(saved.read_text())
    model["structure"]["opensees"] = "3.6.0"
    saved.write_text(json.dumps(model))
    assert told() == {("oscillator", "opensees-changed"): 3}


def test_a_twisting_model_keeps_its_analyses_unless_residual_drift_is_limited():
    shutil.copytree(REPOSITORY / "tests/fixtures/solver-3", ".", dirs_exist_ok=True)
    lines = STUDY.read_text().splitlines()
    STUDY.write_text("\n".join(line for line in lines if not line.startswith("  ") or "twisting" in line))
    assert told() == {}
    counts, runs = run_again()
    assert counts == {}
    assert runs["dcr"].values[:2, 0] == pytest.approx(runs["corner_drift"].values[:2] / 0.01)
    assert runs["corner_residual_drift"].isnull().all()
