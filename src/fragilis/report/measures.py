"""The section that compares the intensity measures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fragilis.drawing import BLUE, GREY, Plot, key, panels_by_state
from fragilis.files.names import slug
from fragilis.findings import (
    doubt,
)
from fragilis.procedures.variables import findings_in
from fragilis.procedures.wording import joined
from fragilis.report.section import Remark, Section, remark
from fragilis.report.table import Table
from fragilis.results.folder import ResultFiles

_TRAITS = {"magnitude": "magnitude", "distance": "distance", "duration": "duration", "scale": "scale factor"}
# Four traits are tested, so a warning asks for a quarter of the usual 5%.
_WARNING_LEVEL = 0.05 / len(_TRAITS)
_MOST_SENTENCES = 4
_METHODS = (
    "Intensity measures, among them FIV3 (Dávalos and Miranda 2019), were compared by the dispersion of the capacity "
    "and by its trends with magnitude, distance, significant duration and scale factor (Luco and Cornell 2007)."
)
_REFERENCES = (
    "Dávalos, H. and Miranda, E. (2019). Filtered incremental velocity: a novel approach in intensity measures for "
    "seismic collapse estimation. Earthquake Engineering and Structural Dynamics 48(12), 1384–1405.",
    "Luco, N. and Cornell, C. A. (2007). Structure-specific scalar intensity measures for near-source and ordinary "
    "earthquake ground motions. Earthquake Spectra 23(2), 357–392.",
)


def measures_section(files: ResultFiles) -> Section:
    if (measures := files.collected("measures")) is None:
        return Section("Intensity measures")
    own, cases = measures.attrs["study_measure"], dict(_cases(measures))
    caption = "the dispersion of the capacity in each measure, with its interval. Less is better."
    plots = [
        Plot(
            f"measures.{slug(model)}",
            f"{model}: {caption}",
            partial(_draw, measures.sel(model=model), own),
            measures.sizes["limit_state"],
            model=model,
        )
        for model in measures["model"].values
        if measures["beta"].sel(model=model).notnull().any()
    ]
    return Section(
        "Intensity measures",
        [*plots, _table(measures, files.study.bands.confidence)],
        lead=_lead(cases, own),
        warnings=[each for subject, case in cases.items() for each in _warnings(subject, case, own)],
        methods=_METHODS,
        references=_REFERENCES,
    )


def _cases(measures: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    for model in measures["model"].values:
        for state in measures["limit_state"].values:
            yield (
                f"{model}, {state}" if measures.sizes["model"] > 1 else state,
                measures.sel(model=model, limit_state=state),
            )


def _lead(cases: dict[str, xr.Dataset], own: str) -> str:
    """Where there are many, the worst limit state of the first models."""
    ranked = {subject: case for subject, case in cases.items() if case["beta"].sel(measure=own).notnull()}
    if len(ranked) > _MOST_SENTENCES:
        last = list(ranked.values())[-1]["limit_state"].item()
        ranked = {subject: case for subject, case in ranked.items() if case["limit_state"].item() == last}
    return " ".join(f"For {subject}, {_finding(case, own)}" for subject, case in list(ranked.items())[:_MOST_SENTENCES])


def _finding(case: xr.Dataset, own: str) -> str:
    best, ours, count = (
        case.isel(measure=int(case["beta"].argmin("measure"))),
        case.sel(measure=own),
        int(case["n_records"]),
    )
    name, own_name = best["label"].item(), ours["label"].item()
    if best["measure"].item() == own:
        return f"{name} is the most efficient already, with β = {float(best['beta']):.2f}."
    betas = f"β = {float(best['beta']):.2f}, against {float(ours['beta']):.2f} for {own_name}"
    if not best["records_needed_upper"] < count:
        return f"{name} is the most efficient ({betas}), but not clearly better with {count} records."
    saved, most, least = (count - np.ceil(float(best[f"records_needed{end}"])) for end in ("", "_lower", "_upper"))
    saving = f"{saved:.0f} ({least:.0f} to {most:.0f}) of the {count} records"
    return f"{name} is the most efficient ({betas}), and would save {saving}."


def _warnings(subject: str, case: xr.Dataset, own: str) -> Iterator[Remark]:
    for finding in findings_in(case["findings"].values):
        yield remark(finding, subject)
    ours = case.sel(measure=own)
    failing = ours.isel(trait=((ours["sufficient"] == 0) & (ours["p_value"] < _WARNING_LEVEL)).values)
    if failing.sizes["trait"]:
        trends = [f"{_TRAITS[t]} ({shift:+.0%})" for t, shift in zip(failing["trait"].values, failing["shift"].values)]
        insufficient = doubt(
            "insufficient-measure",
            f"In {ours['label'].item()}, the capacity changes with a standard deviation more of the records' "
            f"{joined(trends)}, so the fragility depends on which records were chosen.",
            "Use records that suit the site in that respect, or a more sufficient measure.",
        )
        yield remark(insufficient, subject)


def _table(measures: xr.Dataset, confidence: float) -> Table:
    columns = [
        "efficiency_rank",
        *(f"{name}{end}" for name in ("beta", "records_needed") for end in ("", "_lower", "_upper")),
    ]
    rows = []
    for _, case in _cases(measures):
        for at in np.argsort(case["beta"].values, kind="stable"):
            one = case.isel(measure=at)
            row = {name: one[name].item() for name in ("model", "limit_state")} | {"measure": one["label"].item()}
            row |= {name: one[name].item() for name in (*columns, "n_records", "sufficiency_rank")}
            row |= {f"p_{trait}": value for trait, value in zip(one["trait"].values, one["p_value"].values)}
            rows.append(row)
    headings = {
        "limit_state": "limit state",
        "efficiency_rank": "efficiency",
        "beta": "β",
        "records_needed": "records needed",
        "n_records": "records run",
        "sufficiency_rank": "sufficiency",
    } | {f"p_{trait}": f"p, {name}" for trait, name in _TRAITS.items()}
    whole = (
        "efficiency_rank",
        "sufficiency_rank",
        "n_records",
        "records_needed",
        "records_needed_lower",
        "records_needed_upper",
    )
    title = (
        f"The measures ranked by efficiency and by sufficiency, with {confidence:.0%} intervals. "
        "A p below 0.05 shows that the capacity depends on that trait of the records"
    )
    formats = dict.fromkeys(whole, _whole) | {f"p_{trait}": _p_value for trait in _TRAITS}
    return Table("measures", title, pd.DataFrame(rows), headings, formats=formats)


def _whole(value: float) -> str:
    return "–" if np.isnan(value) else f"{np.ceil(value - 1e-6):,.0f}"


def _p_value(value: float) -> str:
    return (
        "–"
        if np.isnan(value)
        else "under 0.001"
        if value < 0.001
        else f"{value:.3f}"
        if value < 0.1
        else f"{value:.2f}"
    )


def _draw(measures: xr.Dataset, own: str, axes: list[Any]) -> None:
    rows, is_own = np.arange(measures.sizes["measure"]), measures["measure"].values == own
    for panel, state in panels_by_state(measures, axes):
        beta = state["beta"].values
        panel.barh(rows[is_own], beta[is_own], 0.6, color=BLUE, label="the study's measure")
        panel.barh(rows[~is_own], beta[~is_own], 0.6, color=GREY)
        panel.hlines(rows, state["beta_lower"], state["beta_upper"], color="black", linewidth=1)
        panel.set_yticks(rows, [label.replace("the study's ", "") for label in measures["label"].values])
        panel.set(xlabel="β", xlim=(0, 1.5 * np.nanmax(measures["beta"].values)), ylim=(len(rows) - 0.5, -0.5))
    key(axes)
