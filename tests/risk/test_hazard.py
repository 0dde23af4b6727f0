import json
import math
from pathlib import Path

import numpy as np
import pytest

from fragilis import InputError
from fragilis.risk.site import curve_for, site_curves
from fragilis.study.intensity import Intensity
from fragilis.study.risk import Hazard

IM = np.array([0.05, 0.1, 0.2, 0.4, 0.8, 1.6])
RATES = 1e-4 * IM**-2.0


def curve(text=None, name="hazard.csv", t1=1.0, measure="sa", **keys):
    if text is not None:
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
        keys["file"] = name
    return curve_for(site_curves(Hazard(**keys), Path()), Intensity(type=measure), t1)


def columns(head, im, values):
    return head + "".join(f"{x:.8g},{y:.10g}\n" for x, y in zip(im, values))


def openquake(imt="SA(1.0)", sites=1):
    lines = [f"#,,,\"generated_by='OpenQuake engine', kind='mean', investigation_time=50.0, imt='{imt}'\""]
    lines += ["lon,lat,depth," + ",".join(f"poe-{im:.7f}" for im in [*IM, 3.2])]
    poes = ([*-np.expm1(-50 * RATES * (site + 1)), 0.0] for site in range(sites))
    return "\n".join(lines + [f"{i}.0,5.0,0.0," + ",".join(f"{p:.9E}" for p in row) for i, row in enumerate(poes)])


def usgs_csv():
    rows = [f"{name},-118.0,34.0," + ",".join(map(str, [*RATES * k, 0])) for name, k in (("East", 3), ("West", 1))]
    return "\n".join(["name,lon,lat," + ",".join(map(str, [*IM, 3.2])), *rows])


def usgs_json():
    def entry(imt, factor):
        parts = (("Grid", 0.5), ("Total", 1))
        data = [{"component": c, "values": {"xs": list(IM * factor), "ys": list(RATES * k)}} for c, k in parts]
        return {"imt": {"value": imt}, "data": data}

    return json.dumps({"response": {"hazardCurves": [entry("PGA", 3), entry("SA0P5", 2), entry("SA2P0", 0.5)]}})


@pytest.mark.parametrize(
    "given",
    [
        {"k0": 1e-4, "k": 2.0},
        {"return_periods": {100: 0.1, 1600: 0.4}},
        {"return_periods": {100: 0.1, 400: 0.2, 1600: 0.4}},
        {"text": columns("", IM, RATES)},
        {"text": columns("", [*IM, 3.2, 6.4], [*RATES, 0, 0])},
        {"text": columns("annual rate,Sa (g)\n", RATES, IM)},
        {"text": columns("Sa (m/s2),return period\n", IM * 9.80665, 1 / RATES)},
        {"text": columns("Sa,PoE in 50 years\n", IM, -np.expm1(-50 * RATES))},
        {"text": columns("", IM, -np.expm1(-30 * RATES)), "years": 30},
        {"text": columns("Sa,return period\nm/s2,years\n", IM * 9.80665, 1 / RATES)},
        {"text": openquake()},
        {"text": openquake().upper()},
        {"text": openquake(sites=3), "site": "1"},
        {"text": usgs_csv(), "name": "SA1P0/total.csv", "site": "west"},
        {"text": usgs_json(), "name": "response.json"},
        {"curves": [{"period": 0.5, "k0": 4e-4, "k": 2.0}, {"period": 2.0, "k0": 0.25e-4, "k": 2.0}]},
    ],
)
def test_every_form_gives_the_same_rates(given):
    assert curve(**given).rate([0.07, 0.3, 1.0]) == pytest.approx([1e-4 / 0.07**2, 1e-4 / 0.09, 1e-4], rel=1e-5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"text": openquake("PGA")}, "the hazard is for PGA"),
        ({"text": openquake("AvgSA")}, "the hazard is for average Sa"),
        ({"text": openquake("SA(0.1)")}, "curves on both sides"),
        ({"text": openquake(), "measure": "pgv"}, "the intensity measure is PGV"),
        ({"text": openquake(sites=2)}, "holds 2 sites"),
        ({"text": openquake(), "years": 1}, "investigation_time is 50"),
        ({"text": openquake().split("\n", 1)[1]}, "investigation_time is missing"),
        ({"text": usgs_csv(), "site": "north"}, "no single site"),
        ({"text": usgs_json(), "t1": 3.0}, "curves on both sides"),
        ({"text": "{}"}, "not a USGS"),
        ({"text": columns("Sa,probability\n", IM, RATES)}, "in how many years"),
        ({"text": columns("", IM, RATES[::-1])}, "the rate rises"),
        ({"text": columns("", IM, RATES * 0)}, "two points or more"),
        ({"return_periods": {100: 0.4, 1600: 0.1}}, "rises"),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        curve(**given)


def test_three_points_lie_on_a_parabola():
    def rate(im):
        return math.exp(-7.5 - 3 * math.log(im) - 0.4 * math.log(im) ** 2)

    found = curve(return_periods={1 / rate(im): im for im in (0.27, 0.46, 0.8)})
    assert found.rate([0.2, 0.6, 1.5]) == pytest.approx(list(map(rate, (0.2, 0.6, 1.5))), rel=1e-3)
    assert found.known == pytest.approx((0.27, 0.8))


def test_a_damaged_first_row_is_not_taken_for_the_header():
    with pytest.raises(InputError, match=r"line 2: .* is '#N/A'"):
        curve(text=columns("Sa (m/s2),rate\n#N/A,0.5\n", IM, RATES))
