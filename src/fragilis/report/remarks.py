"""The report's warnings, which are reasons to doubt a number, and its notes, which are not."""

from itertools import product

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
    return [*_decision_warnings(files), *found, *_audit_warnings(files, {flag for _, flag in found})]


def _decision_warnings(files: ResultFiles) -> list[tuple[str, str]]:
    risk = files.risk
    if risk is None:
        return []
    if "check" not in risk:
        old = "It comes from an earlier release, which took no account of bands or warnings. Run the study again."
        return [("the verdict", old)] if risk.attrs["verdict"] else []
    found = []
    for name, state in product(files.study.models, files.study.limit_states):
        ruling = risk[["remedy", "disagreement"]].sel(model=name, limit_state=state)
        texts = [f"The check is undecided. {remedy}" for remedy in split_lines(ruling["remedy"])]
        found += [(f"{name} ({state})", text) for text in [*texts, *split_lines(ruling["disagreement"])]]
    return found


def _audit_warnings(files: ResultFiles, shown: set[str]) -> list[tuple[str, str]]:
    if (audit := files.collected("audit")) is None:
        return []
    flags = [(name, flag) for name in audit["model"].values for flag in split_lines(audit["flags"].sel(model=name))]
    return [(f"{name}, audit", flag) for name, flag in flags if flag not in shown]


def notes_of(files: ResultFiles) -> list[str]:
    notes = [note for note in split_lines(files.fragility.attrs["record_notes"]) if "passed over" in note]
    if files.risk is not None:
        flags = {flag for text in files.risk["flags"].values.ravel() for flag in text.splitlines()}
        notes += [note for note in split_lines(files.risk.attrs["notes"]) if note not in flags]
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
