"""After each fault the same command finishes the study with the same numbers."""

import json
import os
import resource
import signal
from pathlib import Path

import pytest
from faults import Pausing, wait_until_gone
from studies import command, finish, refusal, start

from fragilis import InputError
from fragilis.jobs import lock


def test_a_second_run_is_refused_and_a_killed_one_is_taken_up():
    study = Pausing()
    first = start("run", study.study, start_new_session=True)
    solver = study.held()
    assert f"in use by another run: process {first.pid}" in refusal("run", study.study)
    assert "running as process" in command("status", study.study)
    server = solver.parent()
    os.killpg(first.pid, signal.SIGKILL)
    finish(first, succeeds=False)
    wait_until_gone(solver, server)
    assert "stopped before its end" in command("status", study.study)
    study.release()
    command("run", study.study)
    study.assert_nothing_lost()


def test_killed_solver_processes_cost_nothing():
    study = Pausing()
    run = start("run", study.study)
    study.held().kill()
    (solver := study.held()).parent().kill()
    wait_until_gone(solver)
    study.held()
    study.release()
    finish(run)
    study.assert_nothing_lost()


def test_a_full_disk_is_named_and_loses_nothing():
    """A limit on the size of files stands in for the disk, as it needs no privileges: writes fail part-way."""
    study = Pausing()
    run = start("run", study.study, "--retries", 0)
    job = study.held().parents()[2]  # above the process that holds the model, and the server
    job.rlimit(resource.RLIMIT_FSIZE, (300, 300))
    study.release()
    assert "Free some space" in "".join(finish(run, succeeds=False))
    command("run", study.study)
    study.assert_nothing_lost()


def test_a_lock_from_another_host_is_respected_and_a_reused_process_number_is_not():
    own = lock.acquire(Path("locks"))
    owner = json.loads(own.read_text())
    own.write_text(json.dumps(owner | {"host": "elsewhere"}))
    with pytest.raises(InputError, match=r"on elsewhere.*If it has ended, delete"):
        lock.acquire(Path("locks"))
    own.write_text(json.dumps(owner | {"started": owner["started"] - 100}))
    assert [lock.acquire(Path("locks"))] == list(Path("locks").iterdir())
