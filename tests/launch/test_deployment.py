"""Snakemake's deployment options, as far as they go without conda or Apptainer."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from studies import refusal, write_study

from fragilis import InputError
from fragilis.launch.deployment import Deployment, check_container
from fragilis.launch.mpi import Launch
from fragilis.plan.plan import make_plan


def test_a_deployed_job_runs_the_copy_of_the_package_with_the_python_on_its_path():
    (plan := make_plan(write_study())).save()
    deployment = Deployment(frozenset({"conda"}), plan.folders.work.absolute() / "package")
    deployment.copy_package()
    Path("bin").mkdir()
    Path("bin/python").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -v "$@"\n')
    Path("bin/python").chmod(0o755)
    command, env = [*deployment.command("read_motions"), plan.folders.root], {"PATH": f"bin:{os.defpath}"}
    imports = subprocess.run(command, env=env, capture_output=True, text=True, check=True).stderr
    assert str(deployment.folder / "fragilis/steps/read_motions.py") in imports
    assert plan.folders.motions.exists()


@pytest.mark.parametrize(
    ("method", "launch", "cause"),
    [
        ("apptainer", Launch(), "needs --config container=IMAGE"),
        ("apptainer", Launch(container="absent.sif"), "absent.sif does not exist"),
        ("apptainer", Launch(2, container="docker://debian"), "MPI ranks"),
        ("conda", Launch(container="a.sif"), "needs --sdm apptainer"),
    ],
)
def test_jobs_never_run_outside_a_container_that_was_asked_for(method, launch, cause):
    with pytest.raises(InputError, match=cause):
        check_container(SimpleNamespace(methods={method}), launch, launch.container)


def test_the_option_without_an_image_stops_the_run():
    assert "needs --config container=IMAGE" in refusal("run", write_study(), "--sdm", "apptainer")
