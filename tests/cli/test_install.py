import os
import subprocess
import sys
from pathlib import Path

from studies import REPOSITORY, Results, command


def test_a_wheel_runs_the_starter_study_away_from_the_checkout():
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--no-deps", "--no-build-isolation", "--target=site", REPOSITORY], check=True)
    installed = {"program": sys.executable, "env": {"PYTHONPATH": os.path.abspath("site")}}
    assert "/site/" in command("-c", "from fragilis.plan.folders import bundled; print(bundled())", **installed)
    command("-m", "fragilis", "init", "first", **installed)
    command("-m", "fragilis", "run", "first/study.yaml", **installed)
    (root,) = Path("results").iterdir()
    assert Results(root)["fragility"]["median"].notnull().any()
    assert (root / "report.html").stat().st_size > 50_000
