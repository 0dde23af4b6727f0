"""The report in Chromium, for a study whose names are all markup."""

import contextlib
import io
import json
import re

import numpy as np
import pypdfium2
import pytest
from browser import chromium
from PIL import Image
from studies import DEGRADING, at2, carry_out, command, noise, write_study

MODEL = '<img src=x onerror="document.title=1">'
STATE = "</script><script>document.title=2</script>"
RECORD = "<i onclick=alert(3)>r{}&amp;<!--"
RECORDS = 10
BLUE = (0x00, 0x72, 0xB2)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    for number in range(RECORDS):
        (folder / f"{RECORD.format(number)}.AT2").write_text(at2(noise(number, peak=0.2 * 1.25**number)))
    keys = {
        "records": {"files": "*.AT2"},
        "models": {MODEL: DEGRADING},
        "limit_states": {STATE: {"drift": 0.02}},
        "procedures": {"cloud": {"regression": "thesis"}, "ida": {"runs": 5}, "adaptive": {}},
        "hazard": {"k0": 1e-4, "k": 2.5},
        "risk": {"safety": {STATE: {"return_period": 50}}},
    }
    with contextlib.chdir(folder):
        return carry_out(write_study(count=0, **keys), report=True)


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


def first_panel(tab, ends):
    """Unfold a figure and bring it into view. Returns its first tile's place in the window, and its picture."""
    box = tab.value(f"""(() => {{
        const tile = document.querySelector('figure[data-name^="{ends[0]}"][data-name$="{ends[1]}"] .tile');
        tile.closest("details").open = true;
        tile.scrollIntoView({{block: "center"}});
        return tile.getBoundingClientRect().toJSON();
    }})()""")
    edges = [round(box[side]) for side in ("left", "top", "right", "bottom")]
    return edges[:2], np.asarray(Image.open(io.BytesIO(tab.picture())).convert("RGB").crop(edges)).astype(int)


def outermost_mark(tab, figure, side):
    """Where the blue mark furthest to the left (−1) or right (1) is seen, without asking the page."""
    (left, top), pixels = first_panel(tab, figure)
    rows, columns = np.nonzero(np.abs(pixels - BLUE).max(axis=2) < 85)
    end = (side * columns).argmax()
    return left + int(columns[end]) - side, top + int(rows[end])


def tip(tab):
    return tab.value("document.getElementById('tip').hidden ? '' : document.getElementById('tip').innerText")


def pointed_at(tab, analyses):
    """The analysis that the tip offers to replay. It must name that analysis's record."""
    key = re.search(r"fragilis replay STUDY ([0-9a-f]{10})", text := tip(tab))[1]
    run = analyses.isel(analysis=[whole[:10] for whole in analyses["key"].values].index(key))
    assert text.splitlines()[0] == run["record"].item()
    return run


def standing_cloud(results):
    runs = results["analyses"]
    return runs.isel(analysis=((runs["scale"] == 1) & (runs["status"] == "ok")).values).sortby("im")


def test_it_asks_for_nothing_and_the_console_stays_empty(results, tab):
    tab.open(page := results.root / "report.html")
    tab.value("document.querySelectorAll('details').forEach((part) => part.open = true)")
    assert tab.value("[...document.images].every((image) => image.complete && image.naturalWidth > 0)")
    assert (tab.requests, tab.complaints) == ([page.as_uri()], [])
    # Both would have been noticed, and the page's own policy refuses a picture that is not embedded.
    tab.value("new Promise((done) => Object.assign(new Image(), {onerror: () => done(), src: 'report.html'}))")
    tab.value("new Promise((done) => setTimeout(done, 200))")
    assert len(tab.requests) == 2 and "Content Security Policy" in json.dumps(tab.complaints)


def test_the_first_screen_holds_the_answer(results, tab):
    tab.open(results.root / "report.html")
    bottoms = (
        "['.sentence', 'figure', 'table'].map((part) => document.querySelector(part).getBoundingClientRect().bottom)"
    )
    assert max(tab.value(bottoms)) < 800
    assert f"“{MODEL}”" in tab.value("document.querySelector('.sentence').innerText")
    assert tab.value("document.querySelector('td').innerText") == STATE


def test_pointing_at_a_mark_names_an_analysis_that_can_be_replayed(results, tab):
    tab.open(results.root / "report.html")
    for side, expected in ((-1, 0), (1, -1)):
        tab.move_to(*outermost_mark(tab, ("cloud.", ".residuals"), side))
        run = pointed_at(tab, results["analyses"])
        assert run["analysis"] == standing_cloud(results)["analysis"][expected]
    with contextlib.chdir(results.root.parents[1]):
        assert run["record"].item() in command("replay", "study.yaml", run["key"].item()[:10])
    tab.move_to(2, 2)
    assert tip(tab) == ""


def test_pointing_at_a_curve_names_its_record(results, tab):
    """The lowest IDA curve at the right edge is among the first to pass that ratio."""
    tab.open(results.root / "report.html")
    (left, top), pixels = first_panel(tab, ("ida.", ".capacities"))
    grey = (np.ptp(pixels, axis=2) < 6) & (pixels[..., 0] > 150) & (pixels[..., 0] < 222)
    column = pixels.shape[1] - 25
    row = np.flatnonzero(grey[35:-55, column])[-1] + 35
    tab.move_to(left + column, top + int(row))
    curves = results["ida"].squeeze()
    beyond = curves["im"].where(curves["dcr"] > 1.95).min("run")
    assert pointed_at(tab, results["analyses"])["record"].item() in beyond.sortby(beyond)["record"].values[:2]


def test_the_adaptive_figure_can_be_pointed_at(results, tab):
    tab.open(results.root / "report.html")
    tab.move_to(*outermost_mark(tab, ("adaptive.", ".predictions"), 1))
    found = results["adaptive"].squeeze()
    strongest = found["predicted"].where(found["censored"] == 0).idxmax("record")
    assert pointed_at(tab, results["analyses"])["record"] == strongest.item()


def test_names_stay_text_in_the_page_and_in_the_tip(results, tab):
    tab.open(results.root / "report.html")
    tab.click(*outermost_mark(tab, ("cloud.", ".residuals"), -1))
    tab.move_to(2, 2)
    assert re.match(re.escape(RECORD).replace(r"\{\}", r"\d"), tip(tab))  # a click keeps it in view
    assert tab.value("document.querySelectorAll('i, [onerror], [onclick], img:not([src^=\"data:\"])').length") == 0
    assert tab.value("[document.scripts.length, document.title]") == [2, "tiny: seismic fragility"]
    assert MODEL in tab.value("document.querySelector('#section-1 figcaption').innerText")
    assert tab.complaints == []


def test_on_a_phone_nothing_sticks_out_and_a_tap_points(results, tab):
    tab.open(results.root / "report.html", 360, 740, phone=True)
    tab.value("document.querySelectorAll('details').forEach((part) => part.open = true)")
    assert tab.value("[innerWidth, document.documentElement.scrollWidth]") == [360, 360]
    shrunk = "[...document.images].map((image) => image.clientWidth / image.getAttribute('width'))"
    assert min(tab.value(shrunk)) > 0.6
    tab.tap(*outermost_mark(tab, ("cloud.", ".residuals"), 1))
    assert pointed_at(tab, results["analyses"])["analysis"] == standing_cloud(results)["analysis"][-1]


def test_printing_unfolds_the_sections(results, tab):
    tab.open(results.root / "report.html")
    assert "How the analyses ended" not in tab.value("document.body.innerText")
    with pypdfium2.PdfDocument(tab.printed()) as document:
        assert "How the analyses ended" in " ".join(page.get_textpage().get_text_range() for page in document)
