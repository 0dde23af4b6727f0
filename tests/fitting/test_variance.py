import numpy as np
import pytest

from fragilis.fitting.variance import crossed_split, explained_dispersion, mvfosm


@pytest.mark.parametrize(("down", "up"), [(1.7, 1.7), (0.8, 1.7)])
def test_mvfosm_is_exact_for_a_parabola(down, up):
    """For standard normal z, the mean of c + g·z + h·z² is c + Σh, and its linear part has the variance gᵀRg."""
    g, h, correlation = np.array([0.2, -0.1]), np.array([0.03, -0.01]), np.array([[1, 0.5], [0.5, 1]])
    below, above = (1 + g * z + h * z**2 for z in (-down, up))
    found = mvfosm(1.0, below, above, np.full(2, down), np.full(2, up), correlation)
    assert (found.mean, found.dispersion) == pytest.approx((1.02, np.sqrt(0.04 + 0.01 - 0.02)))


def test_split_of_added_effects():
    rng = np.random.default_rng(1)
    split = crossed_split(rng.normal(0, 0.2, (3000, 1)) + rng.normal(0, 0.35, (1, 3000)), 3000, 10, rng)
    assert (split.records, split.modelling) == pytest.approx((0.35, 0.2), rel=0.04)


@pytest.mark.parametrize("true", [0.1, 0.3])
def test_the_explained_dispersion_is_centred_and_its_interval_holds(true):
    rng, low, held = np.random.default_rng(2), [], []
    for _ in range(300):
        variables, nuisance = rng.standard_normal((40, 4)), rng.standard_normal((40, 1))
        effect = variables[:, 0] * true / variables[:, 0].std(ddof=1)
        samples = explained_dispersion(variables, effect + nuisance[:, 0] + rng.normal(0, 0.2, 40), nuisance, 200)
        low.append(np.median(samples) < true)
        held.append(np.quantile(samples, 0.025) <= true <= np.quantile(samples, 0.975))
    assert 0.42 < np.mean(low) < 0.58
    assert 0.92 <= np.mean(held) <= 0.985
