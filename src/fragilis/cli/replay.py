"""`fragilis replay`."""

from pathlib import Path

import numpy as np

from fragilis.errors import InputError
from fragilis.files.atomic import write_text
from fragilis.jobs.designs import SavedDesign
from fragilis.models.realizations import NOMINAL, realize
from fragilis.motions.library import Library
from fragilis.plan.plan import Plan, make_plan
from fragilis.procedures.variables import Variable, coordinate, numbered_coordinate
from fragilis.report.histories import histories_plot
from fragilis.results import netcdf
from fragilis.solver.analysis import Analyst
from fragilis.solver.client import Worker
from fragilis.solver.store import Store
from fragilis.solver.structure import prepare

_SERIES = {
    "ground_acceleration": ("time direction", "ground acceleration", "g"),
    "roof_displacement": ("time direction", "roof displacement", "m"),
    "isolator_displacement": ("time direction", "displacement of the base relative to the ground", "m"),
    "base_shear": ("time direction", "base shear", "kN"),
    "drift": ("time direction storey", "storey drift", "1"),
    "floor_acceleration": ("time direction storey", "absolute acceleration of the floor above", "g"),
}


def replay_analysis(path: Path, wanted: str) -> None:
    folders = make_plan(path).folders
    if not folders.result("analyses").exists():
        raise InputError(f"{folders.result('analyses')} does not exist; run the study first")
    plan, analyses = Plan.load(folders.root), netcdf.read(folders.result("analyses"))
    row = analyses.isel(analysis=_position(analyses["key"].values.tolist(), wanted, folders.result("analyses")))
    name, realization, motion, scale, key = (row[k].item() for k in ("model", "realization", "record", "scale", "key"))
    saved, spec = SavedDesign(plan, name, row["procedures"].item().split()[0]), plan.study.models[name]
    library, records, store = (
        Library.open(folders.motions),
        saved.model.motions[motion].records,
        Store(folders.store, writable=False),
    )
    with Worker(plan.study.solver.timeout) as worker:
        realized = spec if realization == NOMINAL else realize(spec, saved.design.realizations[realization])  # type: ignore[type-var]
        structure = prepare(realized, path.parent, worker, store)  # type: ignore[arg-type]
        analyst = Analyst(worker, store, plan.study.solver, plan.study.collapse.drift)
        outcome = analyst.shake(structure, library, records, scale, histories=True)
    cause = f" ({outcome['cause']})" if outcome["cause"] else ""
    print(f"{name}, {realization}, under {motion} × {scale:.4g}: {outcome['status']}{cause}")
    if analyst.key(structure.key, list(map(library.digest, records)), scale) != key:
        print("warning: the model's files have changed since the study ran, so this is not the stored analysis")
    folder = folders.root / "replays" / key
    write_text(folder / "solver.log", outcome["log"])
    if "histories" in outcome:
        series = {name: np.array(values) for name, values in outcome["histories"].items()}
        variables = coordinate("time", series["time"], "time", "s") | numbered_coordinate(
            "storey", series["drift"].shape[2], "storey"
        )
        variables |= coordinate("direction", structure.layout["directions"], "shaken degree of freedom")
        variables |= {name: Variable(dims, series[name], *about) for name, (dims, *about) in _SERIES.items()}
        netcdf.write(folder / "histories.nc", netcdf.dataset(variables, plan.study), plan.study, f"Histories of {key}")
        histories_plot(series).save(folder)
        print(f"peak drift {max(outcome['demands']['drift']):.4g}; stored {row['drift'].item():.4g}")
    print(f"Wrote {', '.join(sorted(file.name for file in folder.iterdir()))} to {folder}")


def _position(keys: list[str], wanted: str, where: Path) -> int:
    if wanted.isascii() and wanted.isdigit() and len(wanted) < 8 and int(wanted) < len(keys):
        return int(wanted)
    if len(matches := {key for key in keys if wanted and key.startswith(wanted)}) != 1:
        raise InputError(f"{where}: {wanted!r} is neither a number from 0 to {len(keys) - 1} nor the start of one key")
    return keys.index(matches.pop())
