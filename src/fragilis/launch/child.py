"""Running `fragilis run` as a child of a program that goes on afterwards, such as a notebook."""

import contextlib
import signal
import subprocess
import sys
from collections import deque

import psutil

from fragilis.plan.plan import Plan

_LAST_LINES = 25
_SECONDS_TO_STOP = 5


def run_to_end(plan: Plan, arguments: list[str]) -> None:
    """Its output goes through `print`, since a notebook does not show what a child writes to the terminal."""
    last_lines: deque[str] = deque(maxlen=_LAST_LINES)
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "fragilis", "run", str(plan.path), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                print(line, end="", flush=True)
                last_lines.append(line)
        except BaseException:
            _stop(process)
            raise
    if process.returncode:
        raise RuntimeError(f"the study {plan.study.name} did not finish:\n{''.join(last_lines)}")


def _stop(process: subprocess.Popen[str]) -> None:
    """A terminal or Jupyter interrupts the run along with us. If nothing has, interrupt it in the same way."""
    try:
        process.communicate(timeout=_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        with contextlib.suppress(psutil.NoSuchProcess):
            snakemake = psutil.Process(process.pid)
            for member in (snakemake, *snakemake.children(recursive=True)):
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.send_signal(signal.SIGINT)
        process.communicate()
