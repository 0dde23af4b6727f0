"""Reduce a procedure's analyses to its NetCDF file."""

from fragilis.jobs.designs import reduction_input
from fragilis.plan.plan import Plan
from fragilis.results import netcdf
from fragilis.results.procedure import procedure_dataset


def reduce(plan: Plan, label: str) -> None:
    study = plan.study
    by_model = {name: procedure_dataset(reduction_input(plan, name, label)) for name in study.models_for(label)}
    content = netcdf.stacked(by_model, "model", "structural model").assign_attrs(procedure=study.procedures[label].type)
    netcdf.write(plan.folders.result(label), content, study, f"Results of the procedure {label}")
