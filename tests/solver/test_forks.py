"""A failed attempt leaves no trace in the process, however many attempts share a snapshot."""

import json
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
