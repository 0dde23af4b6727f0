"""A lognormal fragility from stripes, by binomial maximum likelihood (Baker 2015)."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from fragilis.findings import (
    unsupported,
)
from fragilis.fitting.binary import log_likelihood, most_likely, overlaps
from fragilis.fitting.capacities import TRIMMED
from fragilis.fitting.curve import (
    Fragility,
    extrapolation,
    interval,
    lognormal,
    no_curve,
    with_median_offset,
    with_posterior,
)
from fragilis.fitting.posterior import Priors, grid_sample
from fragilis.fitting.recordings import FEW_RECORDINGS
from fragilis.units import Array

BETA_RANGE = (0.01, 3.0)
WIDEST_GAP = 2.0
"""Between the stripes on either side of the median, in dispersions."""


def stripe_fragility(im: Array, n: Array, exceeded: Array, priors: Priors, rng: np.random.Generator) -> Fragility:
    im, yes, no = im[n > 0], exceeded[n > 0] * 1.0, (n - exceeded)[n > 0] * 1.0
    x = np.log(im)
    if len(set(im)) < 2:
        return no_curve("one-stripe", "A fit needs results on two stripes or more.", "Add levels.")
    if not yes.any():
        return no_curve("none-exceed", f"No run exceeded the limit state, up to {im.max():.3g}.", "Add higher levels.")
    if not no.any():
        return no_curve(
            "all-exceed", f"Every run exceeded the limit state, down to {im.min():.3g}.", "Add lower levels."
        )
    if (first := im[yes > 0].min()) >= (last := im[no > 0].max()):
        where = f"between {last:.3g} and {first:.3g}" if first > last else f"on both sides of {first:.3g}, near it"
        return no_curve(
            "stripes-jump",
            "The stripes jump from no exceedance to all, which leaves β unknown.",
            f"Add levels {where}.",
        )
    intercept, slope = most_likely("probit", x, yes, no) if overlaps(x, yes, no) else (0.0, -1.0)
    if slope < 1 / BETA_RANGE[1]:
        return no_curve(
            "not-rising", "Exceedance does not grow with intensity.", "Add records, and levels over a wider range."
        )

    def log_density(middle: Array, log_beta: Array) -> Array:
        score = (x - middle[:, None]) / np.exp(log_beta)[:, None]
        return log_likelihood("probit", score, yes, no) + priors.log_dispersion(log_beta)

    middle = -intercept / slope
    reach = [(min(x.min(), middle) - 3, max(x.max(), middle) + 3), (math.log(BETA_RANGE[0]), math.log(BETA_RANGE[1]))]
    samples, _ = grid_sample(log_density, reach, priors.samples, rng)
    findings = extrapolation(math.exp(middle), im, "Add levels on both sides of the median.")
    if ((yes > 0) & (no > 0)).sum() < 2:
        problem = "Fewer than two stripes have mixed outcomes, so β is poorly known."
        findings.append(unsupported("few-mixed-stripes", problem, "Add levels near the median."))
    elif not findings and (gap := x[x >= middle].min() - x[x <= middle].max()) > WIDEST_GAP / slope:
        problem = (
            f"The stripes on either side of the median are {math.expm1(gap):.0%} apart, too far for a β of "
            f"{1 / slope:.2f}."
        )
        findings.append(unsupported("stripes-far-apart", problem, f"Add levels near {math.exp(middle):.3g}."))
    fit = Fragility(
        tuple(lognormal(middle, 1 / slope)), lognormal(samples[:, 0], np.exp(samples[:, 1])), tuple(findings)
    )
    return with_median_offset(fit, _median_offset(x - middle, yes, no, fit.beta))


def _median_offset(x: Array, yes: Array, no: Array, beta: float) -> float:
    """Where the stripes' own shares are halfway, as the mean of the intensities at which they pass 30 to 70%."""
    levels, stripe = np.unique(x, return_inverse=True)
    runs = np.bincount(stripe, yes + no)
    shares = scipy.optimize.isotonic_regression(np.bincount(stripe, yes) / runs, weights=runs).x
    if shares[0] > TRIMMED or shares[-1] < 1 - TRIMMED:
        return 0.0
    middle = np.linspace(TRIMMED, 1 - TRIMMED, 21)
    return float(np.clip(np.interp(middle, shares + 1e-9 * np.arange(len(shares)), levels).mean(), -beta, beta))


def fragility_by_record(
    im: Array,
    n: Array,
    exceeded: Array,
    priors: Priors,
    rng: np.random.Generator,
    recordings: Sequence[str] | None = None,
) -> Fragility:
    """From counts by record and stripe. The runs of a recording go together, so the band resamples recordings.

    Without `recordings`, which names that of each record, every record is one of its own.
    """
    fit = stripe_fragility(im, n.sum(axis=0), exceeded.sum(axis=0), priors, rng)
    used = n.any(axis=1)
    if math.isnan(fit.median):
        return fit
    _, group = np.unique(np.arange(len(n)) if recordings is None else np.asarray(recordings), return_inverse=True)
    members = np.unique(group[used])[:, None] == group
    n, exceeded = members @ n, members @ exceeded
    if len(n) < FEW_RECORDINGS:
        problem = f"The fit rests on only {len(n)} recordings."
        fit = fit.with_findings([unsupported("few-records", problem, "Add recordings.")])
    if len(n) < 2 or n.sum(axis=1).max() < 2:
        return fit
    # The Bayesian bootstrap (Rubin 1981) keeps every recording, so the stripes of each resample still overlap.
    weights = rng.dirichlet(np.ones(len(n)), priors.samples) * len(n)
    intercept, slope = most_likely("probit", np.log(im), weights @ exceeded, weights @ (n - exceeded)).T
    rising = slope.clip(1 / BETA_RANGE[1], 1 / BETA_RANGE[0])
    middle = np.log(im).mean() - (intercept + slope * np.log(im).mean()) / rising
    resampled = np.column_stack([middle, -np.log(rising)])
    samples = _widened(fit, resampled, len(n), int(used.sum()), rng)
    return with_posterior(fit, lognormal(samples[:, 0], np.exp(samples[:, 1].clip(*np.log(BETA_RANGE)))))


def _widened(fit: Fragility, resampled: Array, recordings: int, records: int, rng: np.random.Generator) -> Array:
    """Draws of ln median and ln β with the resamples' shape.

    A bootstrap of few recordings is too narrow. As for a mean, its variance is made unbiased, and Student's t takes
    the place of the normal. The draws are also spread at least as far as if the runs were independent, and as if each
    record's capacity were known exactly.
    """
    independent = np.column_stack([-fit.posterior[:, 0], np.log(fit.posterior[:, 2])])
    deviations = resampled - np.median(resampled, axis=0)
    deviations *= np.sqrt((recordings + 1) / rng.chisquare(recordings - 1, (len(resampled), 1)))
    spread, least = (np.ptp(interval(draws, 0.9), axis=0) for draws in (deviations, independent))
    exact = 2 * scipy.special.stdtrit(records - 1, 0.95) * np.array([fit.beta, math.sqrt(0.5)]) / math.sqrt(records - 1)
    if spread.min() < 1e-9:
        return independent
    of_middle, of_log_beta = (deviations * np.maximum(np.maximum(least, exact) / spread, 1)).T
    # As for known capacities, β is skewed as an inverse chi-squared is (Wilson & Hilferty 1931), and a larger β leaves
    # the median less certain. The rate's upper tail turns on both. Maximum likelihood understates ln β by 1/records.
    growth = (1 - 2 / 3 * of_log_beta).clip(0.3) ** -1.5
    return np.column_stack([math.log(fit.median) + of_middle * growth, np.log(fit.beta * growth) + 1 / records])


def records_from_counts(n: Array, exceeded: Array) -> tuple[Array, Array]:
    """Counts by record and stripe, if one set of records is on every stripe and the weakest always exceed first."""
    rank = np.arange(n.max())[:, None]
    return (rank < n) * 1.0, (rank < exceeded) * 1.0
