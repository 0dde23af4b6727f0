import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from fragilis import InputError, fit_msa

LEVELS = np.array([0.3, 0.45, 0.6, 0.8, 1.1])
TRUTH = stats.norm.cdf(np.log(LEVELS / 0.6) / 0.4)


def test_recovers_known_parameters():
    fit = fit_msa(LEVELS, [5000] * 5, np.random.default_rng(1).binomial(5000, TRUTH))
    assert (fit.median, fit.beta) == pytest.approx((0.6, 0.4), rel=0.02)


def test_agrees_with_a_probit_glm():
    n = np.array([20, 30, 25, 40, 10])
    exceeded = np.random.default_rng(2).binomial(n, TRUTH)
    family = sm.families.Binomial(sm.families.links.Probit())
    a, b = sm.GLM(np.column_stack([exceeded, n - exceeded]), sm.add_constant(np.log(LEVELS)), family).fit().params
    fit = fit_msa(LEVELS, n, exceeded)
    assert (fit.median, fit.beta) == pytest.approx((np.exp(-a / b), 1 / b), rel=1e-5)


def test_band_covers_the_truth():
    rng, covered = np.random.default_rng(3), []
    for _ in range(200):
        lower, upper = fit_msa(LEVELS, [25] * 5, rng.binomial(25, TRUTH), same_records=False).band(LEVELS[1:4])
        covered.append((lower <= TRUTH[1:4]) & (TRUTH[1:4] <= upper))
    assert all(0.90 <= share <= 0.99 for share in np.mean(covered, axis=0))


@pytest.mark.parametrize(
    ("exceeded", "advice"),
    [
        ([0, 0, 0], "Add higher levels"),
        ([10, 10, 10], "Add lower levels"),
        ([0, 0, 10], "between 0.4 and 0.6"),
        ([0, 5, 10], "on both sides of 0.4"),
        ([5, 5, 5], "does not grow"),
        ([8, 5, 2], "does not grow"),
    ],
)
def test_hopeless_stripes_say_what_to_change(exceeded, advice):
    fit = fit_msa([0.2, 0.4, 0.6], [10] * 3, exceeded)
    assert np.isnan(fit.median)
    assert advice in fit.flags[0]


@pytest.mark.parametrize("exceeded", [[0, 11], [0.1, 0.5], [-1, 3]])
def test_impossible_counts_are_refused(exceeded):
    with pytest.raises(InputError, match="row"):
        fit_msa([0.2, 0.4], [10, 10], exceeded)


def shared_counts(seed, stripes):
    levels = np.geomspace(0.5, 2, stripes)
    return levels, [20] * stripes, (levels >= np.random.default_rng(seed).lognormal(0, 0.4, (20, 1))).sum(axis=0)


@pytest.mark.parametrize("stripes", [5, 20])
def test_the_band_covers_the_truth_when_the_stripes_share_records(stripes):
    bands = [fit_msa(*shared_counts(seed, stripes)).band([1.0]) for seed in range(80)]
    assert 0.9 <= np.mean([lower <= 0.5 <= upper for lower, upper in bands]) < 1


def test_the_band_is_the_wider_one_unless_the_stripes_are_said_to_be_independent():
    unsaid, shared, apart = (fit_msa(*shared_counts(0, 20), same_records=said) for said in (None, True, False))
    assert unsaid.median_interval() == shared.median_interval()
    assert np.ptp(apart.median_interval()) < 0.6 * np.ptp(shared.median_interval())
    assert [finding.code for finding in unsaid.findings] == ["shared-records"] and not shared.findings
