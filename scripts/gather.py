"""Join the batches of a stage."""

from fragilis.jobs.entry import run_job
from fragilis.steps.gather import gather

run_job(gather)
