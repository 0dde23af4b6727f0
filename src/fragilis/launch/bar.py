"""The progress bar of a live run."""

import sys
import threading

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from fragilis.jobs.progress import duration, progress
from fragilis.plan.plan import Plan

_SECONDS_BETWEEN = {True: 1.0, False: 30.0}


class Bar:
    """A bar where the terminal is ours, and otherwise a line now and then."""

    def __init__(self, plan: Plan, *, live: bool) -> None:
        self._plan, self._live, self._stop = plan, live and sys.stderr.isatty(), threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _show(self) -> None:
        columns = BarColumn(), TextColumn("{task.description}")
        with Progress(*columns, console=Console(stderr=True), auto_refresh=False, disable=not self._live) as bar:
            task, stopping = bar.add_task(""), False
            while not stopping:
                stopping = self._stop.wait(_SECONDS_BETWEEN[self._live])
                now = progress(self._plan)
                text = str(now)
                text += f"; about {duration(now.seconds_left)} remaining" if now.left and now.seconds_left else ""
                bar.update(task, completed=now.done, total=now.done + now.left, description=text, refresh=True)
                if not self._live and now.done:
                    print(text, file=sys.stderr, flush=True)
