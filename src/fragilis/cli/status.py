"""`fragilis status`."""

from pathlib import Path

from fragilis.errors import listed
from fragilis.jobs.progress import duration, progress
from fragilis.plan.plan import Plan, make_plan
from fragilis.plan.receipts import Survey
from fragilis.solver.analysis import STATUSES


def print_status(path: Path) -> None:
    plan = make_plan(path)
    started = Plan.load(plan.folders.root) if plan.folders.plan.exists() else None
    changed = started is not None and started.stamps != plan.stamps
    now = progress(started or plan)
    if changed and not now.owner:
        now = progress(plan)
    if now.owner:
        state = f"running as process {now.owner['pid']} on {now.owner['host'].split()[0]}"
    elif started is None:
        state = "not started"
    else:
        state = _state_at_rest(plan, changed)
    print(f"{plan.study.name}: {state}")
    print(f"done: {now.done:,} analyses, which took {duration(now.core_seconds)} of one core")
    caveat = ", less any that the store holds" if changed else ""
    print(f"left: about {now.left:,}{caveat}" if now.left else "left: 0")
    print("outcomes: " + ", ".join(f"{now.outcomes[status]:,} {status}" for status in STATUSES))
    if now.left:
        pace = f"about {duration(now.seconds_left)} at this pace, or " if now.seconds_left else ""
        print(f"time remaining: {pace}{duration(now.core_seconds_left)} of one core")


def _state_at_rest(plan: Plan, changed: bool) -> str:
    survey = Survey(plan, retry=False)
    if survey.complete:
        retry = ". Running it again retries what crashed or timed out" if survey.has_failures else ""
        return f"complete; the report is {plan.folders.report}{retry}"
    if changed:
        return "changed since its last run"
    if survey.damaged:
        return f"has lost files, or holds damaged ones: {listed(survey.damaged)}. Running it again rebuilds them"
    return "stopped before its end"
