"""The site's hazard curve for each model."""

from fragilis.errors import located
from fragilis.plan.plan import Plan
from fragilis.risk.hazard import HazardCurve
from fragilis.risk.site import check_one_average, curve_for, site_curves


def hazard_curves(plan: Plan, periods: dict[str, float]) -> dict[str, HazardCurve]:
    if plan.study.hazard is None:
        return {}
    with located(f"{plan.path}: hazard"):
        found, curves = site_curves(plan.study.hazard, plan.path.parent), {}
        check_one_average(found, plan.study.intensity, periods)
        for name, period in periods.items():
            with located(f"for models.{name}"):
                curves[name] = curve_for(found, plan.study.intensity, period)
    return curves
