"""The conditional spectrum, and records that match it."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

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
    warnings: tuple[str, ...] = ()
    """What the ground-motion model says of a scenario outside its range."""


def conditional_spectrum(scenario: Scenario, gmm: str, periods: Array, period: float, level: float) -> Target:
    """The spectrum given Sa(`period`) = `level`, for one scenario at a site on the footwall (Baker 2011)."""
    import pygmm
    from pygmm.baker_jayaram_2008 import calc_correls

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
    correlation = np.asarray(calc_correls(periods, period))
    at, known = np.log([*periods, period]), np.log(model.periods)
    mean, std = np.interp(at, known, np.log(model.spec_accels)), np.interp(at, known, model.ln_stds)
    epsilon = (np.log(level) - mean[-1]) / std[-1]
    spread = std[:-1] * np.sqrt(np.clip(1 - correlation**2, 0, None))
    flags = tuple(
        f"The scenario is outside the range of {gmm}, so its spectrum is extrapolated: {text}." for text in said
    )
    return Target(mean[:-1] + correlation * epsilon * std[:-1], spread, float(epsilon), flags)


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
