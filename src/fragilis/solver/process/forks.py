"""Copies of the solver process: one to go back to after a failed step, and one to try something in.

OpenSees cannot be trusted to undo a step. Its Transformation handler keeps the displacements of the failed attempt,
which pulls tied nodes apart for good, and several materials keep its tangents. A forked copy has no such memory.
"""

import contextlib
import ctypes
import json
import os
import signal
import sys
import time
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

from fragilis.errors import InputError

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else lambda *_: 0


def die_with_parent() -> None:
    _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def adopt_orphans() -> None:
    """A snapshot outlives the process that took it. This one then becomes its parent, and learns how it ends."""
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


class Snapshot:
    """A sleeping copy of this process, which can take its place."""

    def __init__(self) -> None:
        self._sleeper: tuple[int, int] | None = None

    def take(self) -> Any:
        """Returns None. After `go_back(message)` it returns again, in the copy, with that message."""
        self.discard()
        original, (reading, writing) = os.getpid(), os.pipe()
        if copy := os.fork():
            os.close(reading)
            self._sleeper = copy, writing
            return None
        os.close(writing)
        with os.fdopen(reading) as pipe:
            message = pipe.readline().strip()
        if not message:
            os._exit(0)
        while os.getppid() == original:
            time.sleep(1e-4)
        die_with_parent()
        return json.loads(message)

    def go_back(self, message: Any) -> NoReturn:
        try:
            self._tell(json.dumps(message))
        except BrokenPipeError:
            _pass_on_the_kill()
        os._exit(0)

    def discard(self) -> None:
        if self._sleeper:
            copy = self._sleeper[0]
            with contextlib.suppress(BrokenPipeError):  # it was killed, but is not needed
                self._tell("")
            with contextlib.suppress(ChildProcessError):
                os.waitpid(copy, 0)

    def _tell(self, line: str) -> None:
        assert self._sleeper
        (_, writing), self._sleeper = self._sleeper, None
        with os.fdopen(writing, "w") as pipe:
            print(line, file=pipe)


def _pass_on_the_kill() -> None:
    """A copy that this process needs was killed, as for lack of memory. A request that ends by a kill is repeated."""
    os.kill(os.getpid(), signal.SIGKILL)


def succeeds_or_is_undone(action: Callable[[], bool]) -> bool:
    """Whether `action` succeeded. If it did not, the process is as it was before."""
    snapshot = Snapshot()
    if snapshot.take():
        return False
    if not action():
        snapshot.go_back(True)
    snapshot.discard()
    return True


class Attempts:
    """As `succeeds_or_is_undone`, for a long series that mostly succeeds: a fork costs more than many steps.

    One snapshot serves several attempts. After a failure the copy repeats those that succeeded, and skips that one.
    """

    _MOST_TOGETHER = 32

    def __init__(self) -> None:
        self._snapshot, self._made, self._covered, self._together, self._failing = Snapshot(), 0, 0, 1, 0

    def succeeds(self, action: Callable[[], bool]) -> bool:
        self._made += 1
        if self._made > self._covered:
            self._covered = self._made + self._together - 1
            self._together = min(2 * self._together, self._MOST_TOGETHER)
            while self._made != self._failing and (failing := self._snapshot.take()):
                self._failing, self._covered, self._together = failing, failing, 1
        if self._made == self._failing:
            return False
        if not action():
            self._snapshot.go_back(self._made)
        return True

    def close(self) -> None:
        self._snapshot.discard()


class DeathError(Exception):
    """A copy of the process ended without an answer."""

    def __init__(self, code: int) -> None:
        super().__init__(ending(code))
        self.code = code


def ending(code: int) -> str:
    if code >= 0:
        return f"the process exited with code {code}"
    return f"the process died of signal {-code} ({signal.strsignal(-code)})"


def in_a_copy(work: Callable[[], Any]) -> Any:
    """What `work` returns, as JSON can hold it. Nothing that it does to the model reaches this process."""
    reading, writing = os.pipe()
    sys.stdout.flush()
    if (copy := os.fork()) == 0:
        try:
            os.close(reading)
            die_with_parent()
            _answer(work, writing)
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading) as pipe:
        line = pipe.readline()
    code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
    if not line.endswith("\n"):
        raise DeathError(code)
    if "error" in (answer := json.loads(line)):
        raise InputError(answer["error"])
    return answer["value"]


def _answer(work: Callable[[], Any], descriptor: int) -> None:
    try:
        text = json.dumps({"value": work()})
    except BaseException as error:
        if isinstance(error, DeathError) and error.code == -signal.SIGKILL:
            _pass_on_the_kill()
        text = json.dumps({"error": cause_of(error)})
    with contextlib.suppress(Exception):
        sys.stdout.flush()
    with os.fdopen(descriptor, "w") as pipe:
        print(text, file=pipe)


def cause_of(error: BaseException) -> str:
    """An error in one line. One that fragilis did not word itself also leaves its traceback in the log."""
    if isinstance(error, InputError | DeathError):
        return str(error)
    traceback.print_exception(error)
    return f"{type(error).__name__}: {str(error)[:500]}"
