"""Splitting dispersion into its record-to-record and modelling parts."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy

from fragilis.units import Array


def _no_samples() -> Array:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Split:
    records: float
    modelling: float
    records_samples: Array = field(default_factory=_no_samples)
    modelling_samples: Array = field(default_factory=_no_samples)

    @property
    def total(self) -> float:
        return math.hypot(self.records, self.modelling)


def dispersion_samples(beta: float, freedom: float, count: int, rng: np.random.Generator) -> Array:
    return beta * np.sqrt(freedom / rng.chisquare(freedom, count))


def crossed_split(log_capacity: Array, independent: float, count: int, rng: np.random.Generator) -> Split:
    """For a table of realizations by records, by the law of total variance, with `count` samples of each part.

    The modelling part is the spread of the realizations' means, and the rest is record-to-record. The records tell as
    much as `independent` ones that share no recording.
    """
    realizations, records = log_capacity.shape
    if min(realizations, records) < 2:
        return Split(math.nan, math.nan)
    within = math.sqrt(log_capacity.var(axis=1, ddof=1).mean())
    between = float(log_capacity.mean(axis=1).std(ddof=1))
    return Split(
        within,
        between,
        dispersion_samples(within, independent - 1, count, rng),
        dispersion_samples(between, realizations - 1, count, rng),
    )


def crossed_samples(
    middle: float, beta: float, split: Split, shape: tuple[int, float], stratified: bool, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Samples of ln median and β of one curve fitted to such a table.

    Its capacities share records and realizations, so each part errs by its own count. A Latin hypercube takes out
    nearly all of the error of the mean that comes from each variable's own effect.
    """
    realizations, records = shape
    normal = rng.standard_normal((2, len(split.records_samples)))
    modelling_error = split.modelling_samples / (realizations if stratified else math.sqrt(realizations))
    middles = middle + normal[0] * split.records_samples / math.sqrt(records) + normal[1] * modelling_error
    return middles, beta * np.hypot(split.records_samples, split.modelling_samples) / max(split.total, 1e-12)


def explained_dispersion(variables: Array, response: Array, nuisance: Array, count: int) -> Array:
    """The dispersion that a linear fit accounts for beyond chance and `nuisance`, as `count` evenly spaced quantiles.

    They invert the noncentral chi-squared distribution of the explained sum of squares, so the middle one is too
    large as often as too small, and none is negative. Empty with too few rows to tell.
    """
    known = np.column_stack([np.ones(len(response)), nuisance])
    design = np.column_stack([known, variables])
    if len(response) < design.shape[1] + 3:
        return _no_samples()
    (total, known_rank), (left, rank) = _unexplained(known, response), _unexplained(design, response)
    terms, freedom = rank - known_rank, len(response) - rank
    if not terms or total - left < 1e-12:
        return np.zeros(count)
    statistic = min((total - left) / terms / max(left / freedom, 1e-300), 1e5)
    noise = (total - left) / terms / statistic
    # The noise is itself estimated, so the quantiles are moved out as Student's t is from the normal.
    chances = (np.arange(count) + 0.5) / count
    widening = scipy.special.stdtrit(freedom, 0.975) / scipy.special.ndtri(0.975)
    chances = scipy.special.ndtr(scipy.special.ndtri(chances) * widening)
    roots = np.linspace(
        max(math.sqrt(terms * statistic) - math.sqrt(terms) - 8, 0), math.sqrt(terms * statistic) + 8, 400
    )
    beyond = 1 - scipy.special.chndtr(terms * statistic, terms, roots**2)
    return np.interp(chances, np.maximum.accumulate(beyond), roots) * math.sqrt(noise / (len(response) - known_rank))


def _unexplained(design: Array, response: Array) -> tuple[float, int]:
    """The residual sum of squares, and the design's rank."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, response)
    return float(((response - design @ coefficients) ** 2).sum()), int(rank)


@dataclass(frozen=True)
class Moments:
    mean: float
    dispersion: float
    effects: Array
    """The change in the mean for one standard deviation of each variable."""


def mvfosm(base: float, below: Array, above: Array, down: Array, up: Array, correlation: Array) -> Moments:
    """The second-order mean and first-order dispersion (Miano 2017, eqs. 5.4 to 5.7, corrected).

    `below` and `above` are the function's values with each variable moved `down` and `up` standard deviations.
    """
    left, right = (base - below) / down, (above - base) / up
    effects = (left * up + right * down) / (up + down)
    curvature = 2 * (right - left) / (up + down)
    return Moments(base + float(curvature.sum()) / 2, math.sqrt(effects @ correlation @ effects), effects)
