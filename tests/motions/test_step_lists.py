"""Records that do not state their steps: each gets its own from a list, or the reading stops."""

import glob
import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import record_files
from studies import at2, noise
from typer.testing import CliRunner

from fragilis.cli.app import app
from fragilis.errors import InputError
from fragilis.motions.catalogue import find_records, given_entries
from fragilis.study.records import Records

MOTIONS = {"gm1": noise(1, 300, 0.2), "gm2": noise(2, 400, 0.35)}


def write(files, motions=MOTIONS):
    for name, content in ({f"{name}.txt": motion for name, motion in motions.items()} | files).items():
        (path := Path("top/set", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else "\n".join(f"{value:.6f}" for value in content))


def find(files="top/set", **keys):
    return find_records(Records(files=files, units="g", **keys), Path())


def steps(*arguments, **keys):
    return [entry.read().dt for entry in find(*arguments, **keys).entries]


@pytest.mark.parametrize(
    "lists",
    [
        {"dts/dts_1.csv": 0.02 * np.arange(300), "dts/dts_2.csv": 0.01 * np.arange(400)},
        {"gm1_time.txt": 0.02 * np.arange(1, 301), "gm2_time.txt": 0.01 * np.arange(1, 401)},
        {"names.txt": "gm2\ngm1\n", "dt.txt": "0.01\n0.02\n"},
        {"names.txt": "File name\ngm2\ngm1\n", "dt.txt": "0,01\n0,02\n"},
        {"names.txt": "gm2\ngm1\n", "dt.txt": "0.01 0.02"},
        {"lists/FileNames.txt": "C:\\old\\gm1.txt\nC:\\old\\gm2.txt", "lists/TimeSteps.txt": "0.02\n0.01"},
        {"GMR_names.txt": "/home/a/gm1.txt\r\n/home/a/gm2.txt", "GMR_dts.txt": "0,02\r\n0,01", "GMR_durs.txt": "6\n4"},
        {"NumPoints.txt": "400\n300\n", "TimeSteps.txt": "0.01\n0.02\n"},
        {"list.csv": "record,PGA,dt (ms)\ngm1,0.02,20\ngm2,0.05,10\n"},
        {"list.txt": "1 gm1.txt 300 0.02 0\n2 gm2.txt 400 0.01 0\n"},
        {"info.json": json.dumps({"gm1": 0.02, "gm2": 0.01})},
    ],
    ids=lambda lists: next(iter(lists)),
)
@pytest.mark.parametrize("dt", [None, 0.02])
def test_lists_among_the_records_give_their_steps(lists, dt):
    write(lists)
    assert steps(dt=dt) == [0.02, 0.01]


@pytest.mark.parametrize("files", ["top/set/gm*", ["top/set/gm2.txt", "top/set/gm1.txt"]])
def test_a_list_counts_though_the_study_gives_only_the_records(files):
    write({"names.txt": "gm1\ngm2", "dt.txt": "0.02\n0.01"})
    assert steps(files) == [0.02, 0.01]


def test_a_pattern_that_the_shell_has_expanded_works_alike():
    write({"names.txt": "gm1\ngm2", "dt.txt": "0.02\n0.01"})
    assert [entry.read().dt for entry in given_entries(Records(files=glob.glob("top/set/*"), units="g"))] == [
        0.02,
        0.01,
    ]


@pytest.mark.parametrize(
    "lists",
    [
        {"dt.txt": "0.02\n0.01"},
        {"values.txt": "0.02\n0.0024"},
        {"values.txt": "0.02\n0.00977"},
        {"info.json": json.dumps({"gm1": 0.02, "gm2": 0.05}, indent=1)},
        {"info.json": json.dumps({"gm1": 0.02, "gm2": 0.0024})},
        {"info.json": json.dumps([{"id": "gm1", "dt": 0.02}, {"id": "gm2", "dt": 0.01}], indent=1)},
        {"table.txt": "300 0.02\n400 0.01"},
        {"table.csv": "registro;paso\ngm1;0,02\ngm2;0,01"},
        {"table.csv": "record,sampling rate (Hz)\ngm1,50\ngm2,100"},
        {"table.csv": "record,dt\ngm1,0.02\ngm3,0.01"},
        {"a.csv": "record,dt\ngm1,0.02\ngm2,0.01", "b.csv": "record,dt\ngm1,0.02\ngm2,0.005"},
        {"records.tcl": "set dt(1) 0.02\nset dt(2) 0.01"},
        {"README.md": "The time step is 0.02 s, but 0.01 s for the second."},
        {"dts.mat": "MATLAB 5.0\0"},
        {"../lists/FileNames.txt": "gm1\ngm2", "../lists/TimeSteps.txt": "0.02\n0.01"},
        {"../summary.csv": "name,dt\ngm1,0.02\ngm2,0.01"},
    ],
    ids=lambda lists: next(iter(lists)),
)
@pytest.mark.parametrize("dt", [None, 0.02])
def test_what_may_be_a_list_and_was_not_used_stops_the_reading(lists, dt):
    write(lists)
    with pytest.raises(InputError, match=f"{Path(list(lists)[-1]).name} may list the steps") as refusal:
        steps(dt=dt)
    assert "--steps" in str(refusal.value) and "--dt" not in str(refusal.value)
    assert steps(dt=0.02, steps="none") == [0.02, 0.02]


def test_a_workbook_may_be_the_list():
    write({})
    book = openpyxl.Workbook()
    for row in (["name", "time step (s)"], ["gm1", 0.02], ["gm2", 0.0024]):
        book.active.append(row)
    book.save("top/set/records.xlsx")
    assert steps(dt=0.02) == [0.02, 0.0024]


@pytest.mark.parametrize(
    "others",
    [
        {"README.txt": "All have dt = 0.02 s."},
        {"selected.csv": "record,M,PGA,scale\ngm1,6.5,0.2,1.5\ngm2,7,0.35,0.8"},
        {"../summary.csv": "record,drift\ngm1,0.01234\ngm2,0.00871"},
        {"target.txt": "\n".join(f"{period / 100} 0.5" for period in range(1, 300))},
        {"../other/gm1.txt": MOTIONS["gm2"], "../other/names.txt": "gm1", "../other/dt.txt": "0.005"},
    ],
    ids=lambda others: next(iter(others)),
)
def test_one_step_serves_all_where_nothing_speaks_against_it(others):
    write(others)
    assert steps(dt=0.02) == [0.02, 0.02]


@pytest.mark.parametrize(
    ("lists", "choice"),
    [
        ({"info.json": json.dumps({"gm1": 0.02, "gm2": 0.0024})}, "top/set/info.json"),
        ({"t.csv": "registro;paso\ngm1;0,02\ngm2;0,0024"}, "top/set/t.csv"),
        ({"t.csv": "a,b,c\ngm1,0.05,0.02\ngm2,0.07,0.0024"}, {"file": "top/set/t.csv", "dt_column": "C"}),
        ({"t.txt": "gm2 gm1 0.02\ngm1 gm2 0.0024"}, {"file": "top/set/t.txt", "name_column": 2, "dt_column": 3}),
        ({"../a/b.txt": "0.0024\n0.02", "../c.txt": "gm2\ngm1"}, {"file": "top/a/b.txt", "names": "top/c.txt"}),
        ({"../a/b.txt": "0.0024\n0.02", "../a/c.txt": "gm2\ngm1"}, "top/a/b.txt"),
    ],
    ids=range(6),
)
def test_the_user_names_the_list_and_its_columns(lists, choice):
    write(lists)
    assert steps(steps=choice) == [0.02, 0.0024]


@pytest.mark.parametrize(
    ("content", "keys", "cause"),
    [
        ("0.02\n0.01", {}, "nothing says which record each of its 2 steps is for.*--names"),
        ("gm1 0.02 0.05\ngm2 0.01 0.05", {}, "2 of the columns.*--dt-column"),
        ("gm1 0.02\ngm3 0.01", {}, r"gm2\.txt: list\.txt gives no single step"),
        ("name,dt\ngm1,0.02", {"dt_column": "step"}, "has no column 'step'"),
    ],
)
def test_a_named_list_must_settle_every_record(content, keys, cause):
    write({})
    Path("list.txt").write_text(content)
    with pytest.raises(InputError, match=cause):
        steps(steps={"file": "list.txt", **keys})


FOUR = {name: noise(seed) for seed, name in enumerate("abcd")}


def test_two_lists_of_names_make_pairs():
    write({"names1.txt": "d\nb", "names2.txt": "a\nc", "dts.txt": "0.02\n0.005"}, FOUR)
    assert find().recordings == [["d", "a"], ["b", "c"]]
    assert steps() == [0.02, 0.005, 0.005, 0.02]


def test_files_with_one_peer_number_are_one_recording_in_any_format():
    write({}, {"RSN7_A_000": noise(1), "RSN7_A_090": noise(2), "RSN70_B_000": noise(3)})
    assert find(dt=0.02).recordings == [["RSN70_B_000"], ["RSN7_A_000", "RSN7_A_090"]]


def test_a_changed_list_changes_the_records_stamps():
    stamps = set()
    for names in ("gm1\ngm2", "gm2\ngm1"):
        write({"names.txt": names, "dt.txt": "0.02\n0.01"})
        stamps.add(find().entries[0].stamp)
    assert len(stamps) == 2


def records(*arguments):
    return CliRunner().invoke(app, ["records", *arguments, "--json"])


@pytest.mark.parametrize("zipped", [False, True])
def test_the_written_table_gives_the_same_records_and_recordings(zipped):
    site = record_files.csmip(noise(7), ("90 DEG", "UP", "360 DEG"))
    lists = {"names1.txt": "d\nb", "names2.txt": "a\nc", "dts.txt": f"{1 / 256}\n0.005"}
    write({"=e.AT2": at2(noise(9)), "site.V2": site, **lists}, FOUR)
    source = shutil.make_archive("set", "zip", "top/set") if zipped else "top/set"
    Path("out").mkdir()
    assert records(source, "--units", "g", "--write-table", "out/t.csv").exit_code == 0
    direct, tabled = find(source), find_records(Records(table="out/t.csv"), Path())
    assert sorted(tabled.recordings) == sorted(direct.recordings)
    assert {e.name: e.read().digest for e in tabled.entries} == {e.name: e.read().digest for e in direct.entries}
    assert "may hold your corrections" in str(records(source, "--write-table", "out/t.csv").exception)


def test_the_table_is_written_with_blanks_where_the_reading_stops_and_can_be_corrected():
    write({"info.csv": "record,dt\ngm1,0.02\ngm3,0.01"})
    assert "may list the steps" in str(records("top/set", "--units", "g", "--write-table", "t.csv").exception)
    lines = Path("t.csv").read_text("utf-8-sig").splitlines()
    assert lines == ["file,file2,units,dt", "./top/set/gm1.txt,,g,0.02", "./top/set/gm2.txt,,g,"]
    Path("t.csv").write_text("\n".join(lines) + "0.0024")
    assert [record["dt"] for record in json.loads(records("--table", "t.csv").stdout)] == [0.02, 0.0024]


def test_the_command_takes_the_list_and_its_parts():
    write({"../b.txt": "1 0.05 0.0024\n2 0.05 0.02", "../c.txt": "gm2\ngm1"})
    found = records("top/set", "--units", "g", "--steps", "top/b.txt", "--dt-column", "3", "--names", "top/c.txt")
    assert [record["dt"] for record in json.loads(found.stdout)] == [0.02, 0.0024]
