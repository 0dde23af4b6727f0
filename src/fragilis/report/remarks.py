"""The report's warnings, which are reasons to doubt a number, and its notes, which are not."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from fragilis.errors import listed
from fragilis.report.advice import remark
from fragilis.report.cases import Cases
from fragilis.report.section import Remark
from fragilis.results.folder import ResultFiles
from fragilis.results.netcdf import split_lines

_CHECK_MODEL = "Look at the model and its modes, and correct it if it is not the building that you meant."
_CHECK_RECORDS = "Compare the table of records with their files."


def warnings_of(files: ResultFiles, cases: Cases) -> list[Remark]:
    """Those that weigh most on the answer come first."""
    fragility = files.fragility
    notes = [note for note in split_lines(fragility.attrs["record_notes"]) if "passed over" not in note]
    doubts = [remark("records", note, decisive=True, otherwise=_CHECK_RECORDS) for note in notes]
    for name, text in zip(fragility["model"].values, fragility["notes"].values):
        doubts += [remark(name, note, decisive=True, otherwise=_CHECK_MODEL) for note in split_lines(text)]
    flags = list(_flags(files, cases))
    undecided, disagreements = _decision_warnings(files)
    audit = _audit_warnings(files, {each.problem for each in flags})
    found = [*undecided, *doubts, *flags, *disagreements, *audit]
    return sorted(found, key=lambda each: not each.decisive)


def _flags(files: ResultFiles, cases: Cases) -> Iterator[Remark]:
    """A flag comes once for a model and procedure, with its limit states.

    It is decisive on a curve that the answer rests on, if it concerns the hazard or that curve lacks support.
    """
    study, order = files.study, ("model", "procedure", "limit_state")
    of_curves = files.fragility["flags"].transpose(*order).values
    of_rates = of_curves if files.risk is None else files.risk["flags"].transpose(*order).values
    for (i, name), (j, label) in product(enumerate(study.models), enumerate(study.procedures)):
        states: dict[str, dict[str, bool]] = {}
        for case, of_curve, of_rate in zip(cases[name].values(), of_curves[i, j], of_rates[i, j]):
            for flag in split_lines(of_rate):
                weighs = not case.supported or flag not in of_curve
                states.setdefault(flag, {})[case.state] = weighs and case.procedure == label
        for flag, concerned in states.items():
            yield remark(f"{name}, {label} ({listed(concerned)})", flag, decisive=any(concerned.values()))


def _decision_warnings(files: ResultFiles) -> tuple[list[Remark], list[Remark]]:
    """Of undecided checks, and of procedures that disagree."""
    risk = files.risk
    if risk is None:
        return [], []
    if "check" not in risk:
        old = "It comes from an earlier release, which took no account of bands or warnings."
        return [Remark("the verdict", old, "Run the study again.", True)] if risk.attrs["verdict"] else [], []
    undecided, disagreements = [], []
    texts = (risk[name].transpose("model", "limit_state").values.ravel() for name in ("remedy", "disagreement"))
    for (name, state), remedies, pairs in zip(product(files.study.models, files.study.limit_states), *texts):
        subject = f"{name} ({state})"
        undecided += [remark(subject, f"The check is undecided. {text}", True) for text in split_lines(remedies)]
        disagreements += [remark(subject, text, decisive=at == 0) for at, text in enumerate(split_lines(pairs))]
    return undecided, disagreements


def _audit_warnings(files: ResultFiles, shown: set[str]) -> list[Remark]:
    if (audit := files.collected("audit")) is None:
        return []
    flags = zip(audit["model"].values, audit["flags"].values)
    found = [remark(f"{name}, audit", flag) for name, text in flags for flag in split_lines(text)]
    return [each for each in found if each.problem not in shown]


def merged(warnings: Iterable[Remark]) -> list[Remark]:
    """What is said alike of several models or procedures is said once."""
    alike: dict[str, list[Remark]] = {}
    for each in warnings:
        alike.setdefault(each.text, []).append(each)
    return [replace(group[0], subject="; ".join(each.subject for each in group)) for group in alike.values()]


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
            f"{unconverged} run(s) did not converge and count as collapse; the fragility table gives both medians."
        )
    for name in files.study.result_files:
        if name not in files.datasets:
            notes.append(f"These results have no {name}.nc, so its figures are left out. Running the study adds it.")
    return notes
