from math import inf

import numpy as np
import pytest
from scipy import stats

from fragilis import InputError, fit_ida
from fragilis.fitting import ida
from fragilis.fitting.capacities import capacity_fragility
from fragilis.fitting.posterior import Priors


def straight_curves(capacities, levels):
    rows = [(i, level, level / capacity) for i, capacity in enumerate(capacities) for level in levels]
    return list(zip(*rows))


def test_recovers_known_parameters():
    capacities = 0.6 * np.exp(0.35 * np.random.default_rng(1).standard_normal(2000))
    fit = fit_ida(*straight_curves(capacities, np.geomspace(0.1, 4, 8)))
    assert (fit.median, fit.beta) == pytest.approx((0.6, 0.35), rel=0.03)
    assert fit.median == pytest.approx(stats.gmean(capacities))


def test_censored_fit_agrees_with_scipy():
    capacities = 0.6 * np.exp(0.35 * np.random.default_rng(2).standard_normal(60))
    fit = fit_ida(*straight_curves(capacities, [0.2, 0.4, 0.7]))
    middle, beta = stats.norm.fit(stats.CensoredData.right_censored(np.log(capacities.clip(max=0.7)), capacities > 0.7))
    assert (fit.median, fit.beta) == pytest.approx((np.exp(middle), beta), rel=1e-3)
    assert f"{(capacities > 0.7).sum()} of 60 curves never reached" in fit.flags[0]


@pytest.mark.parametrize("highest", [inf, 0.75])
def test_band_covers_the_truth(highest):
    rng, at, covered = np.random.default_rng(3), np.array([0.45, 0.6, 0.8]), []
    truth = stats.norm.cdf(np.log(at / 0.6) / 0.35)
    for _ in range(200):
        capacities = 0.6 * np.exp(0.35 * rng.standard_normal(30))
        lower, upper = capacity_fragility(capacities.clip(max=highest), capacities > highest, Priors(500), rng).band(at)
        covered.append((lower <= truth) & (truth <= upper))
    assert all(0.90 <= share <= 0.99 for share in np.mean(covered, axis=0))


def test_only_the_first_crossing_counts():
    assert ida.first_crossing([(0.6, 0.9), (0.2, 0.5), (0.4, 1.5), (0.8, 2.0)]).capacity == pytest.approx(0.3)
    resurrected = [(0.4, 0.5), (0.45, inf), (0.5, 0.8), (0.6, 1.2)]
    assert 0.4 < ida.first_crossing(resurrected).capacity < 0.45
    rows = [(name, im * factor, dcr) for name, factor in (("a", 1), ("b", 1.2)) for im, dcr in resurrected]
    assert "2 curve(s) stand again" in " ".join(fit_ida(*zip(*rows)).flags)


def test_percentile_curves_of_straight_lines():
    slopes = np.random.default_rng(4).lognormal(size=41)
    curves = [[(im, slope * im) for im in (1.0, 50.0, 100.0)] for slope in slopes]
    demands = ida.demand_percentiles(curves, np.array([2.0]))[:, 0]
    assert demands == pytest.approx(2 * np.percentile(slopes, [16, 50, 84]))
    intensities = ida.intensity_percentiles(curves, np.array([3.0]))[:, 0]
    assert intensities == pytest.approx(np.percentile(3 / slopes, [16, 50, 84]))


def test_curves_that_never_cross_give_advice():
    fit = fit_ida(*straight_curves([5, 6, 7], [0.2, 0.4]))
    assert np.isnan(fit.median)
    assert "Raise the levels" in fit.flags[0]


def test_curves_that_collapse_at_once_are_flagged():
    assert "only roughly known" in " ".join(fit_ida(list("abc"), [0.5] * 3, [inf] * 3).flags)


def test_two_results_for_one_run_are_refused():
    with pytest.raises(InputError, match="two different results"):
        fit_ida(["a", "a"], [0.2, 0.2], [0.5, 0.6])


def test_the_intervals_are_those_of_normal_theory():
    logs = stats.norm.ppf((np.arange(25) + 0.5) / 25) * 0.3
    fit = fit_ida(*straight_curves(np.exp(logs), [0.2, 4]))
    assert np.log(fit.median_interval()) == pytest.approx(stats.t.interval(0.95, 24, 0, stats.sem(logs)), abs=0.01)
    expected = logs.std(ddof=1) * np.sqrt(24 / stats.chi2.ppf([0.975, 0.025], 24))
    assert fit.beta_interval() == pytest.approx(expected, rel=0.03)
