import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from fragilis.fitting.efficiency import ABOVE, BELOW, EXACT, Sample, jackknife_interval, log_dispersions, trend


def capacities(values, recordings=None):
    return Sample(values, np.full(len(values), EXACT), np.arange(len(values)) if recordings is None else recordings)


def test_known_capacities_give_their_standard_deviation_and_the_slope_of_least_squares():
    rng = np.random.default_rng(0)
    trait = rng.normal(7, 0.5, 40)
    values = -0.4 * trait + rng.normal(0, 0.3, 40)
    assert np.exp(log_dispersions(capacities(values))[0]) == pytest.approx(values.std(ddof=1), rel=1e-5)
    found, line = trend(capacities(values), trait), stats.linregress(trait, values)
    assert found.slope == pytest.approx(line.slope, rel=1e-5)
    assert found.shift == pytest.approx(np.expm1(line.slope * trait.std()), rel=1e-5)
    assert found.p_value < 0.01 and line.pvalue < 0.01


def test_capacities_that_are_only_lower_bounds_are_fitted_as_scipy_fits_them():
    values = np.random.default_rng(1).normal(0, 0.4, 60).clip(max=0.2)
    censored = values == 0.2
    _, expected = stats.norm.fit(stats.CensoredData.right_censored(values, censored))
    found = log_dispersions(Sample(values, np.where(censored, ABOVE, EXACT), np.arange(60)))[0]
    assert np.exp(found) == pytest.approx(expected * np.sqrt(60 / 59), rel=1e-3)


def test_a_cloud_gives_its_scatter_over_its_slope():
    rng = np.random.default_rng(2)
    ln_im = rng.normal(0, 0.6, 50)
    ln_dcr = 1.3 * ln_im + rng.normal(0, 0.35, 50)
    line = sm.OLS(ln_dcr, sm.add_constant(ln_im)).fit()
    found = log_dispersions(Sample(ln_dcr, np.full(50, EXACT), np.arange(50), ln_im))[0]
    assert np.exp(found) == pytest.approx(np.sqrt(line.scale) / line.params[1], rel=1e-5)


def test_collapses_alone_give_the_probit_regression():
    rng = np.random.default_rng(3)
    ln_im, trait = rng.normal(0, 0.6, (2, 90))
    fell = ln_im > 0.3 * trait + rng.normal(0, 0.3, 90)
    sample = Sample(np.zeros(90), np.where(fell, ABOVE, BELOW), np.arange(90), ln_im)
    alone = sm.Probit(fell, sm.add_constant(ln_im)).fit(disp=0).params
    both = sm.Probit(fell, sm.add_constant(np.column_stack([ln_im, trait]))).fit(disp=0).params
    assert np.exp(log_dispersions(sample)[0]) == pytest.approx(np.sqrt(90 / 88) / alone[1], rel=1e-4)
    assert trend(sample, trait).slope == pytest.approx(-both[2] / both[1], rel=1e-4)


def test_components_of_one_recording_do_not_count_as_independent():
    """Both components share the trait and most of their scatter. A t-test on all 44 would err in 1 trial of 7."""
    rng, recordings = np.random.default_rng(4), np.repeat(np.arange(22), 2)
    alarms, held = [], []
    for _ in range(400):
        values = rng.normal(0, 0.36, 22)[recordings] + rng.normal(0, 0.15, 44)
        sample = capacities(values, recordings)
        alarms.append(trend(sample, rng.normal(size=22)[recordings]).p_value < 0.05)
        lower, upper = np.exp(jackknife_interval(log_dispersions(sample), 0.95))
        held.append(lower < 0.39 < upper)
    assert 0.01 < np.mean(alarms) < 0.08
    assert 0.91 < np.mean(held) < 0.985


def test_a_trait_that_is_unknown_or_the_same_for_all_is_not_tested():
    sample = capacities(np.random.default_rng(5).normal(size=20))
    for trait in (np.full(20, np.nan), np.full(20, 6.5), np.where(np.arange(20) < 5, np.arange(20), np.nan)):
        assert np.isnan(trend(sample, trait).p_value)
