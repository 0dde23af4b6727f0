"""The report's warnings, which are reasons to doubt a number, and its notes, which are not."""

from fragilis.errors import listed
from fragilis.results.folder import ResultFiles
from fragilis.results.netcdf import split_lines


def warnings_of(files: ResultFiles) -> list[tuple[str, str]]:
    """What each concerns, and its text. A flag comes once for a model and procedure, with its limit states."""
    study, fragility = files.study, files.fragility
    flags = (fragility if files.risk is None else files.risk)["flags"]
    found = [("records", note) for note in split_lines(fragility.attrs["record_notes"]) if "passed over" not in note]
    for name in study.models:
        found += [(name, f"{note[0].upper()}{note[1:]}") for note in split_lines(fragility["notes"].sel(model=name))]
        for label in study.procedures:
            states: dict[str, list[str]] = {}
            for state, of_state in zip(study.limit_states, flags.sel(model=name, procedure=label).values):
                for flag in split_lines(of_state):
                    states.setdefault(flag, []).append(state)
            found += [(f"{name}, {label} ({listed(concerned)})", flag) for flag, concerned in states.items()]
    return found


def notes_of(files: ResultFiles) -> list[str]:
    notes = [note for note in split_lines(files.fragility.attrs["record_notes"]) if "passed over" in note]
    if files.risk is not None:
        notes += split_lines(files.risk.attrs["notes"])
    for label, results in files.procedures.items():
        for name, text in zip(results["model"].values, results["notes"].values):
            notes += [f"{name}, {label}: {note}" for note in split_lines(text)]
    unconverged = int((files.analyses["status"].values == "unconverged").sum())
    if unconverged and files.study.collapse.unconverged:
        notes.append(
            f"{unconverged} run(s) did not converge and count as collapse; the first table gives medians without them."
        )
    for name in files.study.result_files:
        if name not in files.datasets:
            notes.append(f"These results have no {name}.nc, so its figures are left out. Running the study adds it.")
    return notes
