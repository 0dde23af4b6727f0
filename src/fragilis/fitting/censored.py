"""Censored regression (Tobin 1958): a demand outside a window counts only as being below it or above it."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

from fragilis.fitting.binary import grouped, log_cdf_derivatives
from fragilis.fitting.line import Line
from fragilis.fitting.posterior import Priors, importance_sample
from fragilis.units import Array

Window = tuple[float, float]
"""The least and the greatest demand-to-capacity ratio that enter by their value."""


def within(dcr: Array, window: Window) -> NDArray[np.bool_]:
    return (dcr >= window[0]) & (dcr <= window[1]) & (dcr > 0) & np.isfinite(dcr)


def clipped(dcr: Array, window: Window) -> Array:
    """A demand of zero has no logarithm, so it is bounded by the smallest that has."""
    return dcr.clip(window[0] or dcr[dcr > 0].min(), window[1])


def censored_regression(
    im: Array, dcr: Array, window: Window, priors: Priors, rng: np.random.Generator
) -> tuple[Line, Array] | None:
    """The most likely line, and samples of ln a, b and σ under the priors of the plain line. None if it does not rise.

    The likelihood is concave in (ln a/σ, b/σ, 1/σ) (Olsen 1978), so the work is done in those.
    """
    x, inside = np.log(im), within(dcr, window)
    centre, count = x[inside].mean(), int(inside.sum())
    # A row times the parameters is the standardized distance of the line above a point, or above its bound.
    rows = np.column_stack([np.ones(len(x)), x - centre, -np.log(clipped(dcr, window))])
    squares = rows[inside].T @ rows[inside]
    squares[2, 2] += 1e-10 * count  # keeps 1/σ finite for points that lie exactly on a line
    bounds, weights = _bounds(rows[~inside], dcr[~inside] > window[1])

    def log_likelihood(points: Array) -> Array:
        values = count * np.log(points[..., 2].clip(1e-300)) - ((points @ squares) * points).sum(axis=-1) / 2
        return values + scipy.special.log_ndtr(points @ bounds.T) @ weights

    def derivatives(point: Array) -> tuple[Array, Array]:
        first, second = weights * np.array(log_cdf_derivatives(bounds @ point, "probit"))
        gradient = first @ bounds - squares @ point + [0, 0, count / point[2]]
        return gradient, squares + (bounds.T * second) @ bounds + np.diag([0, 0, count / point[2] ** 2])

    best = np.ones(3)
    for _ in range(200):
        gradient, information = derivatives(best)
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-12:
            break
        while not log_likelihood(best + step) >= log_likelihood(best) and np.abs(step).max() > 1e-12:
            step /= 2
        best = best + step
    if best[1] <= 0:
        return None

    def log_posterior(points: Array) -> Array:
        precision = points[:, 2].clip(1e-12)
        # A flat prior on ln a, b and ln σ is 1/precision³ in these parameters.
        prior = priors.log_dispersion(-np.log(precision)) - 3 * np.log(precision)
        return np.where((points[:, 1:] > 0).all(axis=1), log_likelihood(points) + prior, -np.inf)

    def as_line(points: Array) -> Array:
        level, slope, precision = points.T
        return np.array([level - slope * centre, slope, np.ones_like(slope)]).T / np.expand_dims(precision, -1)

    weight = priors.sigma_weight
    variance = (count / best[2] ** 2 + weight * priors.sigma**2) / max(count - 3 + weight, 1)
    peak = best / best[2] / math.sqrt(variance)
    information = derivatives(peak)[1] + np.diag([0, 0, weight * (priors.sigma**2 + variance)])
    samples = importance_sample(log_posterior, peak, np.linalg.inv(information), priors.samples, rng)
    return Line(*map(float, as_line(best))), as_line(samples)


def _bounds(rows: Array, above: NDArray[np.bool_]) -> tuple[Array, Array]:
    """The rows of the runs outside the window, signed by their side, and how many runs each stands for."""
    found: list[Array] = [np.empty((0, 3))]
    weights: list[Array] = [np.empty(0)]
    for sign, side in ((1, rows[above]), (-1, rows[~above])):
        if len(side):
            x, counts = grouped(side[:, 1])
            found.append(sign * np.column_stack([np.ones(len(x)), x, np.full(len(x), side[0, 2])]))
            weights.append(counts)
    return np.vstack(found), np.concatenate(weights)
