"""A failed attempt leaves no trace in the process, however many attempts share a snapshot."""

import json
import signal
import subprocess
import sys

import pytest

SERIES = """
import json, os, sys
from fragilis.solver.process.forks import Attempts, adopt_orphans

failing, state, attempts = json.loads(sys.argv[1]), [], Attempts()
adopt_orphans()
if os.fork():
    try:
        while True:
            os.wait()
    except ChildProcessError:
        sys.exit()


def attempt(number):
    state.append(number)
    return number not in failing


outcomes = [attempts.succeeds(lambda: attempt(number)) for number in range(100)]
attempts.close()
print(json.dumps([outcomes, state]))
"""


@pytest.mark.parametrize("failing", [[], [0], [99], [5, 6, 7], [40, 62, 63, 64, 90], list(range(0, 100, 2))])
def test_only_the_attempts_that_succeed_are_remembered(failing):
    output = subprocess.check_output([sys.executable, "-c", SERIES, json.dumps(failing)], timeout=60)
    outcomes, state = json.loads(output)
    assert outcomes == [number not in failing for number in range(100)]
    assert state == [number for number in range(100) if number not in failing]


KILLED = """
import os, signal, sys
from fragilis.solver.process.forks import Snapshot

snapshot = Snapshot()
snapshot.take()
os.kill(snapshot._sleeper[0], signal.SIGKILL)
os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
snapshot.go_back(True) if sys.argv[1] == "needed" else snapshot.discard()
"""


@pytest.mark.parametrize(("use", "code"), [("unneeded", 0), ("needed", -signal.SIGKILL)])
def test_a_killed_snapshot_is_harmless_or_counts_as_a_kill_of_the_analysis_which_is_then_repeated(use, code):
    assert subprocess.run([sys.executable, "-c", KILLED, use], timeout=60).returncode == code
