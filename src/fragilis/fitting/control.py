"""A lognormal fragility from the capacities of some records, and a cheap prediction for all of them.

The prediction is a control variate: this is the regression estimator of two-phase sampling (Cochran 1977, chapter 12).
Its slope comes from the capacities themselves, so a poor prediction brings no bias, and only fails to narrow the band.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragilis.fitting.capacities import middle_of, normal_posterior
from fragilis.fitting.curve import Fragility, lognormal, with_median_offset
from fragilis.fitting.posterior import Priors
from fragilis.units import Array

LEAST_SPREAD = 0.02
"""A combination of the predictors' logarithms that varies less than this among the analysed records is not used."""


@dataclass(frozen=True)
class Regression:
    """Of ln capacity on the logarithms of the predictors."""

    log_capacity: Array
    """By record; NaN where it is not known."""
    terms: Array
    """By record: 1, and the predictors, turned and scaled so that they are orthonormal over the analysed records."""

    @property
    def known(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.isfinite(self.log_capacity))

    @property
    def coefficients(self) -> Array:
        return self.log_capacity[self.known] @ self.terms[self.known] / len(self.known)

    @property
    def predicted(self) -> Array:
        """ln capacity, for every record."""
        return self.terms @ self.coefficients

    @property
    def squares(self) -> float:
        return float(np.nansum((self.log_capacity - self.predicted) ** 2))

    @property
    def freedom(self) -> int:
        return len(self.known) - self.terms.shape[1]

    @property
    def scatter(self) -> float:
        """The dispersion that the predictors leave."""
        return math.sqrt(self.squares / self.freedom)

    @property
    def beta(self) -> float:
        """With every record analysed, it is the standard deviation of their logarithms."""
        return math.sqrt(self.predicted.var(ddof=1) + self.squares / (len(self.known) - 1))

    def variance_at(self, count: int, hazard_slope: float = 0.0) -> float:
        """The variance of ln median, or of ln rate over the slope squared, once `count` records are analysed."""
        records, total = len(self.log_capacity), self.beta**2
        left, lacking = min(self.scatter**2, total), 1 / count - 1 / records
        of_square = 2 * total**2 / records + 2 * (total**2 - (total - left) ** 2) * lacking
        return total / records + left * lacking + (hazard_slope / 2) ** 2 * of_square


def regression(capacity: Array, predictors: Array) -> Regression:
    """`capacity` is by record, with two or more known, and `predictors` by record and kind."""
    known = np.isfinite(capacity)
    centred = np.log(predictors) - np.log(predictors[known]).mean(axis=0)
    _, spreads, axes = np.linalg.svd(centred[known] / math.sqrt(known.sum()), full_matrices=False)
    # Each term needs several records of its own.
    used = np.flatnonzero(spreads > LEAST_SPREAD)[: (known.sum() - 2) // 4]
    return Regression(
        np.log(capacity), np.column_stack([np.ones(len(capacity)), centred @ axes[used].T / spreads[used]])
    )


def controlled_fragility(fitted: Regression, priors: Priors, rng: np.random.Generator) -> Fragility:
    """The posterior factors into the regression's, and that of the predictions over all records (Anderson 1957)."""
    records, count, terms = len(fitted.log_capacity), len(fitted.known), fitted.terms
    middle, beta = float(fitted.predicted.mean()), fitted.beta
    if count == records or terms.shape[1] == 1:
        posterior = normal_posterior(middle, beta, count, priors, rng)
    else:
        squares = fitted.squares + priors.sigma_weight * (priors.sigma * fitted.scatter / max(beta, 1e-9)) ** 2
        left = squares / rng.chisquare(fitted.freedom + priors.sigma_weight, priors.samples)
        errors = rng.standard_normal((priors.samples, terms.shape[1])) * np.sqrt(left / count)[:, None]
        coefficients = fitted.coefficients + errors
        explained = np.einsum("si,ij,sj->s", coefficients, np.cov(terms.T), coefficients)
        explained *= (records - 1) / rng.chisquare(records - 1, priors.samples)
        middles = coefficients @ terms.mean(axis=0) + rng.standard_normal(priors.samples) * np.sqrt(explained / records)
        posterior = lognormal(middles, np.sqrt(explained + left * fitted.freedom / (count - 1)))
    filled = np.where(np.isnan(fitted.log_capacity), fitted.predicted, fitted.log_capacity)
    return with_median_offset(Fragility(tuple(lognormal(middle, beta)), posterior), middle_of(filled) - middle)
