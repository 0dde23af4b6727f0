"""The site's hazard curve for each model."""

from fragilis.errors import located, note
from fragilis.plan.plan import Plan
from fragilis.procedures.design import NominalModel
from fragilis.risk.matching import ModelHazard, component_flag, component_note, period_flag
from fragilis.risk.site import check_one_average, curve_for, site_curves


def hazard_curves(plan: Plan, models: dict[str, NominalModel]) -> dict[str, ModelHazard]:
    spec, intensity, hazards = plan.study.hazard, plan.study.intensity, {}
    if spec is None:
        return {}
    periods, shared, doubt = {name: model.period for name, model in models.items()}, [], ""
    with located(f"{plan.path}: hazard"):
        if not spec.models:
            shared = site_curves(spec, plan.path.parent, intensity)
            check_one_average(shared, intensity, periods)
            doubt = period_flag(shared, intensity, periods)
        for name, model in models.items():
            with located(f"for models.{name}"):
                found = shared or site_curves(spec.for_model(name), plan.path.parent, intensity)
                curve = curve_for(found, intensity, model.period)
            single = intensity.component == "applied" and any(len(m.records) == 1 for m in model.motions.values())
            remark = component_note(spec.component, single) if model.motions else ""
            hazards[name] = ModelHazard(curve, doubt, component_flag(spec.component, single), remark)
    remarks = [doubt, *(hazard.component_flag for hazard in hazards.values())]
    # A hazard file is nearly always of both components, so that is worth saying before the analyses start.
    if any(source.file for source in spec.sources):
        remarks += [hazard.component_note for hazard in hazards.values()]
    for remark in filter(None, dict.fromkeys(remarks)):
        note(remark)
    return hazards
