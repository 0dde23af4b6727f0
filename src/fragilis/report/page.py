"""`report.html`: the answer, then the warnings, then the evidence."""

import base64
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from fragilis.errors import listed
from fragilis.files.atomic import write_text
from fragilis.report.contents import answer_tables, detail_tables, plot_sections
from fragilis.report.exports import write_exports
from fragilis.report.remarks import notes_of, warnings_of
from fragilis.report.table import Table
from fragilis.results.folder import ResultFiles

MOST_ROWS = 200
"""Of a table on the page; its CSV file has them all."""
_FOLDERS = ("figures", "tables", "exports")


def write_report_files(files: ResultFiles, folder: Path, more_notes: Sequence[str] = ()) -> Path:
    """Write the page, `figures/`, `tables/` and `exports/` into a folder, and return the path of the page."""
    answer, sections = answer_tables(files), plot_sections(files)
    details = [table for table in detail_tables(files) if not table.frame.empty]
    before = _modified(folder)
    for table in (*answer, *details):
        table.save(folder / "tables")
    notes = [
        *notes_of(files),
        *write_exports(files.fragility, files.risk, files.study, folder / "exports"),
        *more_notes,
    ]
    images = {}
    for plots in sections.values():
        for plot in plots:
            images[plot.name] = base64.b64encode(plot.save(folder / "figures").read_bytes()).decode()
    # They may be the user's own, so they stay; but an export of an earlier run must not pass for a current one.
    if older := sorted(name for name, _ in before.items() & _modified(folder).items()):
        notes.append(f"These files were there before, and were not made from these results: {listed(older)}.")
    page = _template("page.html").render(
        **_answer(files, answer),
        notes=notes,
        sections=sections,
        images=images,
        details=details,
        resolved=json.dumps(json.loads(files.fragility.attrs["study"]), indent=2, ensure_ascii=False),
        versions=json.loads(files.fragility.attrs["versions"]),
    )
    write_text(folder / "report.html", page)
    return folder / "report.html"


def summary_html(files: ResultFiles, contents: Mapping[str, Iterable[str]]) -> str:
    """What a notebook shows of a study's results: the first table, the remarks, and the names in `contents`."""
    return _template("summary.html").render(
        **_answer(files, answer_tables(files)[:1]), notes=notes_of(files), contents=contents
    )


def _answer(files: ResultFiles, tables: list[Table]) -> dict[str, Any]:
    return {
        "study": files.study,
        "verdict": "" if files.risk is None else files.risk.attrs["verdict"],
        "answer": tables,
        "warnings": warnings_of(files),
        "most_rows": MOST_ROWS,
    }


def _template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("fragilis.report", ".")
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True).get_template(name)


def _modified(folder: Path) -> dict[str, int]:
    paths = [path for name in _FOLDERS for path in (folder / name).glob("[!.]*") if path.is_file()]
    return {str(path.relative_to(folder)): path.stat().st_mtime_ns for path in paths}
