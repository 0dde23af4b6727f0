"""Read the study's records into one file."""

from fragilis.jobs.models import read_library
from fragilis.plan.plan import Plan


def read_motions(plan: Plan) -> None:
    read_library(plan).save(plan.folders.motions)
