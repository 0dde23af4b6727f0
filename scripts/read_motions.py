"""Read the study's records into one file."""

from fragilis.jobs.entry import run_job
from fragilis.steps.read_motions import read_motions

run_job(read_motions)
