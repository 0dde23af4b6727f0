"""Build a model, and measure the records by its period."""

from fragilis.jobs.entry import run_job
from fragilis.steps.build_model import build_model

run_job(build_model)
