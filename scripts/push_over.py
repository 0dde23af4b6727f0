"""Push a model over."""

from fragilis.jobs.entry import run_job
from fragilis.steps.push_over import push_over

run_job(push_over)
