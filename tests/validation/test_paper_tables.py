"""The Van Nuys examples against the source's tables, and the tables that `make paper` makes of the retrofits."""

import importlib

import pytest
from studies import REPOSITORY, SDOF, carry_out, write_study

from fragilis.models.rc.frame import frame_blueprint
from fragilis.study.load import load_study

RETROFIT = load_study(REPOSITORY / "config/van-nuys/retrofit.yaml")


@pytest.fixture
def comparison(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY / "paper")
    return importlib.import_module("comparison")


def test_the_longitudinal_columns_have_the_strengths_of_table_2_1(comparison):
    rows = {row["column"]: row for row in frame_blueprint(RETROFIT.models["bare"])[1]}
    for name, (vy, vn, _, _) in comparison.published.TABLE_2_1.items():
        assert rows[name]["vn"] == pytest.approx(vn, rel=0.02)
        assert rows[name]["vy"] == pytest.approx(vy, rel=0.1)


def test_the_retrofit_that_is_chosen_is_the_cheapest_that_passes(comparison):
    """Oscillators stand in for the frames. A taller one takes more shaking to reach a drift."""
    heights = dict.fromkeys(RETROFIT.models, 2.0) | {"jacket-a": 30.0, "wall": 30.0}
    study = RETROFIT.model_dump(mode="json", exclude_unset=True)
    results = carry_out(
        write_study(
            count=5,
            models={name: SDOF | {"height": height} for name, height in heights.items()},
            limit_states={"IO": {"drift": 0.01}, "LS": {"drift": 0.02}, "CP": {"drift": 0.03}},
            procedures=study["procedures"] | {"cloud": {}},
            **{key: study[key] for key in ("hazard", "risk", "costs")},
        )
    )
    tables = {table.name: table.frame for table in comparison.retrofit_tables({"retrofit": results.root})}
    assert list(tables["table-choices"]["cheapest that passes DCFD"]) == ["jacket-a", "jacket-a"]
    assert list(tables["table-choices"]["cheapest that passes DCFD, published"]) == ["frp-d", "jacket-a"]
    assert list(tables["table-periods"]["T1 (s)"]) == pytest.approx([1.0] * 9)
    checks = tables["table-6.5"].query("procedure == 'adaptive' and verdict == 'pass'")
    assert set(checks["model"]) == {"jacket-a", "wall"}
    assert len(tables["table-6.4"]) == 9 * 3 * 2


def test_stiffer_slip_springs_explain_the_period_of_the_bare_frame(monkeypatch, worker):
    monkeypatch.syspath_prepend(REPOSITORY / "paper")
    changes = importlib.import_module("periods").CHANGES
    modelled, stiffer = (
        worker.ask({"task": "survey", "blueprint": changes[name](RETROFIT.models["bare"])})["layout"]["period"]
        for name in ("as modelled", "bar-slip springs twice as stiff")
    )
    assert modelled > 1.1 * 1.17
    assert stiffer == pytest.approx(1.17, rel=0.03)
