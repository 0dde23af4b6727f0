"""`fragilis status`."""

from pathlib import Path

from fragilis.jobs.progress import duration, progress
from fragilis.plan.plan import Plan, make_plan
from fragilis.plan.stamps import STUDY
from fragilis.solver.analysis import STATUSES


def print_status(path: Path) -> None:
    plan = make_plan(path)
    started = Plan.load(plan.folders.root) if plan.folders.plan.exists() else None
    changed = started is not None and started.stamps != plan.stamps
    now = progress(started or plan)
    if changed and not now.owner:
        now = progress(plan)
    report, stamp = plan.folders.root / "report.html", plan.folders.stamp(STUDY)
    if now.owner:
        state = f"running as process {now.owner['pid']} on {now.owner['host'].split()[0]}"
    elif started is None:
        state = "not started"
    elif changed:
        state = "changed since its last run"
    else:
        complete = report.exists() and stamp.exists() and report.stat().st_mtime >= stamp.stat().st_mtime
        state = f"complete; the report is {report}" if complete and not now.left else "stopped before its end"
    print(f"{plan.study.name}: {state}")
    print(f"done: {now.done:,} analyses, which took {duration(now.core_seconds)} of one core")
    caveat = ", less any that the store holds" if changed else ""
    print(f"left: about {now.left:,}{caveat}" if now.left else "left: 0")
    print("outcomes: " + ", ".join(f"{now.outcomes[status]:,} {status}" for status in STATUSES))
    if now.left:
        pace = f"about {duration(now.seconds_left)} at this pace, or " if now.seconds_left else ""
        print(f"time remaining: {pace}{duration(now.core_seconds_left)} of one core")
