"""`report.html`: the answer, then the warnings, then the evidence."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import jinja2

from fragilis.files.atomic import write_text
from fragilis.report.contents import answer_tables, detail_tables, plot_sections
from fragilis.report.exports import write_exports
from fragilis.report.remarks import notes_of, warnings_of
from fragilis.results.folder import ResultFiles

MOST_ROWS = 200
"""Of a table on the page; its CSV file has them all."""


def write_report_files(files: ResultFiles, folder: Path, more_notes: Sequence[str] = ()) -> Path:
    """Write the page, `figures/`, `tables/` and `exports/` into a folder, and return the path of the page."""
    answer, details, sections = answer_tables(files), detail_tables(files), plot_sections(files)
    for table in (*answer, *details):
        table.save(folder / "tables")
    export_notes = write_exports(files.fragility, files.study, folder / "exports")
    images = {}
    for plots in sections.values():
        for plot in plots:
            images[plot.name] = base64.b64encode(plot.save(folder / "figures").read_bytes()).decode()
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fragilis.report", "."), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.get_template("page.html").render(
        study=files.study,
        verdict="" if files.risk is None else files.risk.attrs["verdict"],
        answer=answer,
        warnings=warnings_of(files),
        notes=[*notes_of(files), *export_notes, *more_notes],
        sections=sections,
        images=images,
        details=details,
        most_rows=MOST_ROWS,
        resolved=json.dumps(json.loads(files.fragility.attrs["study"]), indent=2, ensure_ascii=False),
        versions=json.loads(files.fragility.attrs["versions"]),
    )
    write_text(folder / "report.html", page)
    return folder / "report.html"
