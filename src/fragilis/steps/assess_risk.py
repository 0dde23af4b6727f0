"""Write the rates, safety checks and costs."""

from fragilis.errors import collected_notes
from fragilis.jobs.hazard import hazard_curves
from fragilis.plan.plan import Plan
from fragilis.results import netcdf
from fragilis.results.risk import risk_dataset


def assess_risk(plan: Plan) -> None:
    study, fragility = plan.study, netcdf.read(plan.folders.result("fragility"))
    procedures = {label: netcdf.read(plan.folders.result(label)) for label in study.procedures}
    with collected_notes() as notes:
        hazards = hazard_curves(plan, dict(zip(study.models, fragility["period"].values.tolist())))
    content = risk_dataset(study, hazards, fragility, procedures, notes)
    netcdf.write(plan.folders.result("risk"), content, study, "Risk, safety and cost")
