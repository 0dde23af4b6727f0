"""`analyses.nc`: every analysis once, with its raw demands."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from fragilis.procedures.design import NominalModel
from fragilis.procedures.runs import Criteria, Run
from fragilis.procedures.variables import IM, Variable, coordinate, numbered_coordinate, padded
from fragilis.results import netcdf
from fragilis.solver.corrections import lacks_residual_of_columns
from fragilis.study.limits import DEMANDS
from fragilis.study.schema import Study

_COLUMNS = {
    "key": ("the analysis's name in the store", "1"),
    "model": ("structural model", "1"),
    "realization": ("model realization", "1"),
    "record": ("ground motion", "1"),
    "scale": ("scale factor", "1"),
    "im": ("intensity", IM),
    "status": ("ok, collapsed, unconverged, crashed or timed_out", "1"),
    "cause": ("why it is not ok", "1"),
    "steps": ("time steps taken", "1"),
    "recovered_steps": ("those that had to be cut", "1"),
    "solver": ("version of fragilis's solver that made it; 0 if the model could not be built", "1"),
    "drift": ("peak storey drift at the floor nodes", "1"),
    "corner_drift": ("peak storey drift of the worst column, by which a drift limit is judged", "1"),
    "isolator_displacement": ("peak displacement of a base on isolators or soil springs", "m"),
    "residual_drift": ("largest residual storey drift at the floor nodes", "1"),
    "corner_residual_drift": ("residual storey drift of the worst column, by which its limit is judged", "1"),
    "roof_displacement": ("peak roof displacement", "m"),
    "floor_acceleration": ("peak absolute floor acceleration", "g"),
    "base_shear": ("peak base shear", "kN"),
    "ssdi": ("secant stiffness degradation index", "1"),
    "sa": ("5%-damped Sa(T1) of the scaled record", "g"),
    "avg_sa": ("its geometric mean from 0.2 T1 to 3 T1", "g"),
    "pga": ("peak ground acceleration", "g"),
    "pgv": ("peak ground velocity", "m/s"),
    "fiv3": ("filtered incremental velocity at T1", "m/s"),
}
_BY_STOREY = ("drift", "residual_drift", "floor_acceleration")
_BY_LIMIT_STATE = {
    "dcr": "critical demand-to-capacity ratio; infinite on collapse",
    "governing_component": "the component or demand with the largest ratio",
    "governing_storey": "its storey; 0 for the whole building",
}


class ProcedureRuns(NamedTuple):
    """The analyses that one procedure asked for on one model."""

    model: str
    label: str
    criteria: Criteria
    runs: Iterable[Run]


def analyses_dataset(study: Study, models: dict[str, NominalModel], procedures: Iterable[ProcedureRuns]) -> xr.Dataset:
    layouts = [model.structure.layout for model in models.values() if model.structure]
    storeys = max((len(layout["heights"]) for layout in layouts), default=1)
    columns = _columns(models, procedures, storeys)
    count, states = len(columns["key"]), len(study.limit_states)
    variables = {
        **coordinate("analysis", np.arange(count), "position in the study"),
        **numbered_coordinate("storey", storeys, "storey, from the ground up"),
        **coordinate("limit_state", study.limit_states, "limit state"),
        **{name: Variable("analysis", columns[name], *about) for name, about in _COLUMNS.items()},
        "procedures": Variable("analysis", list(map(" ".join, columns["procedures"])), "those that asked for it"),
    }
    for name in _BY_STOREY:
        values = np.reshape(columns[f"storey_{name}"], (count, storeys))
        variables[f"storey_{name}"] = Variable("analysis storey", values, f"{name} by storey", _COLUMNS[name][1])
    for name, long_name in _BY_LIMIT_STATE.items():
        variables[name] = Variable("analysis limit_state", np.reshape(columns[name], (count, states)), long_name)
    part_lists = [*(layout["components"] for layout in layouts), *(parts for parts, _ in columns["components"])]
    components = list(dict.fromkeys(part["name"] for parts in part_lists for part in parts))
    if components:
        variables |= _component_variables(components, columns["components"])
    return netcdf.dataset(variables, study)


def _columns(
    models: dict[str, NominalModel], procedures: Iterable[ProcedureRuns], storeys: int
) -> dict[str, list[Any]]:
    """An analysis that several procedures asked for has one row."""
    columns: dict[str, list[Any]] = defaultdict(list)
    positions: dict[tuple[str, str, str, str], int] = {}
    for model, label, criteria, runs in procedures:
        for run in runs:
            identity = (model, run.key, run.realization, run.motion)
            if identity not in positions:
                positions[identity] = len(positions)
                for name, value in _row(model, models[model], run, criteria, storeys).items():
                    columns[name].append(value)
            asked_by = columns["procedures"][positions[identity]]
            if label not in asked_by:
                asked_by.append(label)
    return columns


def _row(name: str, model: NominalModel, run: Run, criteria: Criteria, storeys: int) -> dict[str, Any]:
    demands = run.demands or {}
    row: dict[str, Any] = {key: value for key, value in run._asdict().items() if key in _COLUMNS}
    row |= {"model": name, "record": run.motion, "procedures": []} | {key: criteria.demand(run, key) for key in DEMANDS}
    row["corner_residual_drift"] = np.nan if lacks_residual_of_columns({"demands": demands}) else row["residual_drift"]
    row |= {key: max(demands.get(key) or [np.nan]) for key in ("drift", "residual_drift")}
    row |= {"ssdi": np.minimum(row["ssdi"], 1.0)}
    row |= {key: value * run.scale for key, value in model.motions[run.motion].measures.items()}
    row |= {f"storey_{key}": np.array(padded(demands.get(key) or [], storeys)) for key in _BY_STOREY}
    governing = [criteria.governing(run, state) for state in criteria.states.values()]
    row["dcr"] = [criteria.dcr(run, state) for state in criteria.states.values()]
    row["governing_component"] = [component for _, component, _ in governing]
    row["governing_storey"] = [storey for _, _, storey in governing]
    parts = criteria.capacities[run.realization].components if demands else []
    return row | {"components": (parts, np.array(demands.get("components", ())))}


def _component_variables(names: list[str], rows: list[tuple[Any, Any]]) -> dict[str, Variable]:
    index, table = {name: i for i, name in enumerate(names)}, np.full((len(rows), len(names)), np.nan)
    for row, (parts, values) in zip(table, rows):
        row[[index[part["name"]] for part in parts]] = values
    deformation = Variable("analysis component", table, "peak deformation, in the unit of the component's capacities")
    return coordinate("component", names, "component") | {"component_deformation": deformation}
