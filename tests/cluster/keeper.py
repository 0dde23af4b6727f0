"""Run a daemon, and kill it with all that it started once standard input closes: keeper.py PROGRAM ARGUMENT...

So nothing outlives the tests, even if they are killed. slurmstepd leaves its parent, and is adopted by this process.
"""

import contextlib
import subprocess
import sys

import psutil

from fragilis.solver.process.forks import adopt_orphans


def kill_descendants():
    """Stopped first, so that none can report the death of another."""
    while members := psutil.Process().children(recursive=True):
        for act in (psutil.Process.suspend, psutil.Process.kill):
            for member in members:
                with contextlib.suppress(psutil.NoSuchProcess):
                    act(member)
        psutil.wait_procs(members, 1)


if __name__ == "__main__":
    adopt_orphans()
    subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
    try:
        sys.stdin.read()
    finally:
        kill_descendants()
