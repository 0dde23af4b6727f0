"""Maximum likelihood for yes-or-no outcomes against ln IM."""

import math

import numpy as np
import scipy

from fragilis.units import Array

LOGIT_PER_PROBIT = 1.7
"""The ratio of the slopes at which the two links give nearly the same curve between 5 and 95%."""
_GROUPS = 500


def log_cdf(score: Array, link: str) -> Array:
    return scipy.special.log_ndtr(score) if link == "probit" else scipy.special.log_expit(score)


def log_cdf_derivatives(score: Array, link: str) -> tuple[Array, Array]:
    """The first derivative of `log_cdf`, and the negative of the second."""
    if link == "probit":
        first = math.sqrt(2 / math.pi) / scipy.special.erfcx(-score / math.sqrt(2))
        return first, np.clip(first * (first + score), 0, 1)
    first = scipy.special.expit(-score)
    return first, first * (1 - first)


def log_likelihood(link: str, score: Array, yes: Array, no: Array) -> Array:
    """Summed over the last axis."""
    return log_cdf(score[..., yes > 0], link) @ yes[yes > 0] + log_cdf(-score[..., no > 0], link) @ no[no > 0]


def grouped(x: Array) -> tuple[Array, Array]:
    """Values and their counts. Of many values, close neighbours are replaced by their mean.

    A posterior takes the likelihood at thousands of points, which is slow for a large table.
    """
    if len(x) <= _GROUPS:
        return x, np.ones(len(x))
    counts, sums = (np.histogram(x, _GROUPS, weights=weights)[0] for weights in (np.ones(len(x)), x))
    return sums[counts > 0] / counts[counts > 0], counts[counts > 0]


def overlaps(x: Array, yes: Array, no: Array) -> bool:
    """Whether the likelihood has a maximum: neither outcome lies wholly to one side of the other."""
    return bool(x[yes > 0].min() < x[no > 0].max() and x[no > 0].min() < x[yes > 0].max())


def most_likely(link: str, x: Array, yes: Array, no: Array) -> Array:
    """The intercept and slope, by Newton's method, for each row of counts. The outcomes must overlap."""
    centre, spread = x.mean(), x.std()
    design = np.column_stack([np.ones(len(x)), (x - centre) / spread])
    found = np.zeros((*yes.shape[:-1], 2))
    for _ in range(100):
        score = found @ design.T
        (up, up_curvature), (down, down_curvature) = (log_cdf_derivatives(s, link) for s in (score, -score))
        information = np.einsum("...n,ni,nj->...ij", yes * up_curvature + no * down_curvature, design, design)
        gradient = (yes * up - no * down) @ design
        step = np.linalg.solve(information + 1e-12 * np.eye(2), gradient[..., None])[..., 0]
        found += step
        if np.abs(step).max() < 1e-8:
            break
    slope = found[..., 1] / spread
    return np.stack([found[..., 0] - slope * centre, slope], axis=-1)
