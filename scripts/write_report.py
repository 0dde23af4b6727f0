"""Write the report, its figures and tables, and the exports."""

from fragilis.jobs.entry import run_job
from fragilis.steps.write_report import write_report

run_job(write_report)
