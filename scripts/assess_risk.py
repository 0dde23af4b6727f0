"""Write the rates, safety checks and costs."""

from fragilis.jobs.entry import run_job
from fragilis.steps.assess_risk import assess_risk

run_job(assess_risk)
