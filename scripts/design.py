"""Choose a procedure's tasks on a model, and build its realizations."""

from fragilis.jobs.entry import run_job
from fragilis.steps.design import design

run_job(design)
