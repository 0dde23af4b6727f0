"""A script is run each time, unless its owner has chosen otherwise. test_random_edits.py has the kinds of edit."""

import math
import os
import sys
from pathlib import Path

import pytest
from studies import built, command, write_script

OPTIONAL = "import os\nif os.path.exists('mass.txt'): ops.mass(1, float(open('mass.txt').read()))"


def test_the_same_script_in_two_folders_builds_what_each_folder_holds(worker):
    for folder in ("as-built", "retrofit"):
        Path(folder).mkdir()
    Path("retrofit/mass.txt").write_text("4.0")
    models = [write_script(OPTIONAL, f"{folder}/model.py") for folder in ("as-built", "retrofit")]
    assert [built(worker, model).layout["period"] for model in models] == pytest.approx([1, 2], rel=1e-4)


def test_a_spared_script_runs_only_after_a_change_to_its_files_or_to_those_that_it_depends_on(worker):
    def period(**keys):
        return built(worker, write_script(OPTIONAL, reread=False, **keys)).layout["period"]

    assert period() == pytest.approx(1, rel=1e-4)
    Path("mass.txt").write_text("4.0")
    assert period() == pytest.approx(1, rel=1e-4)
    assert period(depends="*.txt") == pytest.approx(2, rel=1e-4)
    Path("mass.txt").write_text("2.0")
    assert period(depends="*.txt") == pytest.approx(math.sqrt(2), rel=1e-4)


def test_last_digits_that_differ_between_readings_do_not_cost_the_stored_analyses(worker):
    model = write_script("import numpy; ops.mass(1, 1 + 1e-9 * numpy.random.default_rng().random())")
    assert built(worker, model).key == built(worker, model).key


def test_a_script_changes_the_mode_and_date_of_copies_only(worker):
    Path("project").mkdir()
    (owned := Path("project/notes.txt").absolute()).write_text("kept")
    before = owned.stat()
    lines = [f"import os; os.chmod(path='{owned}', mode=0o500); assert os.stat('notes.txt').st_mode & 0o777 == 0o500"]
    if os.system("unshare --map-root-user --mount true") == 0:  # where the kernel can guard them from other programs
        lines.append(f"os.system('chmod 400 {owned}; touch -c -d 2001-01-01 {owned}')")
        lines.append("assert os.system('echo true > own; chmod +x own; ./own') == 0")
    built(worker, write_script("\n".join([*lines, "ops.mass(1, 1.0)"]), "project/model.py"))
    assert (owned.stat().st_mode, owned.stat().st_mtime_ns) == (before.st_mode, before.st_mtime_ns)


def test_one_command_runs_a_script_by_itself():
    Path("try.py").write_text(
        "import sys, openseespy.opensees as ops; print(ops.getNodeTags(), sys.argv[1:], sys.prefix)"
    )
    assert command("python", "try.py", "--help").strip() == f"[] ['--help'] {sys.prefix}"
