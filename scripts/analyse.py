"""Run a batch of analyses or curves."""

from fragilis.jobs.entry import run_job
from fragilis.steps.analyse import analyse

run_job(analyse)
