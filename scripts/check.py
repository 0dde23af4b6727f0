"""Check that the limit states and the hazard fit the models."""

from fragilis.jobs.entry import run_job
from fragilis.steps.check import check

run_job(check)
