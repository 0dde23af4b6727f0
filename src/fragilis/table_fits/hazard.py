"""The hazard curve for a table of results, in the table's own measure and unit."""

import math
from dataclasses import dataclass
from pathlib import Path

from fragilis.errors import InputError, listed, located, note
from fragilis.files.headings import Measure
from fragilis.risk.hazard import HazardCurve
from fragilis.risk.hazard_columns import FileCurve
from fragilis.risk.hazard_files import read_curves
from fragilis.risk.site import PERIOD_SLACK, curve_for
from fragilis.study.intensity import Intensity
from fragilis.units import Unit


@dataclass(frozen=True)
class HazardChoice:
    path: Path | None = None
    site: str | None = None
    period: float | None = None
    years: float | None = None


def hazard_for_table(choice: HazardChoice, measure: Measure | None, unit: Unit | None) -> HazardCurve | None:
    """`measure` and `unit` are what the heading of the table's intensities names."""
    if choice.path is None:
        if choice != HazardChoice():
            raise InputError("--site, --period and --years describe the hazard, and need --hazard")
        return None
    if not 0 <= (choice.period or 0) < 100 or not 0 < (1 if choice.years is None else choice.years) < math.inf:
        raise InputError("--period must lie from 0 to 100 s, and --years must be positive")
    if measure is None and unit and unit.quantity == "velocity":
        measure = Measure("fiv3" if choice.period else "pgv")
    measure = _with_period(measure, choice.period)
    curves = read_curves(choice.path, choice.site, choice.years)
    with located(choice.path):
        curve, source = _curve_of(curves, measure)
        return _in_unit(curve, source.unit, unit)


def _with_period(measure: Measure | None, period: float | None) -> Measure | None:
    if period is None:
        return measure
    given = Measure(measure.type if measure else "sa", period) if period else Measure("pga")
    fits = (
        measure is None
        or measure.type in ("sa", "fiv3")
        or measure.type == given.type == ("avg_sa" if period else "pga")
    )
    if not fits or (measure and measure.period and abs(period / measure.period - 1) > PERIOD_SLACK):
        raise InputError(f"the table's heading names {measure}, but --period is {period:g}")
    return given


def _curve_of(curves: list[FileCurve], measure: Measure | None) -> tuple[HazardCurve, FileCurve]:
    """The curve for the measure, and the curve of the file from which it comes."""
    alike = [found for found in curves if not measure or not found.measure or found.measure.type == measure.type]
    if measure and measure.period and measure.type in ("sa", "avg_sa", "fiv3"):
        intensity = Intensity.model_validate(measure.type)
        curve = curve_for([(found.measure, found.curve) for found in curves], intensity, measure.period)
        return curve, (alike or curves)[0]
    if measure and measure.span:
        alike = [found for found in alike if not found.measure or found.measure.span in (None, measure.span)]
    if measure == Measure("pga") and len(curves) == 1 and curves[0].measure == Measure("sa"):
        raise InputError("the hazard is for Sa, but the table's intensity is PGA")
    names = listed(found.measure or "an unnamed measure" for found in curves)
    if not alike:
        raise InputError(f"the hazard is for {names}, but the table's intensity is {measure}")
    if len(alike) > 1:
        raise InputError(f"holds {len(curves)} curves ({names}); say with --period which the table's im is for")
    return alike[0].curve, alike[0]


def _in_unit(curve: HazardCurve, stated: Unit | None, wanted: Unit | None) -> HazardCurve:
    if wanted is None:
        if stated and stated.factor != 1:
            own = {"acceleration": "g", "velocity": "m/s", "displacement": "m"}[stated.quantity]
            note(f"the hazard is in {stated.name}, and the table states no unit, so it was taken to be in {own}")
        return curve
    if stated is None and wanted.factor != 1:
        raise InputError(
            f"the table's intensities are in {wanted.name}, but the hazard states no unit; "
            f"head its intensities like 'Sa (g)' or 'Sa ({wanted.name})'"
        )
    if stated and stated.quantity != wanted.quantity:
        raise InputError(f"the hazard is in {stated.name}, but the table's intensities are in {wanted.name}")
    known = curve.known[0] / wanted.factor, curve.known[1] / wanted.factor
    return HazardCurve(curve.log_im - math.log(wanted.factor), curve.log_rate, known)
