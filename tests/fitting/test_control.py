"""The regression estimator, against simulation with a known truth."""

import math

import numpy as np
import pytest

from fragilis.fitting.control import controlled_fragility, regression
from fragilis.fitting.posterior import Priors


def trial(rng, correlation, records=100, analysed=15):
    """Capacities with a median of 1 and a β of 0.4, and a prediction that is twice too high and too widely spread."""
    shared, own = rng.standard_normal((2, records))
    capacity = np.exp(0.4 * (correlation * shared + math.sqrt(1 - correlation**2) * own))
    capacity[analysed:] = math.nan
    return regression(capacity, 2 * np.exp(0.6 * shared)[:, None], list(map(str, range(records))))


@pytest.mark.parametrize("correlation", [0.0, 0.7, 0.95])
def test_it_is_unbiased_and_its_intervals_hold_however_poor_the_prediction(correlation):
    rng = np.random.default_rng(1)
    regressions = [trial(rng, correlation) for _ in range(400)]
    fits = [controlled_fragility(each, Priors(samples=400), rng) for each in regressions]
    errors = np.log([fit.median for fit in fits])
    # Cochran (1977), section 12.6.
    variance = 0.4**2 * ((1 - correlation**2) / 15 + correlation**2 / 100)
    assert abs(errors.mean()) < 3 * math.sqrt(variance / 400)
    assert errors.var() == pytest.approx(variance, rel=0.25)
    assert np.mean([each.variance_at(15) for each in regressions]) == pytest.approx(variance, rel=0.15)
    assert np.mean([fit.beta for fit in fits]) == pytest.approx(0.4, abs=0.015)
    for truth, interval in ((1.0, "median_interval"), (0.4, "beta_interval")):
        lower, upper = np.array([getattr(fit, interval)() for fit in fits]).T
        assert 0.92 <= ((lower <= truth) & (truth <= upper)).mean() <= 0.99


def test_with_every_record_analysed_the_prediction_changes_nothing():
    fitted = trial(np.random.default_rng(2), 0.8, 30, 30)
    fit = controlled_fragility(fitted, Priors(), np.random.default_rng(0))
    assert (math.log(fit.median), fit.beta) == pytest.approx(
        (fitted.log_capacity.mean(), fitted.log_capacity.std(ddof=1))
    )
