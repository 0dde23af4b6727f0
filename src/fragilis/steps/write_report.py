"""Write the report, its figures and tables, and the exports."""

from fragilis.errors import listed
from fragilis.files.atomic import read_json, write_json
from fragilis.findings import Finding, note
from fragilis.plan.plan import Plan
from fragilis.report.page import write_report_files
from fragilis.results.folder import ResultFiles


def write_report(plan: Plan) -> None:
    notes = _set_aside_superseded(plan)
    write_report_files(ResultFiles(plan.folders.root), plan.folders.root, notes)


def _set_aside_superseded(plan: Plan) -> list[Finding]:
    """A result of a procedure or hazard that the study no longer has would pass for a current one. Returns notes."""
    current, listing = plan.study.result_files, plan.folders.work / "results.json"
    folder, moved = plan.folders.root / "superseded", []
    for name in read_json(listing) or []:
        path = plan.folders.result(name)
        if name not in current and path.exists():
            folder.mkdir(exist_ok=True)
            path.replace(folder / path.name)
            moved.append(path.name)
    write_json(listing, current)
    return [note("superseded", f"The study no longer makes {listed(moved)}, now in superseded/.")] if moved else []
