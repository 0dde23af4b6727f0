"""A results folder holds no stale result of fragilis's, and loses no file of the user's."""

import shutil
from pathlib import Path

from studies import carry_out, write_study

from fragilis.jobs.publishing import drafting
from fragilis.plan.folders import Folders

FOLDERS = Folders(Path("out"))


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def report(files):
    """The files of the results folder after a report that makes these."""
    with drafting(FOLDERS):
        write(FOLDERS.draft, files | {"report.html": "page"})
    shutil.rmtree(FOLDERS.work)
    paths = [path for path in FOLDERS.root.glob("*/**/*") if path.is_file()]
    return {path.relative_to(FOLDERS.root).as_posix(): path.read_text() for path in paths}


def test_only_what_fragilis_wrote_is_removed():
    report({"figures/old.png": "1", "tables/rates.csv": "1", "exports/cloud.xml": "1"})
    own = {"figures/for-the-paper.svg": "mine", "tables/drafts/notes.xlsx": "mine", "tables/empty.txt": ""}
    write(FOLDERS.root, own | {"exports/cloud.xml": ""})
    new = {"tables/rates.csv": "2", "exports/cloud.xml": "2"}
    assert report(new) == own | new


def test_a_file_that_the_user_changed_or_named_like_one_of_ours_is_set_aside():
    report({"tables/rates.csv": "1", "tables/gone.csv": "1"})
    write(FOLDERS.root, {"tables/rates.csv": "first", "tables/gone.csv": "second", "figures/new.png": "third"})
    report(new := {"tables/rates.csv": "2", "figures/new.png": "2"})
    write(FOLDERS.root, {"tables/rates.csv": "fourth"})
    assert report(new) == new | {
        "superseded/tables/rates.csv": "first",
        "superseded/tables/gone.csv": "second",
        "superseded/figures/new.png": "third",
        "superseded/tables/rates-2.csv": "fourth",
    }


def test_a_result_that_the_study_no_longer_makes_is_set_aside_though_work_is_gone():
    root = carry_out(write_study(hazard={"k0": 1e-4, "k": 2.5})).root
    shutil.copy(root / "risk.nc", root / "risk-for-the-client.nc")
    (root / "survey.nc").write_text("mine")
    shutil.rmtree(root / "work")
    carry_out(write_study())
    assert [path.name for path in (root / "superseded").iterdir()] == ["risk.nc"]
    assert not (root / "risk.nc").exists()
    assert (root / "risk-for-the-client.nc").exists() and (root / "survey.nc").exists()
