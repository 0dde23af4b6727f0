"""One small study with losses and an added dispersion, from its file to its exports."""

import csv
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import special
from studies import ELASTIC, SDOF, carry_out, elastic_capacity, rules_to_run, write_study

from fragilis.errors import InputError
from fragilis.plan.plan import make_plan

K0, K, ADDED = 1e-4, 2.5, math.hypot(0.3, 0.2)
DRIFTS, RATIOS = {"light": 0.004, "heavy": 0.012}, {"light": 0.1, "heavy": 0.7}
STICK = {"type": "capacity", "file": "curve.csv", "storeys": 2, "height": 3.0}
KEYS = {
    "count": 10,
    "intensity": {"type": "sa", "period": 1.0},
    "models": {"elastic": ELASTIC, "two <storeys>": STICK},
    "limit_states": {state: {"drift": drift} for state, drift in DRIFTS.items()},
    "procedures": {"ida": {"levels": [0.01, 0.03, 0.06, 0.12, 0.25]}},
    "hazard": {"k0": K0, "k": K, "component": "arbitrary"},
    "added_dispersion": {"modelling": 0.3, "building_to_building": {"elastic": 0.2, "two <storeys>": 0.0}},
    "losses": {"ratios": RATIOS, "cov": 0.3, "value": 2e6, "demands": True},
}
NRML = "{http://openquake.org/xmlns/nrml/0.5}"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("losses"))
        Path("curve.csv").write_text("0.02,0.1\n0.05,0.11\n0.08,0.05\n")
        return carry_out(write_study(**KEYS), report=True)


def exact_curves(im):
    """An elastic oscillator has one capacity under every record, so all of its dispersion is the added one."""
    return np.array([special.ndtr(np.log(im / elastic_capacity(drift)) / ADDED) for drift in DRIFTS.values()])


def exact_rates(beta):
    return np.array([K0 * elastic_capacity(drift) ** -K * math.exp((K * beta) ** 2 / 2) for drift in DRIFTS.values()])


def test_the_added_dispersion_is_in_the_curves_and_rates_and_is_shown_apart(results):
    curves, risk = (results[name].sel(model="elastic", procedure="ida") for name in ("fragility", "risk"))
    assert curves["probability"].values == pytest.approx(exact_curves(curves["im"].values), abs=0.005)
    assert curves["beta_analysed"].values == pytest.approx([0, 0], abs=0.005)
    assert list(curves["beta_added_building_to_building"]) == [0.2, 0.2]
    assert risk["rate"].values == pytest.approx(exact_rates(ADDED), rel=0.01)
    assert risk["rate_analysed"].values == pytest.approx(exact_rates(0.0), rel=0.01)
    drift = risk["drift_rate_closed_form"].sel(drift_level=0.01, method="nearest")
    assert float(drift) == pytest.approx(K0 * elastic_capacity(0.01) ** -K * math.exp((K * ADDED) ** 2 / 2), rel=0.02)
    stick = results["fragility"].sel(model="two <storeys>", procedure="ida")
    assert stick["beta"].values == pytest.approx(np.hypot(stick["beta_analysed"].values, 0.3), rel=1e-3)


def test_the_losses_are_those_of_the_closed_form(results):
    losses = results["losses"].sel(model="elastic", procedure="ida")
    assert losses["loss_ratio"].values == pytest.approx([0.1, 0.6] @ exact_curves(losses["im"].values), abs=0.003)
    assert float(losses["annual_loss"]) == pytest.approx(2e6 * exact_rates(ADDED) @ [0.1, 0.6], rel=0.01)
    area = np.trapezoid(losses["loss_rate"], losses["loss_level"]) + 0.001 * float(losses["loss_rate"][0])
    assert area == pytest.approx(float(losses["annual_loss_ratio"]), rel=0.01)


def test_losses_carry_the_intervals_and_the_flags_of_their_rates(results):
    losses, risk = (results[name].sel(procedure="ida") for name in ("losses", "risk"))
    for end in ("lower", "upper"):
        assert losses[f"annual_loss_ratio_{end}"].values == pytest.approx(
            risk[f"rate_{end}"].values @ [0.1, 0.6], rel=0.01
        )
    assert list(losses["supported"]) == list(risk["supported"].min("limit_state"))
    flag = risk["flags"].sel(model="elastic", limit_state="light").item().splitlines()[0]
    assert f"light: {flag}" in losses["flags"].sel(model="elastic").item()


def test_the_exports_hold_the_added_dispersion_and_say_so(results):
    model = ElementTree.parse(results.root / "exports/ida.vulnerability.xml").find(f"{NRML}vulnerabilityModel")
    im, mean, cov = (np.array(row.text.split(), dtype=float) for row in model.find(f"{NRML}vulnerabilityFunction"))
    light, heavy = exact_curves(im)
    std = np.sqrt(1.09 * (0.01 * (light - heavy) + 0.49 * heavy) - (0.1 * light + 0.6 * heavy) ** 2)
    assert mean == pytest.approx(0.1 * light + 0.6 * heavy, abs=0.003)
    assert mean * cov == pytest.approx(std, abs=0.003)
    assert "modelling 0.3, building-to-building 0.2" in model.findtext(f"{NRML}description")
    assert "WARNING" in model.findtext(f"{NRML}description")
    with (results.root / "exports/ida.csv").open() as file:
        assert float(next(csv.DictReader(file))["LS1-Theta_1"]) == pytest.approx(ADDED, rel=0.002)


def test_a_stripe_s_demands_are_exported_without_its_collapses(results):
    with (results.root / "exports/ida.elastic.demands-2.csv").open() as file:
        headings, units, *rows = csv.reader(file)
    assert headings == ["", "1-PFA-0-1", "1-PFA-1-1", "1-PID-1-1", "1-RID-1-1", "1-SA_1.00-0-1"]
    assert units == ["Units", "g", "g", "unitless", "unitless", "g"]
    _, ground, roof, drift, _, sa = np.array(rows, dtype=float).T
    runs = results["analyses"]
    assert ground == pytest.approx(runs["pga"].values[(runs["model"] == "elastic") & (runs["im"] == 0.03)], rel=1e-5)
    assert (roof, sa) == (pytest.approx([0.03] * 10, rel=0.03), pytest.approx([0.03] * 10))
    assert drift == pytest.approx([0.03 / elastic_capacity(1.0)] * 10, rel=0.005)

    losses, collapsed = results["losses"], (runs["model"] == "two <storeys>") & (runs["status"] == "collapsed")
    top = losses.isel(stripe=-1)
    assert (top["stripe_records"], top["stripe_collapses"]) == (10, collapsed.sum())
    assert (losses["demand_stripe"] == top["stripe"]).sum() == 10 - collapsed.sum() < 10


def test_a_change_to_the_losses_or_the_dispersion_repeats_no_analysis(results, monkeypatch):
    monkeypatch.chdir(results.root.parents[1])
    assert not rules_to_run(write_study(**KEYS))
    changed = KEYS | {"losses": {"ratios": {"heavy": 1.0}}, "added_dispersion": {"modelling": 0.1}}
    assert (
        {"assess_risk"}
        < rules_to_run(write_study(**changed))
        <= {"check", "reduce", "collect", "assess_risk", "write_report"}
    )
    Path("curve.csv").write_text("0.02,0.1\n0.05,0.12\n")
    assert "analyse" in rules_to_run(write_study(**KEYS))


def test_without_a_hazard_there_is_a_vulnerability_and_a_state_without_a_curve_gives_none():
    states = {"light": {"drift": 1e-4}, "collapse": {"collapse": True}}
    losses = {"ratios": {"light": 0.1, "collapse": 1.0}}
    keys = {"limit_states": states, "losses": losses, "collapse": {"drift": 0.1}}
    results = carry_out(write_study(models={"osc": ELASTIC}, **keys), report=True)
    assert results["losses"]["loss_ratio"].isnull().all()
    assert "There is no loss, since collapse has no curve" in results["losses"]["flags"].item()
    assert "annual_loss_ratio" not in results["losses"]
    assert not (results.root / "exports/cloud.vulnerability.xml").exists()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"losses": {"ratios": {"light": 10, "heavy": 70}}}, "0.2 is 20%"),
        ({"losses": {"ratios": {"light": 0.5, "heavy": 0.2}}}, "falls from 0.5 for light"),
        ({"losses": {"ratios": {"lihgt": 0.1}}}, "did you mean 'light'"),
        ({"losses": {"ratios": {"heavy": 0.95}, "cov": 0.3}}, "less than 0.229"),
        ({"losses": {"ratios": {"heavy": 1.0}, "cov": {"heavy": 0.1}}}, "must have 0"),
        ({"losses": {"ratios": RATIOS, "value": {"other": 1.0}}}, "losses.value names 'other'"),
        ({"losses": {}}, "give `ratios`"),
        ({"losses": {"demands": True}, "procedures": {"ida": {}}}, "fixed intensities"),
        ({"losses": {"demands": True}, "solver": {"speed": "fast"}}, "withholds"),
        ({"added_dispersion": {"modelling": 30}}, "1.5"),
        ({"added_dispersion": {"modelling": {}}}, "lacks the model 'osc'"),
    ],
)
def test_wrong_keys_are_refused_before_any_analysis(keys, cause):
    plain = {key: KEYS[key] for key in ("limit_states", "procedures")}
    with pytest.raises(InputError, match=r"study\.yaml") as error:
        make_plan(write_study(count=1, models={"osc": SDOF}, **plain | keys))
    assert cause in str(error.value)


def test_the_interval_of_the_dispersion_holds_any_curves_within_the_bands(results):
    curves, losses = (results[name].sel(model="two <storeys>", procedure="ida") for name in ("fragility", "losses"))
    lower, upper = curves["probability_lower"].values, curves["probability_upper"].values
    for shares in np.random.default_rng(0).integers(3, size=(20, 2, 1)) / 2:
        light, heavy = lower + shares * (upper - lower)
        light = np.maximum(light, heavy)
        std = np.sqrt(1.09 * (0.01 * (light - heavy) + 0.49 * heavy) - (0.1 * light + 0.6 * heavy) ** 2)
        assert (losses["loss_ratio_std_lower"] - 0.002 <= std).all()
        assert (std <= losses["loss_ratio_std_upper"] + 0.002).all()
