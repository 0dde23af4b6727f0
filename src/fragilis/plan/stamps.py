"""Stamps: for each step, a hash of all in the study, its files and the software that decides its outcome."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fragilis.errors import located
from fragilis.files.atomic import digest, file_digest, read_json
from fragilis.files.names import slug
from fragilis.files.text import resolve
from fragilis.models.script import script_call
from fragilis.motions.catalogue import RecordSet
from fragilis.plan.folders import Folders
from fragilis.procedures.design import Phase
from fragilis.solver.store import solver_identity
from fragilis.study.capacity import Capacity
from fragilis.study.models import PushoverTable, Script
from fragilis.study.schema import Study

# No procedure's label starts with an underscore, and a slug that does has a dot.
STUDY, MOTIONS, NOMINAL_SOURCES = "_study", "_motions", "_nominal"


def stamps_of(
    study: Study,
    folder: Path,
    folders: Folders,
    sets: Mapping[str, RecordSet],
    phases: Mapping[str, Mapping[str, list[Phase]]],
) -> tuple[dict[str, str], dict[str, str]]:
    """The stamps by step, and the revision of each script's files."""
    plain = study.model_dump(mode="json", exclude={"batch"})
    entries = [(e.name, e.stamp, e.metadata) for found in sets.values() for e in found.entries]
    groups = [(key, found.singles, found.recordings, repr([found.rows, found.stripes])) for key, found in sets.items()]
    curves = study.hazard.sources if study.hazard else []
    hazard = [file_digest(resolve(folder, curve.file)) for curve in curves if curve.file]
    stamps, revisions = {MOTIONS: digest([_software(), entries, groups])}, {}
    known = (read_json(folders.plan) or {}).get("revisions", {})
    for name, spec in study.models.items():
        with located(f"models.{name}"):
            table = spec.file if isinstance(spec, PushoverTable | Capacity) else None
            files: Any = file_digest(resolve(folder, table)) if table else None
            if isinstance(spec, Script):
                call = script_call(spec, folder)
                changed = _changed_sources(call["folder"], folders, name, known.get(name, ""))
                revisions[name] = digest([known.get(name), changed]) if changed else known.get(name, "")
                files = [call, revisions[name]]
        variables = list(spec.uncertainty.variables) if not isinstance(spec, PushoverTable) and spec.uncertainty else []
        settings = [
            name,
            plain["models"][name],
            variables,
            files,
            plain["intensity"],
            plain["solver"],
            plain["collapse"],
        ]
        model = stamps[slug(name)] = digest([stamps[MOTIONS], *settings])
        for label, rounds in phases[name].items():
            options = study.procedures_with_audit[label]
            design: list[Any] = [model, options.model_dump(mode="json"), study.seed]
            with located(f"procedures.{label}"):
                design += [(path.name, file_digest(path)) for path in options.input_files(folder)]
            if options.realization_file:
                design.append(file_digest(resolve(folder, options.realization_file)))
            if options.reviews_others:
                design += [stamp for key, stamp in stamps.items() if key.startswith(f"{slug(name)}/")]
            if options.reviews_others or options.designs_from_pushover:
                design.append(list(plain["limit_states"].items()))
            if options.designs_from_hazard:
                design += [plain["hazard"], hazard]
            last = stamps[f"{slug(name)}/{label}"] = digest(design)
            for phase in rounds:
                limits = list(plain["limit_states"].items()) if phase.adaptive else None
                last = stamps[f"{slug(name)}/{label}/{phase.name}"] = digest([last, limits])
    order = [list(plain[key]) for key in ("models", "limit_states", "procedures")]
    return stamps | {STUDY: digest([stamps, plain, order, hazard])}, revisions


def _software() -> list[Any]:
    package = Path(__file__).parents[1]
    sources = [path for path in package.rglob("*.*") if path.suffix in (".py", ".tcl", ".html", ".css", ".js")]
    return [solver_identity(scripted=False), [file_digest(path) for path in sorted(sources)]]


def _changed_sources(script_folder: str, folders: Folders, model: str, revision: str) -> dict[str, str | None]:
    """Of the files that a script read as this revision of it was built, those that differ now."""
    read = set()
    for path in folders.model(model).glob(folders.sources(model, "*").name):
        if isinstance(saved := read_json(path), dict) and saved["revision"] == revision:
            read |= set(map(tuple, saved["files"]))
    return {name: now for name, then in read if (now := file_digest(Path(script_folder, name))) != then}
