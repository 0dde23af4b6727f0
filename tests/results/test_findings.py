"""A finding goes from where it arises to every place where the numbers that it bears on are shown."""

import json

import pandas as pd
import pytest
from studies import FRAME, RECOMMENDED, carry_out, write_study

from fragilis.procedures.variables import findings_in

SPECTRUM = {"tb": 0.15, "tc": 0.5, "td": 2.0}


def study(**frame):
    keys = {
        "records": None,
        "models": {"frame": FRAME | RECOMMENDED | frame},
        "limit_states": {"LS": {"drift": 0.01}},
        "procedures": {"in2": {"spectrum": SPECTRUM, "cov": 0.4}},
        "hazard": {"k0": 1e-7, "k": 2.5},
        "risk": {"safety": {"LS": {"return_period": 475}}},
        "losses": {"ratios": {"LS": 0.5}},
    }
    return write_study(count=0, **keys)


def test_a_doubt_about_the_model_reaches_the_files_the_verdict_the_first_screen_and_the_exports():
    results = carry_out(study(), report=True)
    for name in ("in2", "fragility", "risk", "losses"):
        (finding,) = (each for each in findings_in(results[name]["findings"].values) if each.code == "joint-shear")
        assert (finding.level, finding.subject) == ("unsupported", "models.frame")
        assert results[name]["supported"].item() == 0
        assert finding.problem in results[name]["flags"].item()
    assert results["risk"]["check"].item() == "undecided" and finding.problem in results["risk"].attrs["verdict"]
    first_screen = (results.root / "report.html").read_text().split("<nav")[0]
    assert "would fail in shear" in first_screen and "No warning bears" not in first_screen
    for export in ("in2.xml", "in2.vulnerability.xml", "in2.json"):
        assert "[unsupported, joint-shear]" in (results.root / "exports" / export).read_text()
    assert json.loads((results.root / "exports/in2.json").read_text())["frame"]["Findings"][0]["code"] == "joint-shear"
    table = pd.read_csv(results.root / "tables/findings.csv", index_col="code")
    assert table.loc["joint-shear", "level"] == "unsupported"


def test_with_the_engineer_s_word_the_same_frame_passes():
    assert carry_out(study(checked_apart=["joint-shear"]))["risk"]["check"].item() == "pass"


@pytest.mark.parametrize(("years", "level"), [({475: 0.05, 2475: 0.1}, "unsupported"), ({10: 0.2, 10**6: 9.0}, None)])
def test_a_rate_that_is_mostly_extrapolated_is_not_supported(years, level):
    keys = {"records": None, "limit_states": {"a": {"drift": 0.06}}, "hazard": {"return_periods": years}}
    risk = carry_out(write_study(count=0, procedures={"in2": {"spectrum": SPECTRUM, "cov": 0.4}}, **keys))["risk"]
    levels = {each.code: each.level for each in findings_in(risk["findings"].values)}
    assert levels.get("extrapolated-hazard") == level
    assert risk["supported"].item() == (level is None)
