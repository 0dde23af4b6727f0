"""Reduce a procedure's analyses to its NetCDF file."""

from fragilis.jobs.entry import run_job
from fragilis.steps.reduce import reduce

run_job(reduce)
