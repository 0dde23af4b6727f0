"""Whether a hazard curve is of the same measure as the fragility that it meets."""

from dataclasses import dataclass

from fragilis.findings import (
    Finding,
    doubt,
    unsupported,
)
from fragilis.risk.hazard import HazardCurve
from fragilis.risk.hazard_files import Found
from fragilis.study.intensity import Intensity

SAME_PERIOD = 1.05
"""Models whose periods are within this ratio can share a hazard curve."""
COMPONENT_ALLOWANCE = 1.11
"""About how much higher a rate is when one component's intensity meets a hazard of one component."""

_ONE_COMPONENT = "The intensity is that of one component"
_MATCHING_MEASURE = "about 10% too low. `intensity: {component: geometric_mean}` is the matching measure"


@dataclass(frozen=True)
class ModelHazard:
    curve: HazardCurve
    period_flag: str = ""
    """Why the curve may be for another period, which leaves the rates without support."""
    component_flag: str = ""
    """Why the rates are a little low."""
    component_note: str = ""

    @property
    def findings(self) -> list[Finding]:
        """Each warning among them goes on every rate of the model."""
        found = [unsupported("untyped", self.period_flag, "")] if self.period_flag else []
        return [*found, doubt("untyped", self.component_flag, "")] if self.component_flag else found


def period_flag(found: Found, intensity: Intensity, first_periods: dict[str, float]) -> str:
    """One curve that names no period cannot be right for models that each have a measure of their own."""
    stiff, soft = min(first_periods, key=first_periods.__getitem__), max(first_periods, key=first_periods.__getitem__)
    short, long = (intensity.periods_for(first_periods[name]) for name in (stiff, soft))
    measure = found[0][0]
    named = len(found) > 1 or (measure is not None and bool(measure.period or measure.span))
    if named or not short or long[0] <= SAME_PERIOD * short[0]:
        return ""
    return (
        f"The hazard curve names no period, yet serves models with different measures: T1 is "
        f"{first_periods[stiff]:.3g} s for {stiff} and {first_periods[soft]:.3g} s for {soft}. It is right for one "
        "period at most. Give `hazard.curves` at several periods or `hazard.models` with a curve for each model, or "
        f"one common measure by `intensity.{'periods' if intensity.type == 'avg_sa' else 'period'}`."
    )


def component_flag(hazard_component: str | None, one_component: bool) -> str:
    if one_component and hazard_component == "geometric_mean":
        return f"{_ONE_COMPONENT}, but the hazard is of the geometric mean, so the rates are {_MATCHING_MEASURE}."
    return ""


def component_note(hazard_component: str | None, one_component: bool) -> str:
    if one_component and hazard_component is None:
        return (
            f"{_ONE_COMPONENT}. If the hazard is of the geometric mean or RotD50, as those of OpenQuake and the USGS "
            f"are, the rates are {_MATCHING_MEASURE}; `hazard.component` says which the hazard is."
        )
    if not one_component and hazard_component == "arbitrary":
        return "The intensity is a geometric mean, but the hazard is of one component, so the rates are about 10% high."
    return ""
