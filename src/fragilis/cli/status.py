"""`fragilis status`."""

from pathlib import Path

from fragilis.errors import InputError, listed
from fragilis.jobs.lock import live_runs
from fragilis.jobs.progress import Progress, duration, progress
from fragilis.jobs.rereading import with_realizations_reread
from fragilis.plan.folders import Folders
from fragilis.plan.plan import Plan, make_plan
from fragilis.plan.receipts import Survey
from fragilis.solver.analysis import STATUSES
from fragilis.study.load import load_study


def print_status(path: Path) -> None:
    name = load_study(path).name
    folders = Folders.find(name, path)
    try:
        last = Plan.load(folders.root)
    except InputError:
        last = None
    for lock, owner in live_runs(folders.locks).items():
        process = f"as process {owner['pid']} on {owner['host'].split()[0]}"
        if last and last.token == lock.name:
            print(f"{name}: running {process}")
            _print_progress(progress(last))
        else:
            print(f"{name}: being checked, before its analyses start, by a run {process}")
        return
    # The scripts are run only if there is a reading of them to compare with.
    unread = last.unread if last else "not compared"
    plan = with_realizations_reread(make_plan(path, results=folders.root.parent, unread=unread))
    if last is None:
        print(f"{name}: {_state_without_a_plan(folders)}")
        print(f"left: about {plan.analyses:,}, less any that the store holds")
    elif last.stamps != plan.stamps or plan.disproved:
        print(f"{name}: changed since its last run")
        _print_change(progress(last), plan)
    else:
        print(f"{name}: {_state_at_rest(plan)}")
        _print_progress(progress(last))


def _state_without_a_plan(folders: Folders) -> str:
    if folders.store.is_dir():
        return (
            f"has a store in {folders.root}, but no account of a run by this release. Running it again uses the store"
        )
    return (
        f"not started, as far as can be seen from here: there is no {folders.store}. If it was run from another "
        "folder, ask there"
    )


def _state_at_rest(plan: Plan) -> str:
    survey = Survey(plan, retry=False)
    if survey.complete:
        retry = ". Running it again retries what crashed or timed out" if survey.has_failures else ""
        return f"complete; the report is {plan.folders.report}{retry}"
    if survey.damaged:
        return f"has lost files, or holds damaged ones: {listed(survey.damaged)}. Running it again rebuilds them"
    return "stopped before its end"


def _print_progress(now: Progress) -> None:
    print(f"done: {now.done:,} analyses, which took {duration(now.core_seconds)} of one core")
    print(f"left: about {now.left:,}" if now.left else "left: 0")
    _print_outcomes(now)
    if now.left:
        pace = f"about {duration(now.seconds_left)} at this pace, or " if now.seconds_left else ""
        print(f"time remaining: {pace}{duration(now.core_seconds_left)} of one core")


def _print_change(before: Progress, plan: Plan) -> None:
    """Which stored analyses still serve is known only once the models are built and the searches are run."""
    print(f"done: {before.done:,} analyses before the change, which took {duration(before.core_seconds)} of one core")
    fewest = max(plan.analyses - before.done, 0)
    print(f"left: about {fewest:,} if all of those still serve, and {plan.analyses:,} if none does")
    _print_outcomes(before)


def _print_outcomes(now: Progress) -> None:
    print("outcomes: " + ", ".join(f"{now.outcomes[status]:,} {status}" for status in STATUSES))
