"""The user's own suites, with their scale factors, as people and selection tools write them."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm
from studies import ELASTIC, at2, carry_out, elastic_capacity, noise, write_records, write_study

from fragilis.errors import InputError
from fragilis.findings import collected_findings
from fragilis.fitting.posterior import Priors
from fragilis.fitting.stripes import fragility_by_record
from fragilis.jobs.designs import SavedDesign
from fragilis.motions.catalogue import find_records
from fragilis.motions.intensity import spectrum
from fragilis.motions.record import Record
from fragilis.plan.plan import make_plan
from fragilis.study.records import Records, StripeTable, Suite

PEAKS = [0.1 * 12 ** (seed * 0.618 % 1) for seed in range(6)]
SA = [spectrum(Record("", 0.02, noise(seed, peak=peak)), [1.0])[0] for seed, peak in enumerate(PEAKS)]
BUILDING = """
import openseespy.opensees as ops

ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.node(1, 0.0, 0.0, 0.0)
ops.node(2, 0.0, 0.0, 4.0, "-mass", 1.0, 1.0, 0.0, 0.0, 0.0, 0.0)
ops.fix(1, 1, 1, 1, 1, 1, 1)
ops.fix(2, 0, 0, 1, 1, 1, 1)
ops.uniaxialMaterial("Elastic", 1, 160.0)
ops.uniaxialMaterial("Elastic", 2, 30.0)
ops.element("twoNodeLink", 1, 1, 2, "-mat", 1, 2, "-dir", 2, 3, "-orient", 0.0, 0.0, 1.0, 1.0, 0.0, 0.0)
ops.rayleigh(0.5, 0.0, 0.0, 0.0)
"""
STRIPES = {0.2: [0, 1, 2], 0.25: [1, 2, 3, 4], 0.3: [4, 5]}


def rows(suite, kind=Suite):
    return [(row.record, row.scale, row.stripe) for row in find_records(kind(**suite), Path()).rows]


def study_of(suites, **keys):
    msa = {"suites": suites} | ({"levels": keys.pop("levels")} if "levels" in keys else {})
    return write_study(records=None, models={"osc": ELASTIC}, procedures={"msa": msa}, **keys)


def write_table(heading="level,file,scale", factor=1.0, unit=1.0):
    lines = [f"{unit * at},motions/r{i:02}.AT2,{factor * at / SA[i]:.5f}" for at, of in STRIPES.items() for i in of]
    Path("suites.csv").write_text("\n".join([heading, *lines]))
    return {"table": "suites.csv"}


def test_each_record_runs_at_its_factor_and_counts_at_its_stripe():
    """The factors overshoot by 4%. An elastic oscillator's drift follows the Sa that they give, and not the level."""
    study = study_of(write_table("Sa level (m/s2),File Name,Scale Factor", factor=1.04, unit=9.80665))
    assert make_plan(study).analyses == 9
    msa = carry_out(study)["msa"].squeeze()
    assert msa["level"].values == pytest.approx(list(STRIPES))
    assert [[name for name in row if name] for row in msa["record"].values] == [
        [f"r{i:02}" for i in of] for of in STRIPES.values()
    ]
    assert msa["scale"].values[2, :2] == pytest.approx([1.04 * 0.3 / SA[i] for i in (4, 5)], abs=1e-5)
    assert msa["dcr"].mean("slot").values == pytest.approx(1.04 * msa["level"] / elastic_capacity(0.02), rel=0.01)
    assert list(msa["exceeded"].values) == [0, 4, 2]
    before = make_plan(study).stamps
    write_table("Sa level (m/s2),File Name,Scale Factor", factor=1.2, unit=9.80665)
    assert make_plan(study).stamps != before
    with pytest.raises(InputError, match=r"has a median Sa\(T1\) of 0.24 g"):
        carry_out(study)


@pytest.mark.parametrize(
    ("table", "keys", "said"),
    [
        ({"factor": 2}, {}, "the suite for 0.2 g has a median Sa.T1. of 0.4 g"),
        ({"heading": "PGV (cm/s),file,scale"}, {}, "is of PGV, but the measure is Sa"),
        ({"heading": "Sa(2.0),file,scale"}, {}, r"is of Sa\(2 s\)"),
        ({"heading": "level (g),file,scale"}, {"intensity": "pgv"}, "a unit of acceleration, but PGV is in m/s"),
        ({"heading": "stripe,file,scale"}, {}, "give their 3 intensities as `levels`"),
        ({"heading": "group,file,scale"}, {}, "needs one column `level`"),
        ({"heading": "level,file,scaling"}, {}, "name the column 'scaling' 'scale'"),
        ({"factor": -1}, {}, "suites.csv, line 2: scale is -"),
        ({}, {"levels": [0.2, 0.25, 0.4]}, "unlike `levels`"),
    ],
)
def test_suites_that_cannot_be_meant_are_refused_before_any_analysis(table, keys, said):
    with pytest.raises(InputError, match=said):
        carry_out(study_of(write_table(**table), **keys))
    assert not list(Path().glob("results/tiny/work/**/*.jsonl"))


def write_ezgm(folder, seeds, level):
    """Scaled already, in g, under the same names on every stripe."""
    (folder := Path(folder)).mkdir()
    for seed in seeds:
        np.savetxt(folder / f"RSN{seed}_ACC.txt", noise(seed, peak=PEAKS[seed]) * level / SA[seed], fmt="%1.5e")
    (folder / "GMR_names.txt").write_text("".join(f"RSN{seed}_ACC.txt\n" for seed in seeds))
    np.savetxt(folder / "GMR_dts.txt", [0.02] * len(seeds), fmt="%.5f")
    np.savetxt(folder / "GMR_sf_used.txt", [level / SA[seed] for seed in seeds], fmt="%1.5f")
    return {"files": str(folder), "scale_factors": True}


def test_records_that_a_tool_has_scaled_run_as_they_are_and_are_known_for_one_motion():
    suites = [write_ezgm(f"poe-{level}", seeds, level) for level, seeds in STRIPES.items()]
    study = study_of(suites, levels=list(STRIPES))
    runs = carry_out(study)["analyses"]
    assert (runs["scale"] == 1).all()
    assert runs["sa"].values == pytest.approx([level for level, of in STRIPES.items() for _ in of], rel=1e-4)
    same = SavedDesign(make_plan(study), "osc", "msa").design.details["same_motion"]
    assert same == {"RSN1_ACC@2": "RSN1_ACC", "RSN2_ACC@2": "RSN2_ACC", "RSN4_ACC@3": "RSN4_ACC"}


def test_the_pairs_of_ezgm_and_haselrec():
    Path("e").mkdir()
    Path("h").mkdir()
    for at, name in enumerate("dcba"):
        np.savetxt(f"e/{name}.txt", noise(at))
        np.savetxt(f"h/GMR_time_scaled_acc_{at // 2 + 1}_{at % 2 + 1}.txt", np.c_[0.01 * np.arange(400), noise(at)])
    lists = {"H1_names": "d.txt\r\nb.txt", "H2_names": "c.txt\na.txt\n", "dts": "0.01\n0.005", "SF": "1.5"}
    for name, text in lists.items():
        Path(f"e/GMR_{name}.txt").write_text(text)
    Path("h/x_summary_selection.txt").write_text("level = 1\nnum recID magnitude scale_factor\n1 9 6.5 2\n2 nan 7 3\n")
    found = find_records(Suite(files="e/*.txt", scale_factors=True), Path())
    assert sorted(found.recordings) == [["b", "a"], ["d", "c"]] and {row.scale for row in found.rows} == {1.5}
    assert [entry.read().dt for entry in found.entries] == [0.005, 0.005, 0.01, 0.01]
    found = find_records(Suite(files="h"), Path())
    assert list(map(len, found.recordings)) == [2, 2]
    assert found.entries[2].read().metadata == {"scale_factor": 3, "magnitude": 7}
    Path("e/GMR_dts.txt").write_text("0.01\n0.01\n0.01")
    with pytest.raises(InputError, match=r"GMR_dts\.txt: holds 3 numbers for 2 records"):
        rows({"files": "e"})


def write_search():
    Path("peer").mkdir()
    heading = "Record Sequence Number, Scale Factor, Initial-search Scale Factor"
    lines = [f"{heading}, Horizontal-1 Acc. Filename, Horizontal-2 Acc. Filename"]
    for number, factor in ((6, 1.25), (15, 0.5)):
        lines.append(f"{number}, {factor}, 9, RSN{number}_A.AT2, RSN{number}_B.AT2")
        for at, component in enumerate("AB"):
            Path(f"peer/RSN{number}_{component}.AT2").write_text(at2(noise(number + at)))
    Path("peer/_SearchResults.csv").write_text("\n".join(lines))


def test_the_factors_of_a_peer_search_are_applied_only_when_asked_for():
    write_search()
    with collected_findings() as notes:
        assert rows({"files": "peer", "components": "first"}) == [("RSN15_A", None, None), ("RSN6_A", None, None)]
    assert notes[-1].code == "suite-rescaled"
    assert [scale for _, scale, _ in rows({"files": "peer", "scale_factors": True})] == [0.5, 0.5, 1.25, 1.25]
    runs = carry_out(write_study(records={"files": "peer", "scale_factors": True}))["analyses"]
    assert runs["pga"].values == pytest.approx([0.15, 0.15, 0.375, 0.375])
    with pytest.raises(InputError, match="r00, r01, r02 and 3 more came with none"):
        find_records(Records(files="motions", scale_factors=True), Path())


def test_a_table_picks_records_by_number_name_or_file():
    write_search()
    Path("a.csv").write_text("poe,RSN,SF\n0.02,6,2.0\n0.1,6,1.0\n0.1,RSN15_B,3.0\n")
    assert rows({"table": "a.csv", "files": "peer", "components": "first"}, StripeTable) == [
        *(("RSN15_B", 3.0, -0.1), ("RSN6_A", 1.0, -0.1), ("RSN6_A", 2.0, -0.02))
    ]
    columns = (
        "Record Number \t Scale Factor (H) \t Scale Factor (V) \t File Name Dir. 1 \t File Name Dir. 2 \t URL 1 \n"
    )
    Path("b.dat").write_text(
        f"To get these, search. \n \n{columns}1 \t   1.70 \t 9 \t X\\RSN6_A.AT2 \t RSN6_B.AT2 \t u\n"
    )
    assert rows({"table": "b.dat", "files": "peer"}) == [("RSN6_A", 1.7, None), ("RSN6_B", 1.7, None)]
    Path("c.csv").write_text("record,scale\n953,2\nRSN960-2,3\n")
    assert rows({"table": "c.csv", "source": "fema-p695"}) == [("RSN953-1", 2.0, None), ("RSN960-2", 3.0, None)]
    for text, said in (
        ("7", "line 2: no record of the set has the PEER number"),
        ("6\n6", "line 3: RSN6_A is on this"),
    ):
        Path("d.csv").write_text(f"record\n{text}\n")
        with pytest.raises(InputError, match=said):
            rows({"table": "d.csv", "files": "peer"})


def test_a_peer_search_picks_its_suite_from_a_common_folder():
    write_search()
    lines = Path("peer/_SearchResults.csv").read_text().splitlines()
    other = (
        f" -- Summary --\n{lines[0]}\n6, 3.5, 9, RSN6_B.AT2, RSN6_A.AT2\n\nPeriod (sec), Target\n0.1, 1, 2, 3, 4, 5\n"
    )
    Path("searchResults12.csv").write_text(other)
    suite = {"table": "searchResults12.csv", "files": "peer"}
    assert rows(suite | {"scale_factors": True, "components": "first"}) == [("RSN6_B", 3.5, None)]
    assert [scale for _, scale, _ in rows(suite)] == [None, None]
    with pytest.raises(InputError, match=r"searchResults12\.csv: no record of the set has the PEER number"):
        rows({"table": "searchResults12.csv", "source": "fema-p695"})
    Path("peer/old_SearchResults.csv").write_text(other)
    assert len(rows({"files": "peer"})) == 4
    with pytest.raises(InputError, match="give it different scale factors"):
        rows({"files": "peer", "scale_factors": True})


@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("File Name Dir. 1 , File Name Dir. 2", " , ", ["RSN6_A", "RSN6_B"]),
        ("File Name Dir. 1 , File Name Dir. 2", "OLD/X.AT2 , OLD/Y.AT2", ["RSN6_A", "RSN6_B"]),
        ("Component Number , File Name", "2 , OLD/Y.AT2", ["RSN6_B"]),
        ("URL , File Name", "u , KOBE\\K-90.AT2", ["RSN6_KOBE_K-90"]),
    ],
)
def test_a_selection_is_found_by_its_peer_numbers_where_its_file_names_are_not_the_download_s(columns, cells, expected):
    write_search()
    if "KOBE" in cells:
        Path("peer/RSN6_KOBE_K-90.AT2").write_text(at2(noise(30)))
    Path("out.dat").write_text(
        f"Record Number , Record Sequence Number , Scale Factor , {columns}\n1 , 6 , 1.5 , {cells}\n"
    )
    assert rows({"table": "out.dat", "files": "peer"}) == [(name, 1.5, None) for name in expected]


def test_a_component_is_not_guessed():
    write_search()
    Path("peer/_SearchResults.csv").unlink()
    Path("out.csv").write_text("RSN,Component Number,File Name\n6,2,OLD/Y.AT2\n")
    with pytest.raises(InputError, match="no record of the set is named 'Y'"):
        rows({"table": "out.csv", "files": "peer"})


def test_files_of_one_name_in_a_folder_for_each_stripe():
    write_records(Path("low"), 1)
    write_records(Path("high"), 1)
    Path("t.csv").write_text("level,file\n0.1,low/r00.AT2\n0.2,high\\r00.AT2\n")
    assert rows({"table": "t.csv"}, StripeTable) == [("low_r00", None, 0.1), ("high_r00", None, 0.2)]


@pytest.mark.parametrize("pool", [24, 60, 10_000])
def test_the_band_holds_the_truth_however_far_the_stripes_share_records(pool):
    """Each stripe draws its records from a pool, and a record has one capacity on all of them."""
    rng, levels, sizes = np.random.default_rng(pool), np.geomspace(0.5, 2, 5), [12, 20, 20, 20, 16]
    held = []
    for _ in range(100):
        n = np.zeros((pool, len(levels)))
        for stripe, size in enumerate(sizes):
            n[rng.choice(pool, size, replace=False), stripe] = 1
        exceeded = n * (np.exp(0.4 * rng.standard_normal(pool))[:, None] <= levels)
        fit = fragility_by_record(levels, n, exceeded, Priors(samples=200), rng)
        (low, high), band = fit.median_interval(0.9), fit.band(np.array([0.6]), 0.9).ravel()
        held.append((low <= 1 <= high, band[0] <= norm.cdf(np.log(0.6) / 0.4) <= band[1]))
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.09)  # three standard errors


def test_under_a_3d_model_each_recording_of_a_suite_runs_both_ways_round():
    Path("building.py").write_text(BUILDING)
    write_records(Path("motions"), 6)
    pairs = [f"motions/r0{n}.AT2,motions/r0{n + 3}.AT2" for n in range(3)]
    Path("pairs.csv").write_text("\n".join(["file,file2", *pairs]))
    Path("suite.csv").write_text("\n".join(["file,file2", *pairs[:2]]))
    spectrum = {"scenarios": [{"magnitude": 7, "distance": 20, "vs30": 400}], "size": 2, "max_scale": 50}
    procedures = {
        "own": {"type": "msa", "levels": [0.2], "suites": {"table": "suite.csv"}},
        "matched": {"type": "msa", "levels": [0.2], "conditional_spectrum": spectrum},
    }
    model = {"type": "script", "file": "building.py", "units": {"length": "m", "force": "kN"}}
    results = carry_out(write_study(records={"table": "pairs.csv"}, models={"a": model}, procedures=procedures))
    for label in procedures:
        stripe = results[label].squeeze()
        scales = dict(zip(stripe["record"].values, stripe["scale"].values))
        assert len(scales) == 4 and stripe["spectrum"].notnull().all()
        assert scales == {"+".join(name.split("+")[::-1]): scale for name, scale in scales.items()}
