"""Records in text files that people lay out themselves."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from record_files import fields
from studies import G, noise

from fragilis.errors import InputError
from fragilis.findings import collected_findings
from fragilis.motions.catalogue import find_records
from fragilis.study.records import Records
from fragilis.units import IN_G

MOTION = noise(1, peak=0.29)
EAST, UP = noise(2, peak=0.2), noise(3, peak=0.1)
TIMES = 0.02 * np.arange(400)


def entries(name, **keys):
    return find_records(Records(files=name, **keys), Path()).entries


def read(content, name="gm.txt", units="g", dt=None, **keys):
    """The records, and the findings on them."""
    if content is not None:
        Path(name).write_text(content)
    with collected_findings() as notes:
        return [entry.read() for entry in entries(name, units=units, dt=dt, **keys)], notes


def column(head, values=MOTION, layout=".6f", per_line=1):
    return "\n".join([*head.splitlines(), *fields(values, layout, per_line)]) + "\n"


def table(head, *columns, separator=" "):
    return "\n".join([*head.splitlines(), *(separator.join(f"{v:.6f}" for v in row) for row in zip(*columns))])


def assert_are(records, motions, dt=0.02):
    assert [record.dt for record in records] == [pytest.approx(dt)] * len(motions)
    for record, motion in zip(records, motions):
        np.testing.assert_allclose(record.acceleration, motion, atol=2e-5)


@pytest.mark.parametrize(
    "head",
    [
        "400\n0.02",
        "0.02\n400",
        "400 0.02",
        "0.02,400",
        "400\t0.02\t0.29",
        "1\n2.000000e-02",
        "0.02",
        "Station 4\n400\n0.02\nvalues follow",
        "400\n0.02\n8.0\n0.29",
        "4.0000e+02\n2.0000e-02",
        "0.020000",
        "0\n0.02",
        "980.665\n0.02",
        "400 0.0200 40",
        "400 0.02 0 0 0",
    ],
)
@pytest.mark.parametrize("per_line", [1, 5])
@pytest.mark.parametrize("dt", [None, 0.02])
def test_numbers_above_the_samples_are_not_samples(head, per_line, dt):
    content = column(head, MOTION, " .6f" if per_line == 1 else "11.6f", per_line)
    is_counted = "400" in head or "e+02" in head
    if not is_counted and dt is None:
        with pytest.raises(InputError, match=r"may mean a step of 0\.02 s. If it does, give `steps: header`"):
            read(content)
    assert_are(read(content, dt=dt, steps=None if is_counted or dt else "header")[0], [MOTION])


@pytest.mark.parametrize("head", ["400\n0.02", "400", "1\n0.02"])
def test_they_are_found_among_samples_that_are_as_large(head):
    motion = np.roll(MOTION, 50)
    assert_are(read(column(head, motion * G * 100, ".2f"), units="cm/s2", dt=0.02)[0], [motion])


def test_a_first_sample_that_looks_like_a_step_is_kept_if_the_count_needs_it():
    (record,), _ = read(column("400", np.append(0.02, MOTION[1:] * 100), ".2f"), units="cm/s2", dt=0.02)
    assert (len(record.acceleration), record.acceleration[0]) == (400, 0.02 * IN_G["cm/s2"])


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("2.5\n0.02", "2.5 is neither their number nor a step"),
        ("1940", "1940 is neither"),
        ("0.01", "may mean a step of 0.01 s"),
        ("500\n0.02", "500 is neither their number"),
    ],
)
def test_a_number_that_cannot_be_accounted_for_is_named(head, cause):
    with pytest.raises(InputError, match=cause):
        read(column(head), dt=0.02)


@given(st.integers(0, 9999), st.integers(0, 399), st.sampled_from([".2f", ".5f", ".4e", "g", ""]), st.booleans())
def test_no_sample_is_taken_for_a_header_wherever_the_record_starts(seed, start, layout, in_gal):
    unit = "cm/s2" if in_gal else "g"
    values = np.roll(noise(seed), start) / IN_G[unit]
    (record,), _ = read(text := column("", values, layout), units=unit, dt=0.02)
    assert record.acceleration.tolist() == [float(word) * IN_G[unit] for word in text.split()]


@pytest.mark.parametrize(
    "head",
    [
        "SAMPLING INTERVAL (sec) : 0.02",
        "Time Increment (s)  : 0.020",
        "# sample rate: 50 Hz",
        "SampleRate(Hz): 50",
        "Sampling frequency = 50",
        "fs=50",
        "400 0.02 NPTS DT",
        "0.02  ! dt",
        "The time interval between samples is 0.02 s",
        "50 samples per second",
        "400 points at equal spacing of 0.02 sec",
        "values at 0.02 sec intervals",
        "Δt = 0,02 s",
        "delta_t: 20 ms",
        "dt [msec] = 20",
        "dt = 1/50",
        "time_interval,0.02",
        "Sampling period is 0.02 s",
    ],
)
def test_a_step_in_other_words_overrules_the_given_one(head):
    records, notes = read(column(head), dt=0.01)
    assert_are(records, [MOTION])
    assert [finding.code for finding in notes] == ["own-step"]


def test_a_step_in_other_words_leaves_a_given_one_that_agrees():
    """Stored analyses are keyed by the step that the user gave."""
    assert read(column("sampling rate: 256 Hz"), dt=0.003906)[0][0].dt == 0.003906


@pytest.mark.parametrize(
    ("head", "per_g"),
    [
        ("Units of data are sec and g/10", 10),
        ("acceleration (0.1 g)", 10),
        ("Acceleration in tenths of g", 10),
        ("accel [%g]", 100),
        ("UNITS: G/100", 100),
        ("acc (mg)", 1000),
        ("Acc (x1e-3 g)", 1000),
        ("IN UNITS OF G x 10^-3\nNPTS= 400, DT= 0.02", 1000),
        ("units = milli-g", 1000),
        ("Acceleration (10^-3 g)", 1000),
        ("unit: 0.01 gal", G * 1e4),
        ("acc_cm_s2", G * 100),
        ("Acceleration cm/sec/sec", G * 100),
        ("a (m s-2)", G),
        ("acceleration (m·s⁻²)", G),
        ("Units: inches/sec^2", G / 0.0254),
        ("加速度（cm/s²）", G * 100),
        ("Vs30 (m/s): 400\ndepth (km): 10\nUnits: gal", G * 100),
        (f"PGA VALUES (gal) : {0.29 * G * 100:.3f}", G * 100),
        ("in g (1 g = 981 cm/s2)", 1),
    ],
)
def test_a_stated_unit_overrules_the_given_one(head, per_g):
    assert_are(read(column(head, MOTION * per_g), dt=0.02)[0], [MOTION])


@pytest.mark.parametrize(
    "head", ["Units: furlongs", "Scale factor = 2.4", "recorded as cm/s2 once", "PGA = 0.60 g", "multiply by 0.01"]
)
def test_a_unit_that_the_header_puts_in_doubt_is_asked_for_until_a_table_gives_it(head):
    with pytest.raises(InputError, match=r"may not be in g as it stands.*its own `units` in a table"):
        read(column(head), dt=0.02)
    Path("t.csv").write_text("file,units,dt\ngm.txt,g,0.02")
    assert_are([find_records(Records(table="t.csv"), Path()).entries[0].read()], [MOTION])


@pytest.mark.parametrize(("per_g", "units"), [(981, "g"), (1, "cm/s2")])
def test_a_given_unit_that_no_earthquake_fits_is_refused(per_g, units):
    with pytest.raises(InputError, match=r"its peak would be .* Correct `units` or --units"):
        read(column("", MOTION * per_g), units=units, dt=0.02)


@pytest.mark.parametrize(
    ("head", "name"),
    [
        ("El Centro 0.005", "gm.txt"),
        ("Paso de tiempo: 0.005", "gm.txt"),
        ("时间间隔：0.005", "gm.txt"),
        ("Abtastrate 200 Hz", "gm.txt"),
        ("Duration (s): 2.0", "gm.txt"),
        ("", "gm_dt0p005.txt"),
    ],
)
def test_a_step_that_the_file_puts_in_doubt_is_asked_for(head, name):
    with pytest.raises(InputError, match=r"may mean a step of 0\.005 s"):
        read(column(head), name, dt=0.02)
    assert_are(read(None, name, dt=0.005)[0], [MOTION], 0.005)
    assert_are(read(None, name, steps="header")[0], [MOTION], 0.005)
    assert_are(read(None, name, dt=0.02, steps="none")[0], [MOTION], 0.02)


@pytest.mark.parametrize(
    "head", ["RSN2218_CHICHI.02_HWA007E", "Station 17, run 3", "band-pass 0.02 to 25 Hz", "PGA = 0.29 g", "M 6.9, 5 km"]
)
def test_other_numbers_in_a_header_change_nothing(head):
    records, findings = read(column(head), dt=0.005)
    assert_are(records, [MOTION], 0.005)
    assert not findings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (column("") + "-1.0\n", "point 401 is a lone spike"),
        (column("NUMBER OF DATA : 900"), "states 900 points"),
        (table("time (s),acc (g)\nn/a,0.001", TIMES[1:], MOTION[1:], separator=","), "the first row should hold only"),
    ],
    ids=["end marker", "cut short", "damaged first row"],
)
def test_a_number_too_many_or_too_few_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, dt=0.02)


@pytest.mark.parametrize(
    ("content", "holds"),
    [
        (table("Period (s)\tPSA (g)", TIMES, 0.4 + np.abs(MOTION)), "a response spectrum"),
        (table("", TIMES, 0.4 + np.abs(MOTION)), "a response spectrum"),
        (table("T (s),Sa (g)", TIMES, 0.4 + np.abs(MOTION), separator=","), "a response spectrum"),
        (table("freq real", TIMES, MOTION), "a response spectrum"),
        (column("", TIMES), "a list of times"),
        (column("", np.abs(MOTION) + 0.1), "a list or table"),
        (table("RSN scale M epsilon", *np.abs([MOTION, EAST, UP]) + 1, MOTION), "a list or table"),
        (table("time (s),x (cm/s)", TIMES, MOTION, separator=","), "velocity"),
        (table("t [s]\tu [mm]", TIMES, MOTION, separator="\t"), "displacement"),
        (column("Units: m/s"), "velocity"),
        (column("dt = 0.02 s; units: kine"), "velocity"),
        (column("units: counts"), "an instrument's raw counts"),
        (column("Component: UP"), "a vertical"),
        (column("Kobe, vertical acceleration"), "a vertical"),
        (table("time acc_z", TIMES, MOTION), "a vertical"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_horizontal_accelerogram_is_refused(content, holds):
    with pytest.raises(InputError, match=f"^gm.txt: holds {holds}"):
        read(content, dt=0.02)


def test_a_pulse_is_a_record():
    pulse = np.append(0.3 * np.sin(np.linspace(0, np.pi, 50)), np.zeros(50))
    assert_are(read(column("", pulse), dt=0.02)[0], [pulse])


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (table("time UD NS EW", TIMES, UP, MOTION, EAST), ["NS", "EW"]),
        (table("t (s);ax (g);ay (g);az (g)", TIMES, MOTION, EAST, UP, separator=";"), ["ax", "ay"]),
        (table("Time,L,V,T\ns,g,g,g", TIMES, MOTION, UP, EAST, separator=","), ["L", "T"]),
        (table("dt = 0.02\n  N-S   E-W   U-D", MOTION, EAST, UP), ["N-S", "E-W"]),
        (table("step time H1 H2", np.arange(400), TIMES, MOTION, EAST), ["H1", "H2"]),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_components_in_columns_become_a_pair(content, names):
    Path("gm.txt").write_text(content)
    first, second = entries("gm.txt", units="g")
    assert [first.name, second.name] == [f"gm_{name}" for name in names]
    assert first.recording == second.recording
    assert_are([first.read(), second.read()], [MOTION, EAST])


@given(st.integers(0, 999), st.integers(4, 10), st.sampled_from([" ", "\t", ","]))
def test_columns_are_never_interleaved_and_wrapped_lines_never_split(seed, width, separator):
    motions = [noise(seed + k, peak=0.1 * (k + 1)) for k in range(width)]
    head = separator.join(f"EQ{k}" for k in range(width))
    assert_are(read(table(head, *motions, separator=separator), dt=0.02)[0], motions)
    with pytest.raises(InputError, match=f"has {width} columns but no times and no headings"):
        read(table("", *motions, separator=separator), dt=0.02)
    assert_are(read(None, dt=0.02, columns=head.replace(separator, ","))[0], motions)
    wrapped = noise(seed, 60 * width)
    title = " ".join(["word"] * width)
    assert_are(read(table(title, *wrapped.reshape(-1, width).T, separator=separator), dt=0.02)[0], [wrapped])


def test_lines_that_do_not_show_which_way_time_runs_are_asked_about():
    humming = 0.5 * MOTION + 0.05 * (-1.0) ** np.arange(400)
    with pytest.raises(InputError, match=r"--columns.* give wrapped there"):
        read(column("", humming, "10.6f", 8), dt=0.02)
    assert_are(read(None, dt=0.02, columns="wrapped")[0], [humming])


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (table("", TIMES, MOTION, EAST), "time,X,Y"),
        (table("", TIMES, MOTION, UP, EAST), "time,NS,UD,EW"),
        (table("time ch1 ch2 ch3", TIMES, UP, MOTION, EAST), "time,UD,NS,EW"),
    ],
    ids=range(3),
)
def test_components_that_may_be_vertical_are_asked_about(content, columns):
    with pytest.raises(InputError, match=r"which of its . columns of samples are horizontal.*--columns"):
        read(content)
    assert_are(read(None, columns=columns)[0], [MOTION, EAST])
    assert len({entry.recording for entry in entries("gm.txt", columns=columns)}) == 1


def test_a_record_of_more_lines_than_are_split_at_once_is_read_whole(monkeypatch):
    monkeypatch.setattr("fragilis.motions.formats._MOST_LINES", 2100)
    motion = noise(5, 3333)
    assert_are(read(column("dt = 0.02", motion) + "end\n")[0], [motion])
    with pytest.raises(InputError, match="line 3001 holds NaN"):
        read(column("dt = 0.02", np.where(np.arange(3333) == 2999, np.nan, motion)))


def test_velocity_and_displacement_beside_the_acceleration_are_known_by_being_its_integrals():
    velocity = np.cumsum(MOTION) * 0.02 * G * 100
    records, notes = read(table("", TIMES, MOTION, velocity, np.cumsum(velocity) * 0.02))
    assert_are(records, [MOTION])
    assert records[0].name == "gm" and [finding.code for finding in notes] == ["passed-over"] * 2


def test_columns_of_records_may_have_text_beside_them():
    rows = table("", MOTION, EAST, separator=",").replace("\n", ",checked\n")
    assert_are(read(f"EQ1,EQ2,remark\n{rows}", dt=0.02)[0], [MOTION, EAST])


def test_a_spreadsheet_may_have_records_of_unequal_length():
    book = openpyxl.Workbook()
    book.active.append(["Time (s)", "Kobe (g)", "Friuli (gal)", "remark"])
    for row in range(400):
        book.active.append([TIMES[row], MOTION[row], EAST[row] * G * 100 if row < 300 else None, "checked"])
    book.save("gm.xlsx")
    records, _ = read(None, "gm.xlsx", units=None)
    assert [record.name for record in records] == ["gm_Kobe", "gm_Friuli"]
    assert_are(records, [MOTION, EAST[:300]])


@pytest.mark.parametrize(
    "content",
    [
        table("time_ms acc", TIMES * 1000, MOTION),
        table("acc,time", MOTION, TIMES, separator=","),
        table("", *np.c_[TIMES, MOTION].reshape(-1, 8).T),
        table("", *np.c_[TIMES, MOTION]),
        table("400 0.02", TIMES, MOTION),
        table("units are g\nNPTS= 400, DT= 0.02", TIMES, MOTION),
    ],
    ids=["milliseconds", "times last", "pairs along lines", "two lines", "count and step", "PEER's header"],
)
def test_times_may_be_laid_out_in_other_ways(content):
    assert_are(read(content)[0], [MOTION])


@pytest.mark.parametrize(
    ("dt", "layout"),
    [
        (0.0025, ".3f"),
        (1 / 512, ".3f"),
        (0.005, ".4g"),
        (0.0025, ".4g"),
        (0.005, ".2f"),
        (1 / 128, ".2f"),
        (0.025, ".2f"),
    ],
)
def test_rounded_times_give_the_exact_step(dt, layout):
    motion = noise(4, 6001)
    (record,), _ = read("".join(f"{i * dt:{layout}} {v:.6f}\n" for i, v in enumerate(motion)))
    assert record.dt == pytest.approx(dt, rel=1e-12)


@given(st.sampled_from([(0.01, ".2f"), (0.0025, ".3f"), (0.02, ".4g")]), st.integers(1, 398))
def test_a_missing_row_is_not_taken_for_rounding(times, lost):
    dt, layout = times
    with pytest.raises(InputError, match="uneven time steps"):
        read("".join(f"{i * dt:{layout}} {v:.6f}\n" for i, v in enumerate(MOTION) if i != lost))


@pytest.mark.parametrize(
    ("content", "units", "dt", "digest"),
    [
        ("a title\n" + "0.1 -0.2 0.15 0.05 -0.1\n" * 4, "m/s2", 0.01, "8813ffdd0ff4c1fe31e097b7095c22a8"),
        (
            "".join(f"{i / 256:.3f};{(-1) ** i * i}\n" for i in range(300)),
            "cm/s2",
            None,
            "d8a38c579d8251f767f51a55731f368c",
        ),
        ("12 0.005\n" + "1.5D-1\n-.25\n" * 6, "in/s2", None, "bc0995893c79ac18722d746bc0a64e14"),
    ],
    ids=["wrapped", "rounded times", "count and step"],
)
def test_records_keep_the_digests_that_key_their_analyses_in_the_first_release(content, units, dt, digest):
    Path("gm.txt").write_text(content)
    Path("t.csv").write_text(f"file,units,dt\ngm.txt,{units},{dt or ''}")
    record = find_records(Records(table="t.csv"), Path()).entries[0].read()
    assert (record.name, record.digest) == ("gm", digest)
