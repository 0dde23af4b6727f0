"""No analysis runs twice, none is stale, and none that failed is taken for a result."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from studies import SDOF, Results, at2, carry_out, noise, when_shaken, write_script, write_study

from fragilis import InputError
from fragilis.plan.plan import make_plan

PROCEDURES = {"cloud": {}, "msa": {"levels": [0.2, 0.4]}}


def newly_run(**keys):
    before = Results().stored()
    return len(carry_out(write_study(**{"procedures": PROCEDURES} | keys)).stored().items() - before.items())


def test_only_what_changed_is_run():
    assert newly_run() == 18
    assert newly_run() == 0
    assert newly_run(count=7) == 3
    assert newly_run(limit_states={"other": {"drift": 0.01}}, hazard={"k0": 1e-4, "k": 2.5}, seed=3) == 0
    assert newly_run(models={"renamed": SDOF}, procedures=PROCEDURES | {"ida": {"levels": [0.2, 0.4]}}) == 0
    assert newly_run(solver={"max_step": 0.01}) == 21
    assert newly_run(collapse={"drift": 0.05}) == 21


def test_an_edited_record_is_run_again():
    results = carry_out(study := write_study())
    before, stored = results["cloud"]["dcr"].values.ravel(), results.stored()
    Path("motions/r01.AT2").write_text(at2(noise(99)))
    assert list(carry_out(study)["cloud"]["dcr"].values.ravel() != before) == [False, True, False, False, False, False]
    assert len(results.stored()) == len(stored) + 1


def test_editing_what_a_script_reads_reruns_that_model_only():
    Path("mass.txt").write_text("1.0")
    models = {"osc": SDOF, "script": write_script("ops.mass(1, float(open('mass.txt').read()))")}
    assert newly_run(models=models) == 36
    Path("mass.txt").write_text("1.2")
    assert newly_run(models=models) == 18
    assert Results()["fragility"]["period"].values == pytest.approx([1, 1.2**0.5], rel=1e-4)


def test_a_damaged_entry_is_run_again_and_no_other():
    results = carry_out(study := write_study(batch=6))
    shutil.copytree(results.root, "reference")
    victim = next(iter((stored := results.stored()).values()))
    (pack,) = (path for path in results.root.glob("store/packs/*.pack") if victim.text in path.read_bytes())
    pack.write_bytes(pack.read_bytes().replace(victim.text, victim.text.replace(b"[0.0", b"[0.1")))
    assert victim.key not in results.stored()
    carry_out(study).assert_equal(Results("reference"))
    assert [key for key, entry in results.stored().items() if entry != stored[key]] == [victim.key]


def test_a_crash_is_reported_and_is_neither_a_collapse_nor_kept():
    when_shaken("raise ValueError('bad section')", above=0.6)
    model = write_script()
    results = carry_out(write_study(count=10, models={"m": model}), report=True)
    runs, fit = results["analyses"], results["fragility"].squeeze()
    crashed = (runs["pga"] > 0.6).values
    assert crashed.sum() == fit["n_failed"] == 10 - len(results.stored()) > 0
    assert set(runs["status"].values[crashed]) == {"crashed"}
    assert np.isnan(results["cloud"]["collapsed"].values[0, crashed]).all()
    assert "bad section" in fit["flags"].item()
    assert "bad section" in (results.root / "report.html").read_text()
    assert "bad section" in (results.root / f"store/logs/{runs['key'].values[crashed][0]}.log").read_text()


def test_an_unconverged_run_is_told_from_collapse_and_the_fit_is_given_both_ways():
    when_shaken("ops.analyze = lambda *_: -3", above=0.2)
    model = write_script()
    counted = carry_out(write_study(count=14, models={"m": model}))["fragility"].squeeze()
    without = carry_out(write_study(count=14, models={"m": model}, collapse={"unconverged": False}))["fragility"]
    assert counted["n_unconverged"] > 0
    assert counted["median"] < counted["median_converged"] == without["median"].item()
    assert counted["median_converged_upper"] == without["median_upper"].item() > counted["median_converged"]
    assert "unconverged run(s) count as collapse" in counted["flags"].item()
    assert "left out" in without["flags"].item()


def test_a_fast_study_audits_itself_and_flags_a_large_error():
    fine = carry_out(write_study(solver={"speed": "fast", "audit": 3}))
    assert fine["audit"]["typical_error"] < 0.03
    assert fine["audit"]["dcr"].sel(speed="fast").squeeze().isin(fine["cloud"]["dcr"].values).all()
    assert fine["analyses"]["floor_acceleration"].isnull().all()
    coarse = carry_out(write_study(solver={"speed": "fast", "audit": 3, "max_step": 0.2}))
    assert "The audit of the fast solver" in coarse["fragility"]["flags"].item()


def test_a_study_beyond_the_limit_is_refused_with_its_count():
    model = SDOF | {"uncertainty": {"variables": {"period": {"distribution": "lognormal", "beta": 0.1}}}}
    procedures = {"lhs": {"realizations": 100_000, "levels": [0.1, 0.2, 0.3, 0.4]}}
    with pytest.raises(InputError, match=r"2,400,000.*2,000,000"):
        make_plan(write_study(models={"osc": model}, procedures=procedures))
