"""Join the batches of a stage into one file."""

import shutil

from fragilis.errors import InputError
from fragilis.files.atomic import replacing
from fragilis.jobs.progress import close_stage
from fragilis.jobs.task_results import batch_file, read_runs
from fragilis.plan.plan import Plan
from fragilis.plan.receipts import is_from_another_study
from fragilis.plan.steps import batch_names


def gather(plan: Plan, stage_id: str) -> None:
    stage = plan.by_id[stage_id]
    with replacing(plan.folders.task_results(stage_id)) as partial, partial.open("wb") as joined:
        for batch in batch_names(stage.batches):
            path = batch_file(plan, stage_id, batch)
            if is_from_another_study(plan, ("analyse", stage_id, batch)):
                raise InputError(f"{path} was written by a job that outlived an earlier run; run the study again")
            with path.open("rb") as part:
                shutil.copyfileobj(part, joined)
    shutil.rmtree(plan.folders.receipt(("analyse", stage_id, "any")).parent, ignore_errors=True)
    close_stage(plan, stage, read_runs(plan, [stage]))
