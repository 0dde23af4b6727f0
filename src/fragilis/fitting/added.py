"""A fragility with a stated dispersion added to the one that the analyses show."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fragilis.fitting.curve import Fragility
from fragilis.units import Array

_POINTS = 401
_REACH = 20.0
"""In ln IM, on either side of the median."""


def with_added_dispersion(fit: Fragility, added: float) -> Fragility:
    """The fit for a capacity that is multiplied by a lognormal factor of median 1 and dispersion `added`.

    A lognormal keeps its median, and its β becomes √(β² + added²). Any other curve keeps its own kind of tail, and
    under a hazard of slope k every curve's rate grows by exp(k²·added²/2).
    """
    if not added or not math.isfinite(fit.beta):
        return fit
    return _Widened(**{item.name: getattr(fit, item.name) for item in fields(fit)}, original=fit, added=added)


def without_added_dispersion(fit: Fragility) -> Fragility:
    return fit.original if isinstance(fit, _Widened) else fit


@dataclass(frozen=True, eq=False)
class _Widened(Fragility):
    """The original's capacities are put into narrow bins of ln IM, and each bin is spread out as a normal."""

    original: Fragility = field(default_factory=Fragility)
    added: float = 0.0

    def _around_median(self, spread: float) -> Array:
        """Values of ln IM, closest together within `spread` of the median."""
        end = math.asinh(_REACH / spread)
        return math.log(self.original.median) + spread * np.sinh(np.linspace(-end, end, _POINTS))

    @cached_property
    def _edges(self) -> Array:
        return self._around_median(max(self.original.beta, 0.01))

    @cached_property
    def _original_samples(self) -> Array:
        return self.original.sampled(np.exp(self._edges))

    def _spread(self, curves: Array, im: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            log_im = np.log(np.atleast_1d(np.asarray(im, dtype=float)))
        # The mean of Φ over a bin, by ∫Φ = zΦ + φ, so that a dispersion narrower than the bins leaves no steps.
        z = (log_im.clip(-2 * _REACH, 2 * _REACH) - self._edges[:, None]) / self.added
        integral = z * scipy.special.ndtr(z) + np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
        reached = np.diff(integral, axis=0) / np.diff(z, axis=0)
        return np.clip(curves[..., :1] + np.diff(curves) @ reached, 0, 1)

    def probability(self, im: ArrayLike) -> Array:
        return self._spread(self.original.probability(np.exp(self._edges)), im)

    def sampled(self, im: ArrayLike) -> Array:
        return self._spread(self._original_samples, im)

    @cached_property
    def _search_grid(self) -> Array:
        return self._around_median(math.hypot(self.original.beta, self.added))

    @cached_property
    def _median_and_beta(self) -> Array:
        return _medians_and_betas(self._search_grid, self.probability(np.exp(self._search_grid))[None])[:, 0]

    @cached_property
    def _sampled_medians_and_betas(self) -> Array:
        return _medians_and_betas(self._search_grid, self.sampled(np.exp(self._search_grid)))


def _medians_and_betas(log_im: Array, curves: Array) -> Array:
    """Of each row; NaN where it does not rise through 16, 50 or 84%."""
    rows, found = np.arange(len(curves)), []
    for z in (-1, 0, 1):
        above = (curves >= scipy.special.ndtr(z)).argmax(axis=1)
        low, high = (scipy.special.ndtri(curves[rows, at].clip(1e-12, 1 - 1e-12)) for at in (above - 1, above))
        with np.errstate(divide="ignore", invalid="ignore"):
            crossing = log_im[above] - (log_im[above] - log_im[above - 1]) * (high - z) / (high - low)
        found.append(np.where(above > 0, crossing, np.nan))
    return np.array([np.exp(found[1]), (found[2] - found[0]) / 2])
