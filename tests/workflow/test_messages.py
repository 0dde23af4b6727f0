"""`run`, `status` and `replay` say what is so."""

import contextlib
import os
import random
import shutil
import signal
from pathlib import Path

import pytest
from faults import Pausing
from studies import Results, carry_out, finish, start, write_records, write_study

from fragilis import InputError
from fragilis.cli.replay import replay_analysis
from fragilis.cli.status import print_status
from fragilis.jobs import lock
from fragilis.launch.session import _safe_path


@pytest.fixture
def status(capsys):
    def printed(path="study.yaml"):
        capsys.readouterr()
        print_status(Path(path))
        return capsys.readouterr().out

    return printed


def test_ctrl_c_ends_in_one_line_and_the_next_run_counts_what_it_reuses():
    study = Pausing()
    shutil.copytree("reference", study.results.root, ignore=shutil.ignore_patterns("store", "work", "*.nc"))
    (study.results.root / "report.html").write_text("of an earlier run")
    run = start(
        "run", study.study, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    study.held()
    os.killpg(run.pid, signal.SIGINT)
    _, err = finish(run, succeeds=False)
    assert run.returncode == 130 and err.endswith("Stopped. The same command goes on from the finished analyses.\n")
    assert not any(words in err for words in ("Traceback", "failed", "profile"))
    study.release()
    out, err = finish(start("run", study.study, "results/tiny/fragility.nc"))
    assert "6 of 6 analyses: 3 reused, 3 new" in err
    assert "Open" not in out
    study.assert_nothing_lost()


def test_a_finished_study_counts_its_analyses_and_repeats_the_warnings_that_could_change_the_answer():
    carry_out(write_study(limit_states={"never-reached": {"drift": 0.09}}), report=True)
    out, err = finish(start("run", "study.yaml"))
    assert "Nothing to be done" in out
    assert "6 of 6 analyses: 6 reused, 0 new" in err
    assert any(line.startswith("warning: ") and "never-reached" in line for line in err.splitlines())


def test_status_finds_a_study_from_another_folder_and_while_it_is_checked(status):
    study = write_study().absolute()
    assert "not started" in status()
    held = lock.acquire(Path("results/tiny/running"))
    assert "being checked" in status()
    held.unlink()
    carry_out(study)
    for folder in ("results/tiny", ".."):
        with contextlib.chdir(folder):
            assert "done: 6 analyses" in status(study)


def test_after_records_are_added_status_counts_the_old_analyses_and_a_key_names_the_same_one(status, capsys):
    write_study(count=0)
    write_records(Path("motions"), 5, first=2)
    before = carry_out("study.yaml")["analyses"].isel(analysis=1)
    write_records(Path("motions"), 2)
    assert "done: 5 analyses" in status() and "left: about 2 " in status()
    assert carry_out("study.yaml")["analyses"]["key"][1] != before["key"]
    replay_analysis(Path("study.yaml"), before["key"].item()[:10])
    assert f"under {before['record'].item()} " in capsys.readouterr().out
    assert abs(Results()[f"replays/{before['key'].item()}/histories"]["drift"]).max() == before["drift"]
    with pytest.raises(InputError, match="0 to 6, and no 7"):
        replay_analysis(Path("study.yaml"), "7")


def test_no_changed_bit_in_work_stops_status_or_passes_into_a_replay(status):
    results, draws = carry_out(write_study(batch=6)), random.Random(1)
    for path in sorted(path for path in (results.root / "work").rglob("*") if path.is_file()):
        sound = path.read_bytes()
        for _ in range(5):
            damaged = bytearray(sound)
            damaged[draws.randrange(min(len(sound), 200))] ^= 1 << draws.randrange(7)
            path.write_bytes(damaged)
            assert status().startswith("tiny: ")
        if path.suffix in (".npz", ".zip") or path.name in ("plan.json", "model.json"):
            with pytest.raises(InputError, match="run the study again"):
                replay_analysis(Path("study.yaml"), "0")
        path.write_bytes(sound)


def test_a_study_with_an_odd_name_can_be_copied_by_a_tool_that_follows_links():
    link = _safe_path(Path("first/my study"))
    shutil.copytree("first", "second", symlinks=False)
    assert _safe_path(Path("second/my study")).resolve() == Path("second/my study").resolve()
    assert _safe_path(Path("first/my study")) == link
