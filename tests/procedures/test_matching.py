"""What is said of a conditional spectrum, and of a suite that misses it."""

import numpy as np
import pytest

from fragilis.motions.selection import conditional_spectrum
from fragilis.procedures.msa.design import mismatch
from fragilis.study.procedures import Scenario

PERIODS = np.geomspace(0.2, 3, 20)
SUITE = np.array([[-1.0], [0.0], [1.0]]) * np.full(20, 0.4)


@pytest.mark.parametrize(
    ("suite", "said"),
    [(SUITE + 0.05, ""), (SUITE + 0.25 * (PERIODS > 2), "+0.25"), (SUITE - 0.12, "-0.12"), (SUITE / 4, "dispersion")],
)
def test_a_suite_that_misses_its_target(suite, said):
    found = mismatch(suite, np.zeros(20), np.full(20, 0.4), PERIODS)
    assert said in found if said else not found


@pytest.mark.parametrize("gmm", ["CB14", "BSSA14", "ASK14", "CY14"])
def test_a_scenario_outside_the_models_range_is_named(gmm):
    usual, giant = (Scenario(magnitude=magnitude, distance=15, vs30=400) for magnitude in (7.0, 8.9))
    assert not conditional_spectrum(usual, gmm, PERIODS, 1.0, 0.5).findings
    assert "8.9" in conditional_spectrum(giant, gmm, PERIODS, 1.0, 0.5).findings[0].problem
