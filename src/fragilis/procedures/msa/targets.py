"""The conditional spectrum of each stripe, from scenarios or from a disaggregation."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fragilis.errors import InputError, listed, note
from fragilis.files.headings import Measure
from fragilis.motions.selection import Target, conditional_spectrum, mixture, predicted
from fragilis.procedures.msa.settings import ConditionalSpectrum
from fragilis.risk.disaggregation.bins import Disaggregation, is_crustal
from fragilis.risk.hazard import HazardCurve
from fragilis.risk.site import PERIOD_SLACK
from fragilis.study.intensity import Intensity
from fragilis.study.procedures import Scenario
from fragilis.units import Array

FARTHEST_PERIOD = 2.0
"""The ratio of a disaggregation's period to the measure's, above which it is refused."""
FARTHEST_LEVEL = 2.0
"""The ratio of a stripe's level to the nearest that was disaggregated, above which the stripe is flagged."""
NOTABLE_SHARE = 0.2
"""The share of a stripe's earthquakes outside the model's range or region, above which it is flagged."""
_NEGLIGIBLE_SHARE = 0.002
_PGA_PERIOD = 0.01


@dataclass(frozen=True, eq=False)
class Causes:
    """The earthquakes that cause an intensity, with weights that add up to 1."""

    scenarios: list[Scenario]
    weights: Array
    flags: tuple[str, ...] = ()

    def mean(self, key: str) -> float:
        return float(self.weights @ [getattr(scenario, key) for scenario in self.scenarios])

    def target(self, gmm: str, periods: Array, averaged: list[float], level: float) -> Target:
        each = [conditional_spectrum(scenario, gmm, periods, averaged, level) for scenario in self.scenarios]
        if len(each) == 1:
            return replace(each[0], warnings=(*self.flags, *each[0].warnings))
        flags = self.flags
        if (outside := self.weights @ [bool(target.warnings) for target in each]) > NOTABLE_SHARE:
            flags += (
                f"{outside:.0%} of the earthquakes of the stripe at {level:g} g are outside the range of {gmm}, so "
                "their spectra are extrapolated. Use another gmm, or your own suites.",
            )
        return replace(mixture(each, self.weights), warnings=flags)


def given_causes(spec: ConditionalSpectrum, stripes: int) -> list[Causes]:
    scenarios = spec.scenarios or []
    if spec.mixes_scenarios:
        weights = np.array([scenario.weight for scenario in scenarios], dtype=float)
        return [Causes(list(scenarios), weights / weights.sum())] * stripes
    return [Causes([scenario], np.ones(1)) for scenario in scenarios] * (stripes // len(scenarios))


def disaggregated_causes(
    spec: ConditionalSpectrum,
    found: list[Disaggregation],
    levels: list[float],
    measure: tuple[Intensity, float],
    hazard: HazardCurve | None,
) -> list[Causes]:
    """Between the levels that were disaggregated, the weights are interpolated in ln IM.

    `measure` is the study's, with the model's first period.
    """
    averaged = measure[0].periods_for(measure[1])
    found, theirs = _of_nearest_measure(found, *measure)
    if regions := sorted({name for one in found for name in one.regions if not is_crustal(name)}):
        note(f"The disaggregation has sources in {listed(regions)}, but {spec.gmm} is for active shallow crust.")
    if all(one.level for one in found):
        known = [_occurrence(spec, one, one.level or 0, theirs, averaged) for one in found]
    elif hazard and all(one.rate for one in found):
        at = [float(hazard.intensity(one.rate or 0)) for one in found]
        known = [_occurrence(spec, one, level, averaged, averaged) for one, level in zip(found, at)]
    else:
        paired = _one_per_stripe(found, len(levels))
        return [_occurrence(spec, one, level, averaged, averaged)[1] for one, level in zip(paired, levels)]
    known.sort(key=lambda pair: pair[0])
    return [_interpolated(known, level) for level in levels]


def _periods_of(measure: Measure | None, intensity: Intensity, first_period: float) -> list[float] | None:
    """The periods that a file's measure averages over; None for one that cannot stand in for the study's."""
    own = intensity.periods_for(first_period)
    if measure is None or measure == Measure(intensity.type):
        return own
    if measure.span:
        return np.linspace(*measure.span, 10).tolist()
    if measure.type == "avg_sa" and measure.period:
        listed_by_user = intensity.periods and own[0] <= measure.period <= own[-1]
        return own if listed_by_user else Intensity(type="avg_sa").periods_for(measure.period)
    if measure.type == "pga":
        return [_PGA_PERIOD]
    return [measure.period] if measure.type == "sa" and measure.period else None


def _of_nearest_measure(
    found: list[Disaggregation], intensity: Intensity, first_period: float
) -> tuple[list[Disaggregation], list[float]]:
    """The disaggregations of the measure that is most like the study's, and that measure's periods."""
    own = intensity.periods_for(first_period)
    measures = list(dict.fromkeys(one.measure for one in found))
    periods = {measure: theirs for measure in measures if (theirs := _periods_of(measure, intensity, first_period))}
    gaps = {measure: abs(np.log(theirs).mean() - np.log(own).mean()) for measure, theirs in periods.items()}
    near = [measure for measure, gap in gaps.items() if gap <= math.log(FARTHEST_PERIOD) + 1e-9]
    wanted = f"Sa({own[0]:.3g} s)" if intensity.type == "sa" else f"the average Sa over {own[0]:.3g} to {own[-1]:.3g} s"
    if not near:
        raise InputError(
            f"the disaggregation is of {listed(measures)}, but the intensity measure is {wanted}; "
            "disaggregate the hazard of that measure"
        )
    best = min(near, key=lambda measure: (measure is not None and measure.type != intensity.type, gaps[measure]))
    if best and (best.type != intensity.type or gaps[best] > math.log(1 + PERIOD_SLACK)):
        note(f"The disaggregation of {best} stands in for that of {wanted}.")
    elif best == Measure("avg_sa"):
        note(f"The disaggregation does not state the periods of its average Sa, and is taken to be of {wanted}.")
    return [one for one in found if one.measure == best], periods[best]


def _one_per_stripe(found: list[Disaggregation], stripes: int) -> list[Disaggregation]:
    if len(found) == 1:
        note("The one disaggregation serves every stripe.")
        return found * stripes
    if len(found) != stripes or not all(one.rate for one in found):
        raise InputError(
            f"the {len(found)} disaggregations do not state their levels; give the study a `hazard` to find them "
            "from their probabilities, or one level for each of them"
        )
    note("The disaggregations do not state their levels, so the stripes take them in order of return period.")
    return sorted(found, key=lambda one: -(one.rate or 0))


def _occurrence(
    spec: ConditionalSpectrum, one: Disaggregation, level: float, theirs: list[float], averaged: list[float]
) -> tuple[float, Causes]:
    """The earthquakes that cause exactly a level, and the level in the study's measure that has the same ε.

    A disaggregation is of all the exceedances. Each bin's share of the occurrences follows from the ground-motion
    model: it is its share of the exceedances times φ(ε) / (σ (1 − Φ(ε))).
    """
    if (vs30 := spec.vs30 or one.vs30) is None:
        raise InputError("the disaggregation does not state the site's vs30; give it in conditional_spectrum")
    if spec.vs30 and one.vs30 and abs(spec.vs30 / one.vs30 - 1) > 0.1:
        note(f"The disaggregation is for a vs30 of {one.vs30:g} m/s, and the spectra for {spec.vs30:g} m/s.")
    order = np.argsort(one.share, kind="stable")
    kept = np.sort(order[np.cumsum(one.share[order]) > _NEGLIGIBLE_SHARE])
    site = {"vs30": vs30, "mechanism": spec.mechanism or "strike-slip"}
    scenarios = [
        Scenario.model_construct(None, magnitude=float(magnitude), distance=float(distance), **site)
        for magnitude, distance in zip(one.magnitude[kept], one.distance[kept])
    ]
    models = [predicted(scenario, spec.gmm) for scenario in scenarios]
    median, dispersion = np.array([model.of_average(theirs) for model in models]).T
    epsilon = (math.log(level) - median) / dispersion
    hazard_function = -(epsilon**2) / 2 - scipy.special.log_ndtr(-epsilon) - np.log(dispersion)
    weights = scipy.special.softmax(np.log(one.share[kept]) + hazard_function)
    own_median, own_dispersion = np.array([model.of_average(averaged) for model in models]).T
    flags: tuple[str, ...] = ()
    if not -2.5 < (typical := weights @ epsilon) < 4:
        flags = (
            f"{spec.gmm} does not explain the disaggregation at {level:.3g} g: its earthquakes would need an ε of "
            f"{typical:.1f}. Check the level's unit, vs30 and gmm.",
        )
    if one.not_crustal > NOTABLE_SHARE:
        flags += (
            f"{one.not_crustal:.0%} of the hazard at {level:.3g} g is from outside active shallow crust, as from "
            f"subduction, and {spec.gmm} does not give the spectra of those earthquakes. Use your own suites.",
        )
    return math.exp(weights @ (own_median + epsilon * own_dispersion)), Causes(scenarios, weights, flags)


def _interpolated(known: list[tuple[float, Causes]], level: float) -> Causes:
    logs = np.log([at for at, _ in known])
    shares = [np.interp(math.log(level), logs, unit) for unit in np.eye(len(known))]
    parts = [(share, causes) for share, (_, causes) in zip(shares, known) if share > 1e-6]
    flags = tuple(flag for _, causes in parts for flag in causes.flags)
    if not known[0][0] / FARTHEST_LEVEL <= level <= known[-1][0] * FARTHEST_LEVEL:
        nearest = known[0][0] if level < known[0][0] else known[-1][0]
        flags += (
            f"The stripe at {level:g} g takes its earthquakes from the disaggregation at {nearest:.3g} g, the nearest. "
            "Add a disaggregation near that level.",
        )
    weights = np.concatenate([share * causes.weights for share, causes in parts])
    return Causes([scenario for _, causes in parts for scenario in causes.scenarios], weights / weights.sum(), flags)
