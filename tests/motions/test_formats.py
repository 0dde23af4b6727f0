import contextlib
from pathlib import Path

import numpy as np
import pytest
import record_files as files
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import at2, noise

from fragilis.errors import InputError
from fragilis.findings import collected_findings
from fragilis.motions.catalogue import find_records
from fragilis.study.records import Records

MOTION = noise(1) - noise(1).mean()


def read(content, name="motion", **defaults):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return [entry.read() for entry in find_records(Records(files=name, **defaults), Path()).entries]


def assert_is(record, motion):
    assert record.dt == files.DT
    np.testing.assert_allclose(record.acceleration, motion, rtol=5e-4, atol=1e-5)


@pytest.mark.parametrize("write", files.FORMATS)
@pytest.mark.parametrize(("end", "encoding"), [("\n", "ascii"), ("\r\r\n", "utf-8-sig"), ("\r", "utf-16")])
def test_a_format_is_recognised_by_its_content(write, end, encoding):
    (record,) = read(write(MOTION).replace("\n", end).encode(encoding))
    assert_is(record, MOTION)


@pytest.mark.parametrize("write", files.FORMATS)
@settings(max_examples=12)
@given(st.integers(0, 999), st.integers(100, 199), st.floats(0.01, 3))
def test_any_motion_comes_back(write, seed, points, peak):
    motion = noise(seed, points, peak)
    assert_is(read(write(motion - motion.mean()))[0], motion - motion.mean())


@given(st.sampled_from(files.COUNTED), st.floats(0, 1))
def test_a_file_cut_anywhere_is_refused_or_whole(write, share):
    text = write(MOTION)
    lines = text[: int(share * len(text))].split("\n")[:-1]
    with contextlib.suppress(InputError):
        assert_is(read("\n".join(lines))[0], MOTION)


@given(st.sampled_from(files.FORMATS), st.floats(0, 1), st.integers(0, 40), st.binary(max_size=6))
def test_damage_never_gives_a_traceback_or_a_nan(write, share, lost, junk):
    data = write(MOTION[:100]).encode()
    at = int(share**2 * len(data))
    with contextlib.suppress(InputError):
        assert np.isfinite(read(data[:at] + junk + data[at + lost :])[0].acceleration).all()


def test_a_file_of_several_channels_yields_the_horizontal_ones():
    with collected_findings() as notes:
        first, third = read(files.csmip(MOTION, ("90 DEG", "UP", "360 DEG")), "site.V2")
    assert (first.name, third.name) == ("site_chan1", "site_chan3")
    assert_is(third, 3 * MOTION)
    assert [(finding.code, finding.subject) for finding in notes] == [("passed-over", "site.V2")]


def test_cosmos_channels_are_told_apart_by_their_azimuths():
    first, third = read(files.cosmos(MOTION, (90, 400, 360)), "site.V2c")
    assert (first.name, third.name) == ("site_chan1", "site_chan3")
    assert_is(third, 3 * MOTION)


@pytest.mark.parametrize(
    ("content", "name", "advice"),
    [
        (b"000001D ABC    HNEXX\x07\xd0" + bytes(500), "miniSEED", "ObsPy"),
        (bytes(304) + b"\x06\0\0\0" + bytes(132) + b"-12345  " * 24, "SAC", "ObsPy"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5", "two columns"),
        (b"MATLAB 5.0 MAT-file" + bytes(99), "MATLAB", "writematrix"),
        (b"\x1f\x8b\x08" + bytes(99), "gzip", "unpack"),
        (b"*****\nARCHIVO ESTANDAR DE ACELERACION:\n", "UNAM ASA", "gmprocess"),
        (b"Uncorrected Accelerogram Data\n\nChan  1: 90 Deg\n", "CSMIP V1", "V2"),
        (files.cosmos(MOTION, kind="Raw acceleration counts").encode(), "COSMOS V0", "V2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_refused_by_its_name(content, name, advice):
    with pytest.raises(InputError, match=f"^motion: the {name}.* is not read; .*{advice}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (at2(MOTION, quantity="VELOCITY TIME SERIES IN UNITS OF CM/S"), "holds velocity"),
        (at2(MOTION, quantity="DISPLACEMENT TIME HISTORY IN UNITS OF CM"), "holds displacement"),
        (files.esm(MOTION, "VELOCITY"), "holds velocity"),
        (files.smc(MOTION, "4 DISPLACEMENT"), "holds displacement"),
        (files.two_columns(MOTION).replace("Acceleration (g)", "Velocity (cm/s)"), "holds velocity"),
        (at2(MOTION, component="UP"), "vertical"),
        (files.esm(MOTION, stream="HNZ"), "vertical"),
        (files.knet(MOTION, "U-D"), "vertical"),
        (at2(MOTION).replace("   400", "   450"), "states 450 points, but the file holds 400"),
        (at2(MOTION).replace("   400", "   200"), "states 200 points, but the file holds 400"),
        (files.two_columns(MOTION).replace("\n1.00,", "\n1.004,"), "uneven time steps"),
        (at2(np.where(np.arange(400) == 77, np.nan, MOTION)), "line 20 holds NaN"),
        (at2(0 * MOTION), "every value is zero"),
        (at2(MOTION, dt=5), "the time step is 5 s"),
        ("\n".join(files.fields(MOTION, "f", 1)), "does not state its units"),
        ("in g\n" + "\n".join(files.fields(MOTION, "f", 1)), "does not state its time step"),
        ("\n".join(files.fields(MOTION, "12f", 3)[:-1]), "3 columns but no times"),
        ("", "empty"),
        ("Dear colleague,\nthe record follows.", "not a record"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"^motion: .*{cause}"):
        read(content)


def test_the_user_supplies_only_what_the_file_leaves_unsaid():
    assert_is(read("\n".join(files.fields(MOTION * 980.665, "f", 1)), units="cm/s2", dt=0.01)[0], MOTION)
    with collected_findings() as notes:
        assert_is(read(files.peer(MOTION), units="cm/s2", dt=0.005)[0], MOTION)
    assert len(notes) == 2


@pytest.mark.parametrize("factor", [981, 1 / 981])
def test_an_implausible_peak_warns_about_units(factor):
    with collected_findings() as notes:
        read(at2(MOTION * factor))
    assert [finding.code for finding in notes] == ["implausible-peak"]
