"""An elastic oscillator's capacity is in proportion to its height, so its logarithm is linear in the variables."""

from pathlib import Path

import numpy as np
import pytest
from studies import ELASTIC, carry_out, elastic_capacity, write_script, write_study

VARIABLES = {"height": {"distribution": "lognormal", "beta": 0.3}, "mass": {"distribution": "normal", "cov": 0.1}}
MODEL = ELASTIC | {"uncertainty": {"variables": VARIABLES}}


def study(count, procedures):
    """Sa at a period near the oscillator's own leaves some scatter from record to record."""
    keys = {"models": {"osc": MODEL}, "intensity": {"period": 0.9}, "solver": {"max_step": 0.01}}
    results = carry_out(write_study(count=count, procedures=procedures, **keys), report=count < 20)
    runs = results["analyses"]
    _, first = np.unique(runs["record"], return_index=True)
    return results, np.log(elastic_capacity(0.02) * (runs["im"] / runs["sa"]).values[first])


def test_ida_on_realizations_and_mvfosm_recover_the_known_answer():
    results, logs = study(8, {"lhs": {"realizations": 20}, "mvfosm": {}})
    for label in ("lhs", "mvfosm"):
        found = results[label].squeeze()
        assert found["median"] == pytest.approx(np.exp(logs.mean()), rel=0.01)
        assert found["beta_modelling"] == pytest.approx(0.3, abs=0.01)
        assert found["beta_records"] == pytest.approx(logs.std(ddof=1), abs=0.015)
        assert found["beta"] == pytest.approx(np.hypot(0.3, logs.std(ddof=1)), abs=0.015)
        assert found["demand_slope"] == pytest.approx(1, abs=0.01)
    mvfosm = results["mvfosm"].squeeze()
    assert (
        (mvfosm["median_low_lower"] < mvfosm["median_low"]) & (mvfosm["median_low"] < mvfosm["median_low_upper"])
    ).all()
    assert results["mvfosm"]["sensitivity"].values.ravel() == pytest.approx([0.3, 0], abs=0.003)
    assert results["lhs"]["n_analyses"] <= 3 * 21 * 8


def test_the_bayesian_cloud_recovers_the_known_answer():
    results, logs = study(120, {"bayesian_cloud": {}})
    found = results["bayesian_cloud"].squeeze()
    assert found["median"] == pytest.approx(np.exp(logs.mean()), rel=0.05)
    assert (found["beta_modelling"], found["beta_records"]) == pytest.approx((0.3, logs.std()), abs=0.02)
    assert found["beta"] == pytest.approx(np.hypot(0.3, logs.std()), abs=0.04)


def test_a_realization_has_its_own_period_but_the_intensity_keeps_the_nominal_one():
    Path("models.csv").write_text("name,period\nstiff,0.5\nsoft,2.0\n")
    results = carry_out(write_study(count=2, procedures={"lhs": {"table": "models.csv", "levels": [0.1]}}))
    assert results["lhs"]["realization_period"].values.ravel() == pytest.approx([0.5, 2.0])
    assert results["analyses"]["sa"].values == pytest.approx([0.1] * 4)


def test_a_script_takes_random_params_and_gives_each_realization_its_capacities():
    declared = "{'name': 'c', 'nodes': [0, 1], 'capacities': {'LS': params['limit']}}"
    uncertainty = {"variables": {"limit": {"distribution": "uniform", "lower": 0.01, "upper": 0.04}}}
    model = write_script(f"return {{'components': [{declared}]}}", params={"limit": 0.02}, uncertainty=uncertainty)
    keys = {"limit_states": {"LS": {"component": "LS"}}, "procedures": {"lhs": {"realizations": 3}}}
    found = carry_out(write_study(count=2, models={"script": model}, **keys))["lhs"]
    expected = [elastic_capacity(limit, height=1.0) for limit in found["value"].values.ravel()]
    assert found["capacity"].squeeze().values == pytest.approx(np.outer(expected, [1, 1]), rel=0.01)
