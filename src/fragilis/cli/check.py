"""`fragilis check`."""

import tempfile
from pathlib import Path

from fragilis.cli.printing import print_findings, print_table
from fragilis.models.rc.frame import COLUMN_HEADINGS
from fragilis.plan.plan import Plan, batched, make_plan
from fragilis.procedures.design import NominalModel
from fragilis.steps.check import CheckedStudy, check_study
from fragilis.study.intensity import Intensity


def print_check(path: Path) -> None:
    plan = make_plan(path)
    checked = check_study(plan, keep=False, realizations=True)
    _print_inputs(checked)
    for name, model in checked.models.items():
        _print_model(name, model, plan.study.intensity)
    if "structures" in plan.study.collected_files:
        _draw_models(plan, checked)
    plan = batched(plan, {name: model.seconds for name, model in checked.models.items()})
    rows = [[s.model, s.label, s.phase, s.analyses, s.batches] for s in plan.stages]
    if rows:
        print_table(["model", "procedure", "phase", "analyses", "jobs"], rows)
    print(f"\n{plan.summary()}.", flush=True)
    print_findings(checked.findings)


def _draw_models(plan: Plan, checked: CheckedStudy) -> None:
    from fragilis.report.structures import structure_plots
    from fragilis.results.structures import structures_dataset

    for plot in structure_plots(structures_dataset(plan.study, checked.models)):
        try:
            picture = plot.save(plan.folders.root / "check")
        except OSError:  # a check must work where nothing can be written
            picture = plot.save(Path(tempfile.mkdtemp(prefix="fragilis-")))
        print(f"The model, its measured nodes and its modes are drawn in {picture}")
    print()


def _print_inputs(checked: CheckedStudy) -> None:
    for key, records in checked.records.items():
        print_table(
            [key, "dt (s)", "points", "PGA (g)", "PGA/median", "mean period (s)", "read as"],
            [[r.name, f"{r.dt:g}", r.points, r.pga, r.pga_ratio, r.mean_period, r.reading] for r in records],
        )
        print()
    if checked.readings:
        print_table(["file", "read as"], list(checked.readings.items()))
        print()


def _print_model(name: str, model: NominalModel, measure: Intensity) -> None:
    print(f"{name}: T1 = {model.period:.3f} s")
    if structure := model.structure:
        periods = ", ".join(f"{period:.3f}" for period in structure.layout["periods"][:3])
        damping, mass = structure.layout["damping"], structure.layout["base_mass"] + sum(structure.layout["masses"])
        print(f"  lateral periods {periods} s; damping {damping:.1%} by free vibration; mass {mass:,.5g} t")
        for fact in structure.layout["understood"]:
            print(f"  - {fact}")
    if im := [model.motions[motion].im for motion in model.sets.get("records", [])]:
        print(f"  {len(im)} records, with {measure.label} from {min(im):.3g} to {max(im):.3g} {measure.units}")
    if structure and structure.columns:
        print()
        print_table(
            ["column", *COLUMN_HEADINGS.values(), "fails in"],
            [[row[key] for key in ("column", *COLUMN_HEADINGS, "mode")] for row in structure.columns],
        )
    print()
