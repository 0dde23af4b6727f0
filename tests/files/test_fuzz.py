"""Damaged copies of sound files must be read or refused: no traceback, no NaN, and no hang.

FRAGILIS_FUZZ sets the number of copies of each file.
"""

import contextlib
import io
import json
import os
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest
import record_files
from studies import noise

from fragilis import InputError
from fragilis.motions.library import Library
from fragilis.risk.hazard_files import read_hazard
from fragilis.study.load import load_study
from fragilis.study.records import Records
from fragilis.table_fits.columns import ColumnChoice
from fragilis.table_fits.layouts import read_results

COPIES = int(os.environ.get("FRAGILIS_FUZZ", 40))
JUNK = [b"", b"\n", b",", b";", b"\t", b'"', b"-", b"0", b"%", b"(", b"#", b"nan", b"1e999", b"1e300", b"\xff", b"\0"]
JUNK += [
    b"9" * 400,
    b" " * 3000,
    b"1" * 20_000,
    b"(g/0)",
    b"dt=0",
    b"10^99 g",
    b"\n0\n",
    b"\n400 0.02\n",
    b"Sa(0)",
    b"0 years",
]


def damaged_copies(content):
    original = content.encode() if isinstance(content, str) else content
    rng = random.Random(len(original))
    for _ in range(COPIES):
        data = original
        for _ in range(rng.randint(1, 3)):
            at = int(rng.random() ** 2 * len(data))
            lines = data.split(b"\n")
            line = rng.randrange(len(lines))
            data = rng.choice(
                [
                    data[:at] + rng.choice(JUNK) + data[at + rng.choice([0, 1, 5, 30]) :],
                    data[:at] + rng.choice(JUNK) + data[at:],
                    data[:at],
                    b"\n".join(lines[:line] + lines[line : line + 1] * rng.choice([0, 2]) + lines[line + 1 :]),
                ]
            )
        yield data


def read_records(files):
    with contextlib.suppress(InputError):
        for record in Library.read({"records": Records(files=files, units="g")}, Path()).summaries("records"):
            assert 0 < record.pga < np.inf and 0 < record.dt <= 0.1


@pytest.mark.parametrize("write", record_files.FORMATS)
def test_records(write):
    for data in damaged_copies(write(noise(1, 100))):
        Path("gm.txt").write_bytes(data)
        read_records("gm.txt")


@pytest.mark.parametrize(
    "content", ["name,dt\ngm,0.01\n", "0.01\n", '{"gm": 0.01}', "\n".join(map(str, np.arange(100) / 100))]
)
def test_lists_beside_records(content):
    Path("set").mkdir()
    np.savetxt("set/gm.txt", noise(1, 100))
    for data in damaged_copies(content):
        Path("set/dt.txt").write_bytes(data)
        read_records("set")


def test_archives():
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.AT2"), record_files.peer(noise(1, 10)))
    for data in damaged_copies(content.getvalue()):
        Path("set.zip").write_bytes(data)
        read_records("set.zip")


@pytest.mark.parametrize(
    "content",
    [
        "Sa (m/s2),PoE in 50 years (%)\n1,50\n2,10\n4,2\n",
        "annual rates\nlevel (g);PGA;SA(1.0)\n0,1;0,01;0,02\n0,2;0,002;0,003\n0,4;1e-4;2e-4\n",
        "Sa,0.1,0.2,0.4\nrate,0.01,0.002,0.0001\n",
        "period,Sa,return period\n0.2,0.1,50\n0.2,0.3,500\n1,0.1,90\n1,0.3,900\n",
        "#,\"investigation_time=50.0, imt='SA(1.0)'\"\nlon,lat,poe-0.1,poe-0.2\n1,2,0.5,0.1\n",
        json.dumps({"response": [{"metadata": {"imt": "PGA", "xvals": [1, 2]}, "data": [{"yvals": [0.1, 0.01]}]}]}),
    ],
    ids=range(6),
)
def test_hazards(content):
    for data in damaged_copies(content):
        Path("hazard.csv").write_bytes(data)
        with contextlib.suppress(InputError):
            for _, curve in read_hazard(Path("hazard.csv"), None, None):
                assert np.isfinite([curve.log_im, curve.log_rate]).all()


@pytest.mark.parametrize(
    "content",
    [
        "GM,Sa (g),drift (%),is_collapse\na,0.2,1,0\na,0.4,,1\nb,0.2,0.5,0\nb,0.4,2,0\n",
        "Sa,n,fraction collapsed\n0.2,10,0.1\n0.4,10,0.5\n",
        "DCR\nSa,GM1,GM2,GM3\n0.2,0.5,0.6,0.7\n0.4,1.1,inf,\n",
        "record,0.2,0.4,0.6\na,1,2,3\nb,2,3,4\nc,1,1,C\n",
        "record,Sa_c,censored\na,0.5,0\nb,>2,1\n",
    ],
    ids=range(5),
)
def test_results(content):
    for data in damaged_copies(content):
        Path("results.csv").write_bytes(data)
        for kind in ("cloud", "msa", "ida"):
            with contextlib.suppress(InputError):
                assert np.isfinite(read_results(kind, Path("results.csv"), ColumnChoice()).im).all()


def test_studies():
    study = "name: a\nrecords: {files: x, units: G}\nmodels:\n  a: {type: SDOF, period: '1', yield_sa: 1, height: 3}\n"
    for data in damaged_copies(study + "limit_states: {b: {drift: 0.02}}\nprocedures: {cloud: {}}\n"):
        Path("study.yaml").write_bytes(data)
        with contextlib.suppress(InputError):
            assert load_study(Path("study.yaml")).models
