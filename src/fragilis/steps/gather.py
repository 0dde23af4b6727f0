"""Join the batches of a stage into one file."""

import shutil

from fragilis.files.atomic import replacing
from fragilis.jobs.progress import close_stage
from fragilis.jobs.task_results import batch_file, read_runs
from fragilis.plan.plan import Plan


def gather(plan: Plan, stage_id: str) -> None:
    stage = plan.by_id[stage_id]
    with replacing(plan.folders.task_results(stage_id)) as partial, partial.open("wb") as joined:
        for number in range(1, stage.batches + 1):
            with batch_file(plan, stage_id, f"{number}-of-{stage.batches}").open("rb") as batch:
                shutil.copyfileobj(batch, joined)
    close_stage(plan, stage, read_runs(plan, [stage]))
