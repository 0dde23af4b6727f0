"""Tables in many layouts and wordings must give the fit of the same numbers as arrays."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis import InputError, fit_cloud, fit_msa
from fragilis.cli.fit import print_fit
from fragilis.table_fits.columns import ColumnChoice
from fragilis.table_fits.figure import draw_fits
from fragilis.table_fits.fits import FitChoice, fit_table
from fragilis.table_fits.hazard import HazardChoice
from fragilis.table_fits.layouts import read_results

RNG = np.random.default_rng(0)
IM = np.exp(RNG.normal(-0.5, 0.7, 40)).round(3)
DRIFT = (0.03 * IM * np.exp(RNG.normal(0, 0.3, 40))).round(5)
COLLAPSED = DRIFT > 0.04
LEVELS, EXCEEDED = np.array([0.2, 0.4, 0.6, 0.9, 1.3]), np.array([0, 4, 10, 16, 19])
CAPACITIES = np.exp(RNG.normal(-0.4, 0.25, 12)).round(3)
RECORDS = [f"GM{i}" for i in range(12)]
DCR = LEVELS[:, None] / CAPACITIES
"""Straight IDA curves, a column each, which cross 1 at the capacities."""


def text(head, *columns):
    return "\n".join([*head.splitlines(), *(",".join(map(str, row)) for row in zip(*columns))])


def fit(*arguments, **keys):
    (only,) = fit_groups(*arguments, **keys)
    return only


def fit_groups(kind, content, thresholds=(), hazard=None, period=None, **columns):
    columns |= {role: columns[role].split("+") for role in ("demand", "collapsed", "group") if role in columns}
    Path("results.csv").write_text(content)
    if hazard:
        levels = np.geomspace(0.001, 30, 9)
        Path("hazard.csv").write_text(text(hazard[0], levels * hazard[1], 1e-4 * levels**-2))
    choice = HazardChoice(Path("hazard.csv") if hazard else None, period=period)
    return fit_table(kind, Path("results.csv"), ColumnChoice(**columns), thresholds, choice)


def assert_same(fitted, expected):
    curve = fitted.limits[0].fragility
    assert (curve.median, curve.beta) == pytest.approx((expected.median, expected.beta), rel=1e-6)


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("is_collapse", 1, 0),
        ("Collapse?", "Yes", "No"),
        ("collapseFlag", "TRUE", "FALSE"),
        ("has collapsed", "x", ""),
        ("C", 1.0, 0.0),
        ("no_collapse", 0, 1),
        ("status", "Collapse", "OK"),
        ("outcome", "collapsed", "no collapse"),
        ("collapse", "C", "NC"),
    ],
)
def test_a_collapse_flag_counts_in_any_usual_spelling(heading, yes, no):
    Path("t.csv").write_text(text(f"im,dcr,{heading}", IM, DRIFT / 0.02, [yes if c else no for c in COLLAPSED]))
    assert np.isinf(read_results("cloud", Path("t.csv"), ColumnChoice())[""].demand).tolist() == COLLAPSED.tolist()


@pytest.mark.parametrize("heading", ["converged", "Einsturz"])
def test_a_flag_that_may_mark_collapses_is_asked_about(heading):
    content = text(f"im,dcr,{heading}", IM, DRIFT / 0.02, ~COLLAPSED if heading == "converged" else COLLAPSED)
    with pytest.raises(InputError, match=f"give --collapsed '{heading}' if it does, or else --collapsed none"):
        fit("cloud", content)
    assert_same(fit("cloud", content, collapsed=heading), fit_cloud(IM, DRIFT / 0.02, COLLAPSED))
    assert_same(fit("cloud", content, collapsed="none"), fit_cloud(IM, DRIFT / 0.02))


def test_a_flag_that_has_nothing_to_do_with_the_demands_is_passed_over():
    assert_same(fit("cloud", text("im,dcr,pulse", IM, DRIFT / 0.02, [0, 1] * 20)), fit_cloud(IM, DRIFT / 0.02))


@pytest.mark.parametrize("demand", ["drift1+drift2", "drift2+drift1", "drift*"])
def test_of_several_demands_the_largest_counts_and_of_several_flags_any(demand):
    lower, odd = DRIFT * RNG.uniform(0.2, 0.9, 40), np.arange(40) % 2 == 1
    columns = np.where(odd, DRIFT, lower), np.where(odd, lower, DRIFT), COLLAPSED & odd, COLLAPSED & ~odd
    content = text("Sa,drift1,drift2,collapse1,collapse2", IM, *columns)
    fitted = fit("cloud", content, ["0.02"], demand=demand, collapsed="collapse1+collapse2")
    assert_same(fitted, fit_cloud(IM, DRIFT / 0.02, COLLAPSED))


def test_the_row_of_units_of_pelicun():
    content = text(",1-PFA-1-1,1-PID-1-1,1-SA_0.8-0-1\nUnits,inps2,unitless,inps2", range(40), IM, DRIFT, IM)
    fitted = fit("cloud", content, ["0.02"], demand="1-PID-1-1")
    assert_same(fitted, fit_cloud(IM, DRIFT / 0.02))
    assert fitted.unit.name == "in/s2"


def of_two_buildings(kind, heading):
    """The second is twice as strong."""
    if kind == "cloud":
        head, rows = "GM,Sa,dcr", [(range(40), factor * IM, DRIFT / 0.02) for factor in (1, 2)]
    elif kind == "stripes":
        head, rows = "Sa,n,exceeded", [(LEVELS, [20] * 5, counts) for counts in (EXCEEDED, EXCEEDED // 2)]
    elif kind == "capacities":
        head, rows = "GM,collapse Sa", [(RECORDS, factor * CAPACITIES) for factor in (1, 2)]
    else:
        head = "GM,Sa,dcr"
        rows = [(np.tile(RECORDS, 5), LEVELS.repeat(12), DCR.ravel() / factor) for factor in (1, 1.3)]
    named = [text("", [name] * len(columns[0]), *columns) for name, columns in zip(("old", "new"), rows)]
    return "\n".join([f"{heading},{head}", *named]), [text(head, *columns) for columns in rows]


@pytest.mark.parametrize(
    ("kind", "layout"),
    [("cloud", "cloud"), ("msa", "runs"), ("msa", "stripes"), ("ida", "runs"), ("ida", "capacities")],
)
def test_each_group_gets_the_curve_that_it_has_alone(kind, layout):
    pooled, alone = of_two_buildings(layout, "Building ID")
    fits = fit_groups(kind, pooled)
    assert [one.group for one in fits] == ["old", "new"]
    for fitted, content in zip(fits, alone):
        assert_same(fitted, fit(kind, content).limits[0].fragility)
    unheaded = of_two_buildings(layout, "edificio")[0]
    with pytest.raises(InputError, match="give --group 'edificio' for a curve for each, or --group none"):
        fit_groups(kind, unheaded)
    assert_same(fit_groups(kind, unheaded, group="edificio")[1], fits[1].limits[0].fragility)
    if (kind, layout) != ("ida", "runs"):  # a record cannot have two curves
        assert fit(kind, pooled, group="none").group == ""
    assert len(draw_fits(fits).axes) in (2, 4)


def test_a_folder_with_a_file_for_each_ida_curve():
    Path("curves").mkdir()
    Path("curves/README.txt").write_text("Made in 2020")
    Path("curves/plot.py").write_text("levels = [\n1, 2,\n3, 4]")
    for name, capacity, count in zip(RECORDS, CAPACITIES, [4, 5] * 6):
        Path(f"curves/{name}.csv").write_text(text("drift,Sa (g)", 0.02 * LEVELS[-count:] / capacity, LEVELS[-count:]))
    (fitted,) = fit_table("ida", Path("curves"), ColumnChoice(), ["0.02"], HazardChoice())
    curve, logs = fitted.limits[0].fragility, np.log(CAPACITIES)
    assert (curve.median, curve.beta) == pytest.approx((math.exp(logs.mean()), logs.std(ddof=1)), rel=1e-6)
    Path("curves/other.csv").write_text(text("drift (%),Sa (g)", LEVELS, LEVELS))
    with pytest.raises(InputError, match=r"other\.csv has .*'drift \(%\)'"):
        fit_table("ida", Path("curves"), ColumnChoice(), ["0.02"], HazardChoice())


def test_empty_cells_of_a_wide_table_are_asked_about_where_the_fit_depends_on_them():
    content = text("DCR\nSa," + ",".join(RECORDS), LEVELS, *np.where(DCR > 1, "", DCR.astype(str)).T)
    with pytest.raises(InputError, match="--blank collapse or --blank not-run"):
        fit("msa", content)
    assert fit("msa", content, blank="collapse").limits[0].fitted.exceeded.tolist() == (DCR > 1).sum(axis=1).tolist()
    beyond = text("DCR\nSa," + ",".join(RECORDS), LEVELS, *np.where(DCR > 1.9, "", DCR.astype(str)).T)
    assert fit("ida", beyond).limits[0].fragility.median == pytest.approx(np.exp(np.log(CAPACITIES).mean()))


@pytest.mark.parametrize(
    ("content", "threshold", "columns"),
    [
        (text("Sa(T1) [g],max drift", IM, DRIFT), "0.02", {}),
        (text("Sa(T1) [g],max drift", IM, DRIFT), "2%", {}),
        (text("RSN,MIDR (%),residual drift,PGA", range(40), DRIFT * 100, DRIFT / 9, IM), "2%", {}),
        (text("x,y,z", IM, IM * 2, DRIFT), "0.02", {"im": "x", "demand": "Z"}),
        (text("Sa,drift,event,site", IM, DRIFT, range(40), ["a"] * 40) + "\nTotal,9.2,0.3", "0.02", {}),
        (text("", DRIFT, IM), "0.02", {"im": "2", "demand": "1"}),
    ],
    ids=["ratio", "per cent", "others beside", "by name", "total", "by position"],
)
def test_a_demand_is_fitted_against_a_threshold(content, threshold, columns):
    assert_same(fit("cloud", content, [threshold], **columns), fit_cloud(IM, DRIFT / 0.02))


def test_several_thresholds_give_a_curve_each_and_are_drawn():
    fitted = fit("cloud", text("Sa,drift", IM, DRIFT), ["0.01,0.02", "3%"])
    expected = [fit_cloud(IM, DRIFT / threshold).median for threshold in (0.01, 0.02, 0.03)]
    assert [limit.fragility.median for limit in fitted.limits] == pytest.approx(expected)
    for line, median in zip(draw_fits([fitted]).axes[1].lines, expected, strict=True):
        assert np.interp(median, *line.get_data()) == pytest.approx(0.5, abs=0.005)


def runs_of_stripes():
    return np.repeat(LEVELS, 20), (np.arange(20) < EXCEEDED[:, None]).ravel().astype(int)


@pytest.mark.parametrize(
    "content",
    [
        text("Sa,num_gms,num_collapse", LEVELS, [20] * 5, EXCEEDED),
        text("IML,No. of records,No. of collapses", LEVELS, [20] * 5, EXCEEDED),
        text("Sa,no_gms,no_collapse", LEVELS, [20] * 5, EXCEEDED),
        text("Sa,Total number of ground motions,Ncol", LEVELS, [20] * 5, EXCEEDED),
        text("failures,total,PGA (g)", EXCEEDED, [20] * 5, LEVELS),
        text("stripe,Sa(T1),nGM,nCollapse", range(1, 6), LEVELS, [20] * 5, EXCEEDED),
        text("intensity,n_analyses,n_exceed,p_exceed", LEVELS, [20] * 5, EXCEEDED, EXCEEDED / 20),
        text("Sa,N,fraction collapsed", LEVELS, [20] * 5, EXCEEDED / 20),
        text("Sa,runs,exceeded (%)", LEVELS, [20] * 5, EXCEEDED * 5),
        text("Sa,collapses,survived", LEVELS, EXCEEDED, 20 - EXCEEDED),
        text("Sa,collapsed", *runs_of_stripes()),
        text("Sa,dcr", runs_of_stripes()[0], 0.5 + runs_of_stripes()[1]),
    ],
    ids=lambda content: content.split("\n")[0],
)
def test_stripes_are_counted_in_any_usual_spelling(content):
    assert_same(fit("msa", content), fit_msa(LEVELS, [20] * 5, EXCEEDED))


def ida_tables(capacities):
    dcr, names = LEVELS[:, None] / capacities, RECORDS[: len(capacities)]
    paired = [column for curve in dcr.T for column in (curve, LEVELS)]
    return [
        (text("Sa (g)," + ",".join(names), LEVELS, *dcr.T * 0.02), ["0.02"]),
        (text("DCR of each record\nSa," + ",".join(names) + ",median", LEVELS, *dcr.T, LEVELS), []),
        (text("record," + ",".join(map(str, LEVELS)), names, *dcr), ["1"]),
        (text("Sa," + ",".join(str(900 + i) for i in range(len(names))), LEVELS, *dcr.T), ["1"]),
        (text(",".join(f"{name} drift,{name} Sa" for name in names), *paired), ["1"]),
        (text("GM,Sa,IDR", np.tile(names, 5), np.repeat(LEVELS, len(names)), dcr.ravel() / 50), ["2%"]),
        (text("record,collapse Sa (g)", names, capacities), []),
        (text("RSN,Mw,Sa_col", range(len(names)), [6.5] * len(names), capacities), []),
        (text("gm_id,scale_factor,Mw,D5-95 (s),im_observed", names, *[capacities[::-1]] * 3, capacities), []),
        (text("record,capacity", names, capacities), []),
        (text("", capacities), []),
        (",".join(map(str, capacities)), []),
    ]


@pytest.mark.parametrize("layout", range(len(ida_tables(CAPACITIES))))
@settings(max_examples=4)
@given(st.lists(st.integers(250, 1250), min_size=4, max_size=12, unique=True))
def test_ida_in_any_layout_gives_the_moments_of_the_capacities(layout, thousandths):
    capacities = np.array(thousandths) / 1000
    curve = fit("ida", *ida_tables(capacities)[layout]).limits[0].fragility
    logs = np.log(capacities)
    assert (curve.median, curve.beta) == pytest.approx((math.exp(logs.mean()), logs.std(ddof=1)), rel=1e-6)


@pytest.mark.parametrize(
    "content",
    ["Sa_c\n0.5\n>2\n0.7", "Sa,censored\n0.5,0\n2,1\n0.7,0", "gm,Sa,collapsed\na,0.5,yes\nb,2,no\nc,0.7,yes"],
)
def test_a_capacity_may_be_a_lower_bound(content):
    Path("t.csv").write_text(content)
    capacities = read_results("ida", Path("t.csv"), ColumnChoice())[""]
    assert (capacities.im.tolist(), capacities.censored.tolist()) == ([0.5, 2, 0.7], [False, True, False])


@pytest.mark.parametrize(
    ("heading", "per_g"), [("im (m/s2)", 9.80665), ("Sa in gal", 980.665), ("Sa_%g", 100), ("im", 1)]
)
@pytest.mark.parametrize("hazard", [("Sa (g),annual rate", 1), ("Sa cm/s2,annual rate", 980.665)])
def test_the_rate_is_the_closed_form_whatever_the_units(heading, per_g, hazard):
    (limit,) = fit("msa", text(f"{heading},n,exceeded", LEVELS * per_g, [20] * 5, EXCEEDED), hazard=hazard).limits
    in_g = fit_msa(LEVELS, [20] * 5, EXCEEDED)
    assert limit.fragility.median == pytest.approx(in_g.median * per_g, rel=1e-5)
    assert limit.rate.value == pytest.approx(1e-4 * in_g.median**-2 * math.exp(2 * in_g.beta**2), rel=0.005)


def stripes(heading):
    return text(f"{heading},n,exceeded", LEVELS, [20] * 5, EXCEEDED)


def test_an_unknown_unit_matters_only_beside_a_hazard():
    assert_same(fit("msa", stripes("im (kN/t)")), fit_msa(LEVELS, [20] * 5, EXCEEDED))
    with pytest.raises(InputError, match="'kN/t' of the column"):
        fit("msa", stripes("im (kN/t)"), hazard=("Sa (g),rate", 1))


@pytest.mark.parametrize(
    ("kind", "content", "keys", "cause"),
    [
        ("cloud", text("Sa,max drift", IM, DRIFT), {}, "'max drift' need a threshold"),
        ("cloud", text("Sa,drift (%)", IM, DRIFT * 100), {"thresholds": ["0.02"]}, "as 2% or as 0.02%"),
        ("cloud", text("Sa,drift", IM, DRIFT), {"thresholds": ["0,02"]}, "one value or two"),
        ("cloud", text("Sa,PGA,dcr", IM, IM, DRIFT), {}, "'Sa', 'PGA' could each .* --im"),
        ("cloud", text("Sa,y", IM, DRIFT), {}, "no column of demands among 'Sa', 'y'"),
        ("cloud", text("Sa,y", IM, DRIFT), {"demand": "drift"}, "--demand is 'drift'"),
        ("cloud", "im,dcr,collapse\n1,1,0\n2,2,maybe\n3,3,1", {}, "line 3: collapse is 'maybe'"),
        ("cloud", "im,dcr,collapse\n1,1,FALSCH\n2,2,WAHR\n3,3,WAHR", {}, "line 2: collapse is 'FALSCH'"),
        ("cloud", text("im,dcr", IM, np.minimum(DRIFT / 0.02, 1.5)), {}, "the same largest demand, 1.5"),
        ("cloud", text("Sa,a (%),b", IM, DRIFT, DRIFT), {"demand": "2+3"}, "differ in their units"),
        ("cloud", "im,dcr\n1,1\n2,\n3,3", {}, "line 3: dcr is empty"),
        ("ida", text("Sa,drift 1,drift 2,storey 3", LEVELS, *DCR.T[:3]), {"thresholds": ["1"]}, "could each"),
        ("ida", text("Sa,response", LEVELS, DCR[:, 0]), {}, "no column of demands"),
        ("msa", text("Sa,n,DS1,DS2", LEVELS, [20] * 5, EXCEEDED, EXCEEDED), {}, "name it with --exceeded"),
        ("msa", stripes("Sa"), {"thresholds": ["1"]}, "the table has none"),
        ("msa", stripes("PGA"), {"hazard": ("Sa(1.0),rate", 1)}, "the table's intensity is PGA"),
        ("msa", stripes("Sa(0.3 s)"), {"hazard": ("Sa(1.0),rate", 1)}, r"the hazard is for Sa\(1 s\)"),
        ("msa", stripes("Sa(0.3 s)"), {"hazard": ("Sa,rate", 1), "period": 1.0}, "but --period is 1"),
        ("msa", stripes("Sa (m/s2)"), {"hazard": ("Sa,rate", 1)}, "the hazard states no unit"),
        ("msa", stripes("im (cm/s)"), {"hazard": ("level (g),rate", 1)}, "the table's intensities are in cm/s"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_what_is_not_evident_is_asked_for(kind, content, keys, cause):
    with pytest.raises(InputError, match=cause):
        fit(kind, content, **keys)


def test_cuts_are_demands_and_the_json_has_intervals_and_roles(capsys):
    Path("results.csv").write_text(text("Sa (g),drift", IM, DRIFT))
    how, no_hazard = FitChoice(lower_cut="0.8%", upper_cut="0.04"), HazardChoice(None)
    print_fit("cloud", Path("results.csv"), ColumnChoice(), ["0.02"], no_hazard, how, None, as_json=True)
    found, expected = json.loads(capsys.readouterr().out), fit_cloud(IM, DRIFT / 0.02, lower_cut=0.4, upper_cut=2)
    assert (found["median_lower"], found["median_upper"]) == pytest.approx(expected.median_interval())
    assert found["beta_lower"] < found["beta"] < found["beta_upper"]
    assert found["roles"] == np.select([DRIFT < 0.008, DRIFT > 0.04], ["left out", "bound"], "value").tolist()


def test_stripes_with_named_records_are_resampled_by_record():
    """More stripes add no records, so the interval cannot be narrower than that of the capacities themselves."""
    levels = np.geomspace(0.3, 1.3, 20)
    columns = np.tile(RECORDS, 20), levels.repeat(12), (levels[:, None] / CAPACITIES).ravel()
    (limit,) = fit("msa", text("record,im,dcr", *columns)).limits
    lower, upper = np.log(limit.fragility.median_interval())
    assert upper - lower > 2 * 1.96 * np.log(CAPACITIES).std() / math.sqrt(12)
