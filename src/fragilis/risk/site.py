"""The hazard curve that fits a model's intensity measure."""

from pathlib import Path

import numpy as np

from fragilis.errors import InputError, listed, located, note
from fragilis.files.headings import Measure
from fragilis.files.text import resolve
from fragilis.risk.hazard import HazardCurve, between, from_points, from_power_law
from fragilis.risk.hazard_files import Found, read_hazard
from fragilis.study.intensity import FASTEST, Intensity
from fragilis.study.risk import Hazard, HazardSource

PERIOD_SLACK = 0.1
"""How far a curve's period may be from the measure's, as a share of it, before the curve is refused."""


def site_curves(spec: Hazard, folder: Path, intensity: Intensity | None = None) -> Found:
    """A `period` in the study file is that of Sa, unless the study's measure is FIV3."""
    kind = "fiv3" if intensity and intensity.type == "fiv3" else "sa"
    found = [each for source in spec.sources for each in _curves(source, folder, kind)]
    return [(measure, curve.as_mean(spec.dispersion or 0.0)) for measure, curve in found]


def _curves(source: HazardSource, folder: Path, kind: str) -> Found:
    given = None if source.period is None else Measure(kind, source.period) if source.period else Measure("pga")
    if source.k0 and source.k:
        return [(given, from_power_law(source.k0, source.k))]
    if source.return_periods:
        with located("return_periods"):
            years, im = np.array(list(source.return_periods.items())).T
            return [(given, from_points(im, 1 / years))]
    found = read_hazard(path := resolve(folder, source.file or ""), source.site, source.years)
    if given is None:
        return found
    averages = [curve for measure, curve in found if measure in (Measure("avg_sa"), Measure("avg_sa", source.period))]
    if source.period and len(averages) == len(found):
        return [(Measure("avg_sa", source.period), averages[0])]
    if not (fitting := [curve for measure, curve in found if measure in (None, given, Measure(given.type))]):
        raise InputError(
            f"{path} holds {listed(_named(measure) for measure, _ in found)}, but period says {_named(given)}"
        )
    return [(given, fitting[0])]


def _named(measure: Measure | None) -> str:
    return str(measure) if measure else "an unnamed measure"


def curve_for(found: Found, intensity: Intensity, first_period: float) -> HazardCurve:
    """A curve that names no measure is taken on trust; one that names another, or has another's unit, is refused."""
    curve = _curve_of_measure(found, intensity, first_period)
    if curve.quantity not in (None, "velocity" if intensity.is_velocity else "acceleration"):
        raise InputError(
            f"the hazard's intensities are in a unit of {curve.quantity}, but the intensity measure is "
            f"{intensity.label}, in {intensity.units}; change one"
        )
    # In cm/s, the level that comes once in 10,000 years passes this at any site worth a study.
    if intensity.is_velocity and (rare := min(float(curve.intensity(1e-4)), curve.known[1])) > FASTEST[intensity.type]:
        raise InputError(
            f"the hazard reaches a {intensity.label} of {rare:.3g} m/s within 10,000 years; if its intensities are "
            "in cm/s, divide them by 100, or head their column like 'PGV (cm/s)'"
        )
    return curve


def _curve_of_measure(found: Found, intensity: Intensity, first_period: float) -> HazardCurve:
    period = intensity.period or first_period
    wanted = Measure(intensity.type, period if intensity.type in ("sa", "fiv3") else None)
    if len(found) == 1 and found[0][0] in (None, Measure(intensity.type)):
        return found[0][1]
    measures = [measure for measure, _ in found]
    if len(found) > 1 and (
        {None, Measure("sa"), Measure("fiv3")} & set(measures) or len(set(measures)) < len(measures)
    ):
        raise InputError("each of several curves needs a period of its own")
    if wanted.type == "avg_sa" and (averages := {m: curve for m, curve in found if m and m.type == "avg_sa"}):
        return _average_curve(averages, intensity, first_period)
    kinds = ("fiv3",) if wanted.type == "fiv3" else ("sa", "pga")
    by_period = {m.period or 0.0: curve for m, curve in found if m and m.type in kinds}
    if wanted in measures:
        return found[measures.index(wanted)][1]
    if wanted.period and any(by_period):
        if min(by_period) < period < max(by_period):
            return between(by_period, period)
        nearest = min(by_period, key=lambda other: abs(other - period))
        if (gap := abs(nearest / period - 1)) <= PERIOD_SLACK:
            if gap > 0.02:
                note(f"The hazard curve is for {nearest:g} s and stands in for {period:.3g} s.")
            return by_period[nearest]
    advice = "give curves on both sides of that period, or set intensity.period" if wanted.period else "change one"
    raise InputError(
        f"the hazard is for {listed(map(_named, measures))}, but the intensity measure is {_named(wanted)}; {advice}"
    )


def _average_curve(curves: dict[Measure, HazardCurve], intensity: Intensity, first_period: float) -> HazardCurve:
    """The AvgSA curve whose periods are those of the measure."""
    if Measure("avg_sa") in curves:
        return curves[Measure("avg_sa")]
    periods = intensity.periods_for(first_period)
    shortest, longest = min(periods), max(periods)
    for measure, curve in curves.items():
        if measure.span and _near(measure.span[0], shortest) and _near(measure.span[1], longest):
            return curve
    around = {measure.period: curve for measure, curve in curves.items() if measure.period}
    nearest = min(around, key=lambda period: abs(period - first_period), default=0.0)
    chosen = None
    if _near(nearest, first_period):
        chosen = around[nearest]
    elif around and min(around) < first_period < max(around):
        chosen = between(around, first_period)
    elif intensity.periods and len(around) == 1:
        # Periods that are listed have no T1, so the curve's own need only lie among them.
        chosen = around[nearest] if shortest <= nearest <= longest else None
    wanted = f"averages over {shortest:.3g} to {longest:.3g} s"
    if chosen is None:
        raise InputError(
            f"the hazard is for {listed(curves)}, but T1 is {first_period:.3g} s and the intensity measure {wanted}; "
            "give a curve for those periods, or set intensity.periods to the curve's"
        )
    if around:
        note(f"The AvgSA hazard does not list its periods. Check that it {wanted}, as the intensity measure does.")
    return chosen


def _near(period: float, wanted: float) -> bool:
    return abs(period / wanted - 1) <= PERIOD_SLACK


def check_one_average(found: Found, intensity: Intensity, first_periods: dict[str, float]) -> None:
    """An AvgSA curve is for one list of periods, whereas by default each model averages around its own T1."""
    if intensity.type != "avg_sa" or intensity.periods or Measure("avg_sa") not in [measure for measure, _ in found]:
        return
    stiff, soft = min(first_periods, key=first_periods.__getitem__), max(first_periods, key=first_periods.__getitem__)
    if not _near(first_periods[soft], first_periods[stiff]):
        raise InputError(
            f"one AvgSA curve cannot serve T1 = {first_periods[stiff]:.3g} s ({stiff}) and {first_periods[soft]:.3g} s "
            f"({soft}), as each model averages over its own 0.2 T1 to 3 T1; set intensity.periods to the curve's "
            "periods, or give `curves` with a `period` for each"
        )
    periods = intensity.periods_for(first_periods[stiff])
    note(
        f"The AvgSA hazard does not list its periods. Check that it averages over {periods[0]:.3g} to "
        f"{periods[-1]:.3g} s, as the intensity measure does, or set intensity.periods."
    )
