"""The conditional spectrum, and records that match it."""

import logging
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fragilis.findings import Finding, unsupported
from fragilis.study.procedures import Scenario
from fragilis.units import Array

_MODELS = {
    "CB14": "CampbellBozorgnia2014",
    "BSSA14": "BooreStewartSeyhanAtkinson2014",
    "ASK14": "AbrahamsonSilvaKamai2014",
    "CY14": "ChiouYoungs2014",
}
_FAULTS = {"strike-slip": ("SS", 90.0), "reverse": ("RS", 50.0), "normal": ("NS", 50.0)}
# Jayaram, Lin & Baker (2011) weight the error in the standard deviation twice.
_STD_WEIGHT = 2.0


@dataclass(frozen=True)
class Target:
    """The mean and standard deviation of ln Sa (g) at some periods."""

    mean: Array
    std: Array
    epsilon: float
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class Prediction:
    """A ground-motion model's ln Sa (g) for one scenario."""

    periods: Array
    mean: Array
    std: Array
    out_of_range: tuple[str, ...]
    """What the model says of a scenario outside its range."""

    def at(self, periods: Array) -> tuple[Array, Array]:
        logs, known = np.log(periods), np.log(self.periods)
        return np.interp(logs, known, self.mean), np.interp(logs, known, self.std)

    def of_average(self, periods: Sequence[float]) -> tuple[float, float]:
        """The mean and standard deviation of ln Sa averaged over periods (Kohrangi et al. 2017)."""
        mean, std = self.at(np.array(periods))
        return float(mean.mean()), math.sqrt(std @ _correlations(tuple(periods), tuple(periods)) @ std) / len(periods)


@lru_cache(20_000)
def predicted(scenario: Scenario, gmm: str) -> Prediction:
    """At a site on the footwall."""
    import pygmm

    mechanism, dip = _FAULTS[scenario.mechanism]
    with _range_warnings() as said:
        model = getattr(pygmm, _MODELS[gmm])(
            pygmm.Scenario(
                mag=scenario.magnitude,
                dist_rup=scenario.distance,
                dist_jb=scenario.distance,
                dist_x=-scenario.distance,
                v_s30=scenario.vs30,
                mechanism=mechanism,
                dip=dip,
                on_hanging_wall=False,
            )
        )
    return Prediction(model.periods, np.log(model.spec_accels), model.ln_stds, tuple(said))


@lru_cache(64)
def _correlations(periods: tuple[float, ...], others: tuple[float, ...]) -> Array:
    """Of ln Sa, with a row for each of `periods` (Baker & Jayaram 2008)."""
    from pygmm.baker_jayaram_2008 import calc_correls

    return np.column_stack([calc_correls(np.array(periods), other) for other in others])


def conditional_spectrum(
    scenario: Scenario, gmm: str, periods: Array, period: float | Sequence[float], level: float
) -> Target:
    """The spectrum of one scenario given that Sa at `period`, or its geometric mean over several, is `level`.

    Baker (2011), and for the mean over periods Kohrangi et al. (2017).
    """
    averaged, model = tuple(np.atleast_1d(period).tolist()), predicted(scenario, gmm)
    (mean, std), (median, dispersion) = model.at(periods), model.of_average(averaged)
    covariance = _correlations(tuple(periods), averaged) @ model.at(np.array(averaged))[1] / len(averaged)
    correlation, epsilon = covariance / dispersion, (math.log(level) - median) / dispersion
    spread = std * np.sqrt(np.clip(1 - correlation**2, 0, None))
    findings = tuple(
        unsupported(
            "outside-gmm",
            f"The scenario is outside the range of {gmm}, so its spectrum is extrapolated: {text}.",
            "Use another gmm, or your own suites.",
        )
        for text in model.out_of_range
    )
    return Target(mean + correlation * epsilon * std, spread, epsilon, findings)


def mixture(targets: Sequence[Target], weights: Array) -> Target:
    """The spectrum over several scenarios, whose differences add to its variance (Lin et al. 2013)."""
    means, stds = np.array([target.mean for target in targets]), np.array([target.std for target in targets])
    mean = weights @ means
    std = np.sqrt(weights @ (stds**2 + (means - mean) ** 2))
    return Target(mean, std, float(weights @ [target.epsilon for target in targets]))


@contextmanager
def _range_warnings() -> Iterator[list[str]]:
    """pygmm gives some as warnings, and logs others among the defaults that it fills in."""
    said: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        said.append(record.getMessage())
        return False

    logging.getLogger().addFilter(keep)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield said
    finally:
        logging.getLogger().removeFilter(keep)
    said += [str(warning.message) for warning in caught]
    # Some of its messages have a placeholder where the limit should be.
    said[:] = [re.sub(r" \(\{.*?\}\)", "", text).rstrip(".!") for text in said if "recommended" in text]


def select(spectra: Array, mean: Array, std: Array, size: int) -> list[int]:
    """Rows of `spectra` (ln Sa, already scaled) whose mean and standard deviation best match the target's.

    The greedy exchange of Jayaram, Lin & Baker (2011), started from the rows nearest the mean.
    """
    if len(spectra) <= size:
        return list(range(len(spectra)))
    chosen = [int(i) for i in np.argsort(((spectra - mean) ** 2).sum(axis=1), kind="stable")[:size]]
    for _ in range(20):
        before = list(chosen)
        for slot in range(size):
            others = chosen[:slot] + chosen[slot + 1 :]
            means = (spectra[others].sum(axis=0) + spectra) / size
            squares = (spectra[others] ** 2).sum(axis=0) + spectra**2
            stds = np.sqrt(np.clip((squares - size * means**2) / (size - 1), 0, None))
            errors = ((means - mean) ** 2 + _STD_WEIGHT * (stds - std) ** 2).sum(axis=1)
            errors[others] = np.inf
            chosen[slot] = int(np.argmin(errors))
        if chosen == before:
            break
    return sorted(chosen)
