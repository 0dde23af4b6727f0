"""The curves of several limit states together: whether they are in order, and a fit in which they cannot cross."""

import math
from itertools import combinations

import numpy as np
import scipy

from fragilis.findings import (
    Finding,
    doubt,
    unsupported,
)
from fragilis.fitting.curve import (
    Curve,
    Fragility,
    adopting,
    curve_of,
    lognormal,
    sampled_medians_and_betas,
)

CROSSING = 0.02
"""How much likelier a worse limit state may be than a milder one before the curves are flagged."""
REVERSED = 1.02
"""The ratio of a milder state's median to a worse one's from which they are in the wrong order."""


def with_order_findings(fits: dict[str, Fragility]) -> dict[str, Fragility]:
    """`fits` run from the mildest state to the worst. Each curve is still right for its own state."""
    fits = dict(fits)
    for milder, worse in combinations([state for state, fit in fits.items() if math.isfinite(fit.beta)], 2):
        if finding := _disorder(milder, worse, fits[milder], fits[worse]):
            for state in (milder, worse):
                fits[state] = fits[state].with_findings([finding])
    return fits


def _disorder(milder: str, worse: str, mild: Fragility, severe: Fragility) -> Finding | None:
    if mild.median > REVERSED * severe.median:
        return doubt(
            "states-reversed",
            f"The limit states are in the wrong order: {worse} is listed as worse than {milder}, but is reached first "
            f"(medians of {severe.median:.3g} and {mild.median:.3g}).",
            "List them from the mildest to the worst, and check their limits.",
        )
    im = np.concatenate([fit.median * np.exp(np.linspace(-4, 4, 161) * fit.beta) for fit in (mild, severe)])
    excess = severe.probability(im) - mild.probability(im)
    if excess.max() <= CROSSING:
        return None
    return doubt(
        "curves-cross",
        f"The curves cross: {worse} is likelier than {milder} by {excess.max():.0%} at {im[excess.argmax()]:.3g}.",
        "`joint_fit: true` keeps them apart.",
    )


def joint_fit(fits: dict[str, Fragility], confidence: float) -> dict[str, Fragility]:
    """Lognormal curves with one β, and medians in the order of `fits`, which therefore cannot cross.

    β² is the mean of the states' own, as in maximum likelihood on capacities with a common variance.
    Medians that are out of order are replaced by their geometric mean.
    """
    fitted = {state: fit for state, fit in fits.items() if math.isfinite(fit.beta)}
    if len(fitted) < 2:
        return fits
    beta = math.sqrt(np.mean([fit.beta**2 for fit in fitted.values()]))
    middles = scipy.optimize.isotonic_regression(np.log([fit.median for fit in fitted.values()])).x
    joined = dict(fits)
    for (state, fit), middle in zip(fitted.items(), middles):
        medians, betas = sampled_medians_and_betas(fit)
        medians, betas = np.nan_to_num(medians, nan=fit.median), np.nan_to_num(betas, nan=fit.beta)
        samples = lognormal(np.log(medians / fit.median) + middle, betas * beta / max(fit.beta, 1e-9))
        curve = Curve(tuple(lognormal(middle, beta)), samples, median_offset=curve_of(fit).median_offset)
        joined[state] = adopting(fit, curve).with_findings(_strain(fit, math.exp(middle), beta, confidence))
    return joined


def _strain(fit: Fragility, median: float, beta: float, confidence: float) -> list[Finding]:
    findings = []
    for name, own, joint, (lower, upper) in (
        ("median", fit.median, median, fit.median_interval(confidence)),
        ("β", fit.beta, beta, fit.beta_interval(confidence)),
    ):
        if joint < lower or joint > upper:
            problem = (
                f"The joint fit moves this state's {name} from {own:.3g} to {joint:.3g}, outside its interval, so its "
                "rate is biased."
            )
            remedy = "Leave `joint_fit` out, or check the order of the limit states."
            findings.append(unsupported("joint-fit-bias", problem, remedy))
    return findings
