"""Build a batch of a procedure's realizations."""

from fragilis.jobs.entry import run_job
from fragilis.steps.build_realizations import build_realizations

run_job(build_realizations)
