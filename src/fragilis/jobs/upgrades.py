"""Telling the user which stored analyses a correction, or `--recompute`, makes run again."""

from fragilis.errors import InputError
from fragilis.findings import Finding, note
from fragilis.plan.plan import Plan
from fragilis.solver.store import SOLVER_VERSION, Store
from fragilis.study.models import Script


def correction_notes(plan: Plan) -> list[Finding]:
    """To be asked before any script is read, since a store of solver 1 is known by holding no reading of one."""
    scripts = [name for name, model in plan.study.models.items() if isinstance(model, Script)]
    store = plan.folders.store
    if not scripts or not (store / "analyses").is_dir() or (store / "scripts").is_dir():
        return []
    from fragilis.results import netcdf

    try:
        analyses = netcdf.read(plan.folders.result("analyses"))
    except InputError:
        counts = dict.fromkeys(scripts, "any")
    else:
        models = analyses["model"].values.tolist()
        counts = {name: f"its {models.count(name):,}" for name in scripts if name in models}
    why = (
        "The solver that made them could replace a script's constraint handler, add to its damping, and go wrong "
        "after a failed step"
    )
    return [
        note("analyses-corrected", f"{count} stored analyses will run again. {why}", subject=f"models.{name}")
        for name, count in counts.items()
    ]


def recompute_note(plan: Plan) -> str:
    entries = Store(plan.folders.store, writable=False).entries("analyses").values()
    if not (earlier := sum(entry.content.get("solver", 1) < SOLVER_VERSION for entry in entries)):
        return "No stored analysis is from an earlier version of the solver."
    return f"{earlier:,} stored analyses are from an earlier version of the solver. Those still needed run again."
