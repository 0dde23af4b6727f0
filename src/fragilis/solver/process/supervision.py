"""Running one request in a child that may crash or hang without harm."""

import contextlib
import json
import os
import select
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, NoReturn

from fragilis.solver.process.forks import DeathError, cause_of, die_with_parent, ending
from fragilis.solver.process.logs import failing_elements, folded

LOG_BYTES = 2**20
_FROM_OUTSIDE = (-signal.SIGKILL, -signal.SIGTERM, -signal.SIGINT, -signal.SIGHUP)

Work = Callable[[], dict[str, Any]]


class _Group:
    """The child, its snapshots and whatever a script started."""

    def __init__(self, leader: int) -> None:
        self._leader = leader
        self.seconds = 0.0
        self.codes: list[int] = []

    def collect(self, options: int) -> None:
        with contextlib.suppress(ChildProcessError):
            while (ended := os.wait4(-self._leader, options))[0]:
                self.seconds += ended[2].ru_utime + ended[2].ru_stime
                self.codes.append(os.waitstatus_to_exitcode(ended[1]))

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self._leader, signal.SIGKILL)
        self.collect(0)


def supervise(work: Work, limit: float, requests: int, replies: int) -> dict[str, Any]:
    """The outcome of `work`, with its log and processor time. If `requests` closes meanwhile, this process exits."""
    (answer, answer_end), (log, log_end) = os.pipe(), os.pipe()
    deadline = time.monotonic() + limit
    if (child := os.fork()) == 0:
        for descriptor in (requests, replies, answer, log):
            os.close(descriptor)
        _carry_out(work, answer_end, log_end)
    with contextlib.suppress(OSError):
        os.setpgid(child, child)
    os.close(answer_end)
    os.close(log_end)
    group, received = _Group(child), {answer: bytearray(), log: bytearray()}
    watched, ended = [requests, answer, log], None
    while ended is None:
        ready = select.select(watched, [], [], 0.25)[0]
        for descriptor in set(ready) - {requests}:
            if chunk := os.read(descriptor, 1 << 16):
                received[descriptor] += chunk
            else:
                watched.remove(descriptor)
        del received[log][:-LOG_BYTES]
        group.collect(os.WNOHANG)
        if requests in ready:
            ended = "abandoned"
        elif received[answer].endswith(b"\n") or (answer not in watched and log not in ready):
            ended = "finished"
        elif time.monotonic() > deadline:
            ended = "timed_out"
    group.kill()
    if ended == "abandoned":
        os._exit(0)
    os.set_blocking(log, False)
    with contextlib.suppress(BlockingIOError):
        received[log] += os.read(log, 1 << 16)
    os.close(answer)
    os.close(log)
    if received[answer].endswith(b"\n"):
        outcome = json.loads(received[answer])
    elif ended == "timed_out":
        outcome = {"status": "timed_out", "cause": f"no result within the time limit of {limit:g} s"}
    else:
        outcome = _death(next(filter(None, group.codes), 0))
    printed = received[log].decode(errors="replace")
    if outcome["status"] == "unconverged" and (elements := failing_elements(printed)):
        outcome["cause"] += f", where OpenSees names {elements}"
    return outcome | {"log": folded(printed), "seconds": group.seconds}


def _death(code: int) -> dict[str, Any]:
    return {"status": "crashed", "cause": ending(code), "killed": code in _FROM_OUTSIDE}


def _carry_out(work: Work, answer: int, log: int) -> NoReturn:
    try:
        os.setpgid(0, 0)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        die_with_parent()
        os.dup2(log, 1)
        os.dup2(log, 2)
        try:
            text = json.dumps(work())
        except DeathError as death:
            text = json.dumps(_death(death.code))
        except BaseException as error:
            text = json.dumps({"status": "crashed", "cause": cause_of(error)})
        with contextlib.suppress(Exception):
            sys.stdout.flush()
            sys.stderr.flush()
        # Left open, so that the pipe closes only when the process has gone.
        with os.fdopen(answer, "w", closefd=False) as pipe:
            print(text, file=pipe)
    finally:
        os._exit(0)
