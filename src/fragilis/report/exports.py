"""Fragilities for loss models: OpenQuake's NRML and pelicun's damage-model CSV. One file of each for a procedure."""

import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xarray as xr

from fragilis.files.atomic import digest
from fragilis.study.schema import Study

_NRML = "http://openquake.org/xmlns/nrml/0.5"
_LEVELS = 100


def write_exports(fragility: xr.Dataset, study: Study, folder: Path) -> list[str]:
    """Both tools take the limit states as a sequence, so they are put in order of their medians. Returns notes."""
    folder.mkdir(parents=True, exist_ok=True)
    notes = []
    for label in study.procedures:
        selected = fragility.sel(procedure=label, model=study.models_for(label))
        selected = selected.isel(limit_state=selected["median"].notnull().any("model").values)
        whole = selected["median"].notnull().all("limit_state").values & bool(selected.sizes["limit_state"])
        if not whole.all() or selected.sizes["limit_state"] < len(study.limit_states):
            notes.append(f"The exports of {label} leave out the limit states and models that have no curve.")
        if whole.any():
            selected = selected.isel(model=whole)
            selected = selected.isel(
                limit_state=np.argsort(np.log(selected["median"].values).mean(axis=0), kind="stable")
            )
            _nrml(selected, study, label).write(folder / f"{label}.xml", encoding="utf-8", xml_declaration=True)
            if study.intensity.type != "avg_sa":
                _pelicun(selected, study, folder / f"{label}.csv")
    return notes


def _identifier(name: str) -> str:
    """Both tools split or restrict their identifiers."""
    return (
        name
        if re.fullmatch(r"[A-Za-z0-9_]{1,60}", name)
        else f"{re.sub(r'[^A-Za-z0-9]+', '_', name)[:50]}_{digest(name)[:4]}"
    )


def _nrml(curves: xr.Dataset, study: Study, label: str) -> ElementTree.ElementTree:
    """Discrete functions, since a curve with collapse cases is not lognormal."""
    root = ElementTree.Element("nrml", xmlns=_NRML)
    about = {"id": _identifier(study.name), "assetCategory": "buildings", "lossCategory": "structural"}
    model, states = (
        ElementTree.SubElement(root, "fragilityModel", about),
        list(map(_identifier, curves["limit_state"].values)),
    )
    ElementTree.SubElement(model, "description").text = f"fragilis, by {label}"
    ElementTree.SubElement(model, "limitStates").text = " ".join(states)
    curves = curves.isel(im=slice(None, None, curves.sizes["im"] // _LEVELS))
    for name in curves["model"].values:
        selected = curves.sel(model=name)
        period = study.intensity.period or float(selected["period"])
        measure = {"sa": f"SA({period:.4g})", "avg_sa": "AvgSA", "pga": "PGA", "pgv": "PGV"}[study.intensity.type]
        function = ElementTree.SubElement(model, "fragilityFunction", id=_identifier(name), format="discrete")
        levels = selected["im"].values * (100 if measure == "PGV" else 1)  # OpenQuake's PGV is in cm/s
        ElementTree.SubElement(function, "imls", imt=measure).text = " ".join(f"{level:.6g}" for level in levels)
        # To reach a worse state is to pass the milder ones; crossing curves would give negative shares.
        for state, row in zip(states, np.maximum.accumulate(selected["probability"].values[::-1])[::-1]):
            ElementTree.SubElement(function, "poes", ls=state).text = " ".join(f"{value:.6f}" for value in row)
    ElementTree.indent(root)
    return ElementTree.ElementTree(root)


def _pelicun(curves: xr.Dataset, study: Study, path: Path) -> None:
    numbers = range(1, curves.sizes["limit_state"] + 1)
    headings = ["ID", "Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional"]
    rows: list[list[object]] = [
        [*headings, *(f"LS{n}-{key}" for n in numbers for key in ("Family", "Theta_0", "Theta_1"))]
    ]
    for name in curves["model"].values:
        selected = curves.sel(model=name)
        period = study.intensity.period or float(selected["period"])
        demand = {
            "sa": f"Spectral Acceleration|{period:.2f}",
            "pga": "Peak Ground Acceleration",
            "pgv": "Peak Ground Velocity",
        }
        laws = [
            ("lognormal", f"{m:.6g}", f"{b:.6g}") for m, b in zip(selected["median"].values, selected["beta"].values)
        ]
        unit = "mps" if study.intensity.type == "pgv" else "g"
        rows.append(
            [_identifier(name), 0, demand[study.intensity.type], unit, 0, 1, *(cell for law in laws for cell in law)]
        )
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
