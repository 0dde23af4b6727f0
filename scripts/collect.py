"""Write the NetCDF files that span the procedures."""

from fragilis.jobs.entry import run_job
from fragilis.steps.collect import collect

run_job(collect)
