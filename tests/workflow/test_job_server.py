"""The server whose forks are a local run's jobs: private, like a plain Python to a job, and gone with the run."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from studies import start, wait_for

from fragilis.launch.job_server import ADDRESS_VARIABLE, CLIENT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems have no job server")

RUN = f"""
import os, time
from fragilis.launch.job_server import job_server

with job_server():
    print(os.environ["{ADDRESS_VARIABLE}"], flush=True)
    time.sleep(600)
"""
JOB = """
import os, sys

print(sys.argv[1], os.environ["COLOUR"], os.path.basename(os.getcwd()), "fragilis.launch.job_server" in sys.modules)
sys.exit("it went wrong")
"""


def test_a_job_ends_alike_with_and_without_the_server_which_a_killed_run_does_not_leave_behind():
    run = start("-c", RUN, program=sys.executable)
    address = Path(run.stdout.readline().strip())
    assert stat.S_IMODE(address.parent.stat().st_mode) == 0o700
    Path("there").mkdir()
    (script := Path("job.py").absolute()).write_text(JOB)

    def job():
        environment = os.environ | {ADDRESS_VARIABLE: str(address), "COLOUR": "red"}
        done = subprocess.run([*CLIENT, script, "a b"], env=environment, cwd="there", capture_output=True, text=True)
        return done.returncode, done.stdout, done.stderr

    assert job() == (1, "a b red there True\n", "it went wrong\n")
    run.kill()
    run.communicate(timeout=60)  # the server holds these pipes for as long as it lives
    wait_for(lambda: not address.parent.exists(), 60)
    assert job() == (1, "a b red there False\n", "it went wrong\n")
