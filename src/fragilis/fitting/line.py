"""The straight line through a cloud (Miano 2017, 3.2.2), and tests of whether the cloud follows one."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from fragilis.fitting.posterior import Priors
from fragilis.units import Array

FEWEST_POINTS = 3
FEW_POINTS = 10
NO_SCATTER = 2e-3
"""A σ below this is the solver's own error: the response is elastic, and proportional to the intensity."""


@dataclass(frozen=True)
class Line:
    """ln DCR = ln a + b ln IM, with the standard error σ (eq. 3.2)."""

    ln_a: float
    b: float
    sigma: float

    @property
    def median_capacity(self) -> float:
        return math.exp(min(max(-self.ln_a / self.b, -50), 50))


def regress(im: Array, dcr: Array) -> Line | None:
    """Least squares on the logarithms; None with too few points or a single intensity."""
    x, y = np.log(im), np.log(dcr)
    if len(x) < FEWEST_POINTS or np.ptp(x) < 1e-6:
        return None
    b = float((x - x.mean()) @ y / ((x - x.mean()) @ (x - x.mean())))
    ln_a = float(y.mean() - b * x.mean())
    return Line(ln_a, b, math.sqrt(((y - ln_a - b * x) ** 2).sum() / (len(x) - 2)))


def line_posterior(line: Line, x: Array, priors: Priors, rng: np.random.Generator) -> Array:
    """Exact draws: σ² is scaled inverse chi-squared, and given it the coefficients are normal."""
    squares = (len(x) - 2) * line.sigma**2 + priors.sigma_weight * priors.sigma**2
    sigma = np.sqrt(squares / rng.chisquare(len(x) - 2 + priors.sigma_weight, priors.samples))
    slope = sigma * rng.standard_normal(priors.samples) / math.sqrt(((x - x.mean()) ** 2).sum())
    level = sigma * rng.standard_normal(priors.samples) / math.sqrt(len(x))
    return np.column_stack([line.ln_a + level - slope * x.mean(), line.b + slope, sigma])


def misfits(line: Line, x: Array, y: Array, significance: float) -> list[str]:
    """How the points depart from the line with constant, normal scatter. `x` and `y` are logarithms."""
    if len(x) < FEW_POINTS or line.sigma < NO_SCATTER:
        return []
    residuals, centred = y - line.ln_a - line.b * x, x - x.mean()
    bend = centred**2 - np.polyval(np.polyfit(centred, centred**2, 1), centred)
    chances = {
        # The t test of a quadratic term (Ramsey 1969), and Glejser's (1969) of the residuals' size.
        "it bends": _chance_of_correlation(bend, residuals, len(x) - 3),
        "its scatter changes with the intensity": _chance_of_correlation(centred, np.abs(residuals), len(x) - 2),
        "its residuals are not normal": scipy.stats.shapiro(residuals[:: len(x) // 5000 + 1]).pvalue,
    }
    return [f"{what} (p = {max(chance, 1e-9):.1g})" for what, chance in chances.items() if chance < significance]


def _chance_of_correlation(first: Array, second: Array, freedom: int) -> float:
    if min(first.std(), second.std()) < 1e-9:
        return 1.0
    squared = min(np.corrcoef(first, second)[0, 1] ** 2, 1 - 1e-12)
    return float(scipy.special.fdtrc(1, freedom, freedom * squared / (1 - squared)))
