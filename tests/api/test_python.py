"""The public interface, as a script or a notebook uses it."""

import base64
import inspect
import os
import signal
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
from faults import Pausing, wait_until_gone
from studies import (
    ELASTIC,
    REPOSITORY,
    Results,
    at2,
    carry_out,
    command,
    elastic_capacity,
    finish,
    noise,
    start,
    write_records,
    write_study,
)

import fragilis

STUDY = {
    "name": "from a dict",
    "records": {"files": Path("motions/*.AT2")},
    "models": {"elastic": ELASTIC | {"period": np.float64(1.0)}},
    "limit_states": {"slight": {"drift": 0.01}, "moderate": {"drift": 0.02}},
    "procedures": {"ida": {"levels": np.array([0.1, 0.2, 0.3])}},
    "bands": {"samples": np.int64(100)},
    "hazard": {"return_periods": {50: 0.1, 500: 0.3, 5000: 0.7}},
}


def test_the_released_names_keep_their_arguments():
    """A later release may add to these, but must not rename or reorder them."""
    promised = {
        "fit_cloud": ["im", "dcr", "collapsed"],
        "fit_ida": ["record", "im", "dcr", "collapsed"],
        "fit_msa": ["im", "n", "exceeded"],
        "run_study": ["study", "cores"],
        "open_results": ["folder"],
        "read_record": ["path", "name", "units", "dt"],
    }
    assert set(fragilis.__all__) == {*promised, "Fragility", "InputError", "Results", "SNAKEFILE"}
    for name, arguments in promised.items():
        assert list(inspect.signature(getattr(fragilis, name)).parameters)[: len(arguments)] == arguments


def test_what_every_job_and_the_snakefile_import_is_light():
    modules = command("-c", "import sys, fragilis.plan.plan; print(*sys.modules)", program=sys.executable).split()
    assert "fragilis.procedures.msa.settings" in modules
    assert not {"xarray", "pandas", "matplotlib", "snakemake"} & set(modules)


def test_a_dict_is_run_and_its_file_serves_the_commands():
    write_records(Path("motions"), 3)
    results = fragilis.run_study(STUDY, cores=1)
    assert results.folder == Path("results/from a dict").absolute()
    table = results.tables["fragility"]
    assert table["limit_state"].tolist() == ["slight", "moderate"]
    assert table["median"].tolist() == pytest.approx([elastic_capacity(0.01), elastic_capacity(0.02)], rel=0.01)
    assert results.tables["failures"].empty
    assert any(warning.startswith("elastic, ida") for warning in results.warnings)
    (saved,) = Path().glob(".fragilis-*.yaml")
    assert "complete" in command("status", saved)
    benchmark = (results.folder / "benchmarks/collect.tsv").read_text()
    assert "max_rss" in benchmark


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"modles": {}}, "^the study: unknown key 'modles'; did you mean 'models'"),
        ({"records": {"files": "nowhere/*.AT2"}}, "^the study: records: .*nowhere"),
        ({"models": {"m": ELASTIC | {"period": -1}}}, "^the study: models.m.period: should be greater than"),
        ({"models": {"m": print}}, "^the study: models.m: expected text, .* found a builtin_function"),
    ],
)
def test_a_wrong_dict_is_refused_by_its_key_and_leaves_nothing(change, cause):
    with pytest.raises(fragilis.InputError, match=cause):
        fragilis.run_study(STUDY | change)
    assert not os.listdir()


def test_a_run_that_fails_raises_and_does_not_return_older_results():
    study = write_study(count=3)
    (carry_out(study).root / "logs").touch()  # a file where the jobs need a folder
    with pytest.raises(RuntimeError, match=r"(?s)the study tiny did not finish.*tiny/logs"):
        fragilis.run_study(study)


def test_an_interrupted_run_stops_its_jobs():
    study = Pausing()
    # A shell's background jobs ignore interrupts, and the tests may be one of them.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = start("-c", f"{listen}; import fragilis; fragilis.run_study({str(study.study)!r})", program=sys.executable)
    solver = study.held()
    script.send_signal(signal.SIGINT)
    assert "KeyboardInterrupt" in finish(script, succeeds=False)[1]
    wait_until_gone(solver)
    assert not list(Results().root.glob("running/*"))


def test_changing_what_results_gave_changes_nothing_else():
    results = fragilis.open_results(REPOSITORY / "tests/fixtures/format-1/results/tiny")
    results.datasets["fragility"]["median"].values[:] = 0
    table = results.tables["fragility"]
    table["median"] *= 2
    assert results.tables["fragility"]["median"][0] == results.datasets["fragility"]["median"][0, 0, 0] > 0
    with pytest.raises(KeyError, match="did you mean 'fragility'"):
        results.datasets["fragilty"]


def test_a_record_comes_in_g_along_time():
    samples = noise(1)
    np.savetxt("quake.txt", samples * 980.665)
    record = fragilis.read_record("quake.txt", units="cm/s2", dt=0.01)
    assert (record.name, record.attrs["units"], record.attrs["dt"]) == ("quake", "g", 0.01)
    assert record.values == pytest.approx(samples)
    assert record["time"].values[[0, -1]] == pytest.approx([0, 3.99])
    with pytest.raises(fragilis.InputError, match="units"):
        fragilis.read_record("quake.txt", dt=0.01)


def test_one_of_several_records_is_picked_by_name_and_doubts_are_warnings():
    write_records(Path("motions"), 2)
    Path("motions/huge.AT2").write_text(at2(noise(5, peak=9.0)))
    with pytest.raises(fragilis.InputError, match="holds 3 records; pick one with `name`: huge, r00, r01"):
        fragilis.read_record("motions")
    with pytest.warns(UserWarning, match="implausible"):
        assert abs(fragilis.read_record("motions", name="huge")).max() == pytest.approx(9.0)


def test_the_example_notebook_runs_and_shows_its_plots():
    notebook = nbformat.read(REPOSITORY / "docs/example.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=600).execute()
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    pictures = [base64.b64decode(data["image/png"]) for data in shown if "image/png" in data]
    assert [picture[1:4] for picture in pictures] == [b"PNG", b"PNG"]
    median = Results("results/notebook")["fragility"]["median"].sel(limit_state="slight").item()
    assert f"{median:#.3g}" in shown[0]["text/html"]
