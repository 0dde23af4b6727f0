"""The audit against a full run of the exact solver."""

import pytest
from studies import DEGRADING, carry_out, write_study

KEYS = {
    "count": 5,
    "models": {"osc": DEGRADING},
    "limit_states": {"moderate": {"drift": 0.012}, "collapse": {"collapse": True}},
    "procedures": {"ida": {"start": 0.15, "runs": 3, "tolerance": 0.02}},
}


def test_a_biased_solver_is_corrected_to_the_exact_medians():
    exact = carry_out(write_study(name="exact", **KEYS))["fragility"]["median"].squeeze()
    results = carry_out(write_study(solver={"speed": "fast", "max_step": 0.08, "audit": 5}, **KEYS))
    fast, reported = (results[name]["median"].squeeze() for name in ("ida", "fragility"))
    assert abs(fast / exact - 1).max() > 0.04
    assert reported.values == pytest.approx(exact.values, rel=0.02)
    assert "moves the median by" in " ".join(results["fragility"]["flags"].values.ravel())


def test_one_run_that_is_off_is_reported_even_among_three():
    audit = carry_out(write_study(count=3, solver={"speed": "fast", "max_step": 0.06}))["audit"].squeeze()
    errors = abs(audit["drift"].sel(speed="fast") / audit["drift"].sel(speed="exact") - 1)
    assert f"{(errors > 0.03).sum().item()} with a drift or a ratio more than 3% off" in audit["flags"].item()
