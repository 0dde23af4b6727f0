"""Verdicts, costs and hazards of whole studies of oscillators."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from studies import ELASTIC, SDOF, at2, carry_out, elastic_capacity, noise, write_study

from fragilis import InputError

FAST = {"max_step": 0.02}
HAZARD = {"k0": 1e-4, "k": 2.5}
COSTS = {"repair": {"moderate": {"cost": 1e6}}, "discount_rate": 0.03}
ANNUITY = -math.expm1(-0.03 * 50) / 0.03


def elastic_rate(drift, k0=1e-4, **oscillator):
    return k0 * elastic_capacity(drift, **oscillator) ** -2.5


def test_an_extrapolation_does_not_pass_whatever_the_order():
    """No record yields this oscillator, so the cloud does not see its falling branch."""
    brittle = SDOF | {"yield_sa": 1.2, "height": 12.0, "softening": {"ductility": 1.2, "slope": 0.5}, "hardening": 0}
    keys = {"models": {"osc": brittle}, "limit_states": {"severe": {"drift": 0.08}}, "hazard": HAZARD, "solver": FAST}
    keys |= {"risk": {"safety": {"severe": {"return_period": 200_000}}}}
    alone = carry_out(write_study(count=10, **keys))["risk"].squeeze()
    assert (alone["dcfd_passes"], alone["passes"], alone["safe"], alone["safety"]) == (1, 0, 0, "undecided")
    assert "`ida`" in alone.attrs["verdict"]
    procedures = [("cloud", {}), ("ida", {"start": 1.0, "runs": 3, "tolerance": 0.1})]
    first, second = (
        carry_out(write_study(count=10, procedures=dict(order), **keys))["risk"]
        for order in (procedures, procedures[::-1])
    )
    assert first.attrs["verdict"] == second.attrs["verdict"]
    assert "disagree beyond their bands" in first.attrs["verdict"]
    assert (first["decided_by"].item(), first["safe"].item()) == ("ida", 0)


def test_a_worse_state_that_is_cheaper_to_repair_still_happens():
    states = {"moderate": {"drift": 0.02}, "severe": {"drift": 0.03}}
    repair = {"moderate": {"cost": 100, "time": 0.1}, "severe": {"cost": 99, "time": 2.0}}
    costs = {"initial": {"osc": 0}, "repair": repair, "downtime": 500, "discount_rate": 0.03}
    risk = carry_out(write_study(models={"osc": ELASTIC}, limit_states=states, hazard=HAZARD, costs=costs))["risk"]
    moderate, severe = elastic_rate(0.02), elastic_rate(0.03)
    outage = -np.expm1(-0.03 * np.array([0.1, 2.0])) / 0.03
    expected = ANNUITY * 500 * outage @ [moderate - severe, severe]
    assert risk["cost"].sel(life=50, part="downtime").item() == pytest.approx(expected, rel=0.01)


def test_one_unnamed_hazard_cannot_choose_between_periods():
    models = {"soft": ELASTIC, "stiff": ELASTIC | {"period": 0.5}}
    keys = {"models": models, "costs": COSTS | {"initial": {"soft": 0, "stiff": 80_000}}, "count": 3}
    risk = carry_out(write_study(hazard=HAZARD, **keys))["risk"]
    assert (risk["choice"], risk["supported"].sum()) == ("", 0)
    assert all("names no period" in flags for flags in risk["flags"].values.ravel())
    each = {"models": {"soft": HAZARD, "stiff": HAZARD | {"k0": 2e-3}}}
    risk = carry_out(write_study(hazard=each, **keys))["risk"]
    expected = [elastic_rate(0.02), elastic_rate(0.02, 2e-3, period=0.5)]
    assert risk["rate"].values.ravel() == pytest.approx(expected, rel=0.01)
    assert risk["choice"] == "soft"
    assert "That is not settled" in risk.attrs["verdict"]


def test_one_component_against_a_geometric_mean_hazard():
    """The second component is a quarter of the first, so their geometric mean is half of it."""
    rows = ["file,file2"]
    for seed in range(3):
        for name, factor in (("a", 1), ("b", 0.25)):
            Path(f"{name}{seed}.AT2").write_text(at2(factor * noise(seed, peak=0.2 * (seed + 1))))
        rows.append(f"a{seed}.AT2,b{seed}.AT2")
    Path("pairs.csv").write_text("\n".join(rows))
    keys = {"models": {"osc": ELASTIC}, "hazard": HAZARD | {"component": "geometric_mean"}}
    records, matching = {"table": "pairs.csv", "components": "first"}, {"component": "geometric_mean"}
    assert "that of one component" in carry_out(write_study(records=records, **keys))["risk"]["flags"].item()
    results = carry_out(write_study(records=records, intensity=matching, **keys))
    assert "component" not in results["risk"]["flags"].item()
    assert results["fragility"]["median"].item() == pytest.approx(elastic_capacity(0.02) / 2, rel=0.01)
    with pytest.raises(InputError, match="no single partner"):
        carry_out(write_study(records={"files": "a0.AT2"}, intensity=matching, **keys))


def test_the_confidence_at_collapse_is_in_intensity_terms_and_warnings_reach_the_exports():
    keys = {"limit_states": {"collapse": {"collapse": True}}, "hazard": HAZARD, "solver": FAST}
    keys |= {"risk": {"safety": {"collapse": {"return_period": 5000}}}}
    results = carry_out(write_study(count=4, procedures={"ida": {"start": 0.5, "runs": 3}}, **keys), report=True)
    fit, risk = results["fragility"].squeeze(), results["risk"].squeeze()
    margin = math.log(risk["capacity_im"] / risk["demand_im"]) / math.hypot(0.25, 0.25)
    assert risk["confidence"] == pytest.approx((1 + math.erf(margin / math.sqrt(2))) / 2)
    assert fit["median_lower"] < fit["median"] < fit["median_upper"]
    assert "only 4 capacities" in (results.root / "exports/ida.xml").read_text()
    assert "only 4 capacities" in json.loads((results.root / "exports/ida.json").read_text())["osc"]["Comments"]
