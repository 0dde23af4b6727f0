import numpy as np
import pytest
import statsmodels.api as sm
from scipy import special, stats

from fragilis import InputError, fit_cloud
from fragilis.fitting.cloud import fit_of_cloud
from fragilis.fitting.collapse import fit_collapse
from fragilis.fitting.curve import percentile_demand, probability
from fragilis.fitting.posterior import Priors

TRUTH = (0.4, 0.95, 0.3, -0.5, 4.0)


def simulated(rng, count):
    im = np.exp(rng.normal(-0.8, 0.7, count))
    dcr = np.exp(TRUTH[0] + TRUTH[1] * np.log(im) + TRUTH[2] * rng.standard_normal(count))
    return im, dcr, rng.random(count) < special.expit(TRUTH[3] + TRUTH[4] * np.log(im))


def test_recovers_known_parameters():
    assert fit_cloud(*simulated(np.random.default_rng(1), 8000)).parameters == pytest.approx(TRUTH, rel=0.08, abs=0.07)


def test_agrees_with_statsmodels():
    im, dcr, collapsed = simulated(np.random.default_rng(2), 120)
    x = sm.add_constant(np.log(im))
    line, logit = sm.OLS(np.log(dcr[~collapsed]), x[~collapsed]).fit(), sm.Logit(collapsed, x).fit(disp=0)
    fit = fit_cloud(im, dcr, collapsed)
    assert fit.parameters == pytest.approx([*line.params, np.sqrt(line.scale), *logit.params], rel=1e-5)
    # Under the prior 1/σ, credible intervals of the coefficients are their confidence intervals.
    assert pytest.approx(line.conf_int(), abs=0.012) == np.quantile(fit.posterior[:, :2], [0.025, 0.975], axis=0).T


def test_without_collapses_the_curve_is_lognormal():
    im, dcr, _ = simulated(np.random.default_rng(3), 60)
    line, fit = stats.linregress(np.log(im), np.log(dcr)), fit_cloud(im, dcr)
    assert fit.median == pytest.approx(np.exp(-line.intercept / line.slope))
    assert fit.beta == pytest.approx(fit.parameters[2] / line.slope)
    assert np.isnan(fit.parameters[3:]).all()


def test_percentile_curve_is_the_quantile_of_simulated_demands():
    rng, im = np.random.default_rng(4), 0.9
    dcr = np.exp(TRUTH[0] + TRUTH[1] * np.log(im) + TRUTH[2] * rng.standard_normal(200_000))
    dcr[rng.random(len(dcr)) < special.expit(TRUTH[3] + TRUTH[4] * np.log(im))] = np.inf
    for level in (0.16, 0.5, 0.84):
        expected = np.sort(dcr)[int(level * len(dcr))]
        assert percentile_demand(TRUTH, np.array([im]), level)[0] == pytest.approx(expected, rel=0.005)
    assert probability(TRUTH, im)[0] == pytest.approx((dcr >= 1).mean(), abs=0.003)


def test_band_covers_the_truth():
    rng, at = np.random.default_rng(5), np.array([0.45, 0.6, 0.8])
    covered = []
    for _ in range(200):
        im, dcr, collapsed = simulated(rng, 50)
        lower, upper = fit_of_cloud(im, dcr, collapsed, Priors(500), rng).fragility.band(at)
        covered.append((lower <= probability(TRUTH, at)) & (probability(TRUTH, at) <= upper))
    assert all(0.90 <= share <= 0.99 for share in np.mean(covered, axis=0))


def test_a_heavy_prior_sets_sigma():
    im, dcr, _ = simulated(np.random.default_rng(6), 20)
    priors = Priors(sigma=0.6, sigma_weight=1e5)
    fit = fit_of_cloud(im, dcr, np.zeros(20, bool), priors, np.random.default_rng(0)).fragility
    assert fit.posterior[:, 2].mean() == pytest.approx(0.6, rel=0.01)


def test_perfect_separation_gives_a_flagged_curve_between_the_outcomes():
    im = np.geomspace(0.1, 2, 30)
    fit = fit_cloud(im, 0.1 * im * np.exp(np.random.default_rng(7).normal(0, 0.2, 30)), im > 1)
    assert 0.85 < fit.median < 1.2
    assert "Every collapse lies above" in " ".join(fit.flags)


@pytest.mark.parametrize(
    ("im", "dcr", "advice"),
    [
        ([0.2, 0.4, 0.6], [np.inf] * 3, "Add weaker records"),
        ([0.2, 0.4], [0.5, 1.2], "Add records"),
        ([0.3] * 5, [0.5, 0.7, 0.9, 1.1, 1.3], "different intensities"),
        ([0.1, 0.2, 0.3, 0.4, 0.5], [1.0] * 5, "does not clearly grow"),
        ([0.1, 0.2, 0.3, 0.4, 0.5], [2.0, 1.5, 1.0, 0.8, 0.5], "does not clearly grow"),
    ],
)
def test_hopeless_data_give_no_number(im, dcr, advice):
    fit = fit_cloud(im, dcr)
    assert np.isnan([fit.median, fit.beta, *fit.probability([0.3])]).all()
    assert advice in fit.flags[0]


def test_a_median_beyond_the_data_is_flagged():
    im, dcr, _ = simulated(np.random.default_rng(8), 40)
    assert "extrapolation" in " ".join(fit_cloud(im, dcr / 50).flags)


@pytest.mark.parametrize(("im", "dcr"), [([0.1, -1], [1, 1]), ([0.1, 0.2], [1, np.nan]), ([0.1, 0.2], [1])])
def test_impossible_data_are_refused(im, dcr):
    with pytest.raises(InputError):
        fit_cloud(im, dcr)


@pytest.mark.parametrize("link", ["probit", "logit"])
@pytest.mark.parametrize("runs", [300, 3000, 50_000])
def test_the_posterior_of_a_large_cloud_is_the_normal_one_of_its_likelihood(runs, link):
    rng = np.random.default_rng(0)
    im = rng.lognormal(-0.7, 0.8, runs)
    collapsed = im > 1.5 * rng.lognormal(0, 0.4, runs)
    fit = fit_collapse(im, collapsed, link, Priors(), rng)
    design = np.column_stack([np.ones(runs), np.log(im)])
    law, score = {"probit": stats.norm, "logit": stats.logistic}[link], design @ fit.alphas
    weights = np.exp(2 * law.logpdf(score) - law.logcdf(score) - law.logsf(score))
    errors = np.sqrt(np.diag(np.linalg.inv((design.T * weights) @ design)))
    assert fit.samples.std(axis=0) == pytest.approx(errors, rel=0.15)
    assert (abs(fit.samples.mean(axis=0) - fit.alphas) < 0.4 * errors).all()
