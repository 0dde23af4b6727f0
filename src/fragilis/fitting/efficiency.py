"""The efficiency and sufficiency of intensity measures (Luco & Cornell 2007), from capacities or from a cloud.

Both are normal regressions in which some values are only bounds. Their errors come from the jackknife, which leaves
out one recording at a time, so that runs of one recording do not pass for independent.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from fragilis.units import Array

EXACT, ABOVE, BELOW = 0, 1, -1
"""Whether a value is known, or is only known to lie above or below the one given."""
FEWEST_RECORDINGS = 8
FEWEST_TELLING = 4
"""Runs that are not mere bounds on one side."""
MOST_GROUPS = 100
"""More recordings than this are left out in groups."""
_RIDGE = 1e-7
_LARGEST_BETA = 3.0


@dataclass(frozen=True)
class Sample:
    """Either each curve's ln capacity in a measure, or each run's ln DCR with its ln intensity."""

    values: Array
    bounds: Any
    recordings: Any
    ln_im: Array | None = None

    def where(self, kept: Any) -> "Sample":
        ln_im = None if self.ln_im is None else self.ln_im[kept]
        return replace(
            self, values=self.values[kept], bounds=self.bounds[kept], recordings=self.recordings[kept], ln_im=ln_im
        )

    @property
    def count(self) -> int:
        return len(set(self.recordings))

    @property
    def is_enough(self) -> bool:
        exact, above, below = ((self.bounds == kind).sum() for kind in (EXACT, ABOVE, BELOW))
        return bool(self.count >= FEWEST_RECORDINGS and exact + min(above, below) >= FEWEST_TELLING)


class Trend(NamedTuple):
    """How the capacity depends on a trait of the records."""

    slope: float = math.nan
    shift: float = math.nan
    """The relative change of the capacity over one standard deviation of the trait."""
    p_value: float = math.nan


def log_dispersions(sample: Sample) -> Array:
    """ln β of the capacity: first from the whole sample, and then without each recording. NaN if it has no trend."""
    _, per_capacity = _fits(sample, None)
    known, parameters = max((sample.bounds == EXACT).sum(), sample.count), 1 + (sample.ln_im is not None)
    # Maximum likelihood understates the dispersion of a small sample.
    beta = math.sqrt(known / (known - parameters)) / np.maximum(per_capacity, 1e-9)
    return np.log(beta) if beta[0] < _LARGEST_BETA else np.full(len(beta), np.nan)


def trend(sample: Sample, trait: Array) -> Trend:
    """Of ln capacity with a trait, over the records for which it is known."""
    sample, trait = sample.where(np.isfinite(trait)), trait[np.isfinite(trait)]
    if not sample.is_enough or trait.std() < 1e-6:
        return Trend()
    coefficient, per_capacity = _fits(sample, (trait - trait.mean()) / trait.std())
    if per_capacity[0] < 1 / _LARGEST_BETA:
        return Trend()
    # The test is on the coefficient itself, whose jackknife is steadier than that of a ratio.
    score = abs(coefficient[0]) / max(standard_error(coefficient), 1e-12)
    per_deviation = coefficient[0] / per_capacity[0]
    p_value = 2 * scipy.special.stdtr(len(coefficient) - 3, -score)
    return Trend(per_deviation / trait.std(), math.expm1(per_deviation), float(p_value))


def standard_error(estimates: Array) -> float:
    """From the whole sample's estimate, followed by the jackknife's."""
    return math.sqrt((len(estimates) - 2) * estimates[1:].var())


def jackknife_interval(estimates: Array, confidence: float) -> tuple[float, float]:
    reach = scipy.special.stdtrit(len(estimates) - 2, (1 + confidence) / 2) * standard_error(estimates)
    return estimates[0] - reach, estimates[0] + reach


def _fits(sample: Sample, trait: Array | None) -> tuple[Array, Array]:
    """For the whole sample and each jackknife's: the trait's effect on ln capacity over β, and 1/β."""
    groups = np.unique(sample.recordings, return_inverse=True)[1] % MOST_GROUPS
    weights = 1.0 * (groups != np.arange(-1, groups.max() + 1)[:, None])
    columns = [np.ones(len(groups)), *([] if trait is None else [trait])]
    if sample.ln_im is None:
        found = _most_likely(np.column_stack(columns), sample.values - sample.values.mean(), sample.bounds, weights)
        return found[:, 1], found[:, -1]
    columns.append(sample.ln_im - sample.ln_im.mean())
    found = _most_likely(np.column_stack(columns), sample.values, sample.bounds, weights)
    return -found[:, 1], found[:, -2]


def _most_likely(columns: Array, values: Array, bounds: Any, weights: Array) -> Array:
    """For each row of `weights`, the coefficients over σ and then 1/σ, by maximum likelihood.

    In these terms the log-likelihood is concave (Olsen 1978), so Newton's method finds its peak. If every value is a
    bound at zero, this is a probit regression.
    """
    design, exact = np.column_stack([-columns, values]), bounds == EXACT
    side, known = np.where(exact, 1.0, -bounds), weights @ exact
    found = np.tile(np.eye(design.shape[1])[-1], (len(weights), 1))
    for _ in range(60):
        score = side * (found @ design.T)
        mills = np.exp(-(score**2) / 2 - scipy.special.log_ndtr(score)) / math.sqrt(2 * math.pi)
        gradient = (weights * side * np.where(exact, -score, mills)) @ design - _RIDGE * found
        curvature = weights * np.where(exact, 1.0, (mills * (mills + score)).clip(0, 1))
        hessian = (curvature[:, None, :] * design.T) @ design + _RIDGE * np.eye(design.shape[1])
        gradient[:, -1] += known / found[:, -1]
        hessian[:, -1, -1] += known / found[:, -1] ** 2
        step = np.linalg.solve(hessian, gradient[..., None])[..., 0]
        step /= np.maximum(-2 * step[:, -1:] / found[:, -1:], 1)  # 1/σ must stay positive
        found += step
        if np.abs(step).max() < 1e-7 * np.abs(found).max():
            break
    return found
