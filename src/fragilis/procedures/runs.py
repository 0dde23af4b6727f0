"""Finished analyses, and what they mean for each limit state."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fragilis.fitting.ida import Crossing, Point, first_crossing
from fragilis.models.blueprint import Parts
from fragilis.solver.analysis import FAILED
from fragilis.study.limits import DEMANDS, Collapse, LimitState

COLLAPSE = LimitState(collapse=True)
_AT_THE_WORST_COLUMN = {
    "drift": "corner_drift",
    "corner_drift": "corner_drift",
    "residual_drift": "corner_residual_drift",
}


class Task(NamedTuple):
    """One analysis, or one whole curve. `level` is a stripe's intensity."""

    realization: str
    motion: str
    level: float | None = None


class Run(NamedTuple):
    """One finished analysis."""

    key: str
    realization: str
    motion: str
    scale: float
    im: float
    status: str
    cause: str = ""
    seconds: float = 0.0
    steps: int = 0
    recovered_steps: int = 0
    demands: dict[str, Any] | None = None
    solver: int = 0
    """The version of the solver that made it, or 0 if it never reached the solver."""


class TaskResult(NamedTuple):
    """The runs that one task made, in their order."""

    phase: str
    task: Task
    runs: list[Run]


class Capacities:
    """A realization's initial stiffness and component capacities."""

    def __init__(self, stiffness: float, parts: Parts) -> None:
        self.stiffness, self.components = stiffness, parts["components"]
        index = {component["name"]: i for i, component in enumerate(self.components)}
        self._mechanisms = [[index[name] for name in mechanism] for mechanism in parts["mechanisms"]]
        joined = {i for mechanism in self._mechanisms for i in mechanism}
        self._mechanisms += [[i] for i in range(len(index)) if i not in joined]

    def critical(self, demands: Sequence[float], capacity: str) -> tuple[float, int | None]:
        """The largest, over mechanisms, of the smallest ratio within one (Miano 2017, eq. 3.1), and its component."""
        ratios = [demand / c["capacities"].get(capacity, math.inf) for demand, c in zip(demands, self.components)]
        weakest = (min(mechanism, key=ratios.__getitem__) for mechanism in self._mechanisms)
        governing = max(weakest, key=ratios.__getitem__, default=None)
        return (0.0, None) if governing is None else (ratios[governing], governing)


def _stored(run: Run, name: str) -> Any:
    """What a demand is worked out from. Where no columns are measured, they all drift as the floor nodes do."""
    demands = run.demands or {}
    if name in _AT_THE_WORST_COLUMN:
        return demands.get(_AT_THE_WORST_COLUMN[name]) or demands.get(name.removeprefix("corner_"))
    return demands.get("secant_stiffness" if name == "ssdi" else name)


def degradation_index(secant: float, initial: float) -> float:
    """D = 1 − K/K0 (Montiel & Díaz de León). It passes 1 if the base shear has changed sign."""
    return max(1 - secant / initial, 0.0)


@dataclass(frozen=True)
class Criteria:
    """Demand-to-capacity ratios: infinite for a collapse, and NaN for a run that says nothing."""

    states: Mapping[str, LimitState]
    collapse: Collapse
    capacities: Mapping[str, Capacities] = field(default_factory=dict)

    def demand(self, run: Run, name: str) -> float:
        """The peak over the storeys of one of `DEMANDS`; NaN if it is not known."""
        value = _stored(run, name)
        if value is None:
            return math.nan
        if name == "ssdi":
            return degradation_index(value, self.capacities[run.realization].stiffness)
        return max(value) if isinstance(value, list) else value

    def has_no_result(self, run: Run) -> bool:
        return run.status in FAILED or (run.status == "unconverged" and not self.collapse.unconverged)

    def collapsed(self, run: Run) -> bool:
        if run.status == "ok":
            return self.collapse.ssdi is not None and self.demand(run, "ssdi") >= self.collapse.ssdi
        return not self.has_no_result(run)

    def dcr(self, run: Run, state: LimitState) -> float:
        if self.has_no_result(run):
            return math.nan
        return math.inf if self.collapsed(run) else self.governing(run, state)[0]

    def governing(self, run: Run, state: LimitState) -> tuple[float, str, int]:
        """The largest ratio that a run reached, what it belongs to, and the storey, or 0 for the whole building."""
        demands = run.demands or {}
        limits = {"drift": self.collapse.drift} if state.collapse else {n: getattr(state, n) for n in DEMANDS}
        found = [(0.0, "", 0)]
        for name, limit in limits.items():
            if limit and not math.isnan(value := self.demand(run, name)):
                by_storey = _stored(run, name)
                found.append((value / limit, name, by_storey.index(value) + 1 if isinstance(by_storey, list) else 0))
        if state.component and demands:
            capacities = self.capacities[run.realization]
            ratio, index = capacities.critical(demands["components"], state.component)
            if index is not None:
                found.append((ratio, capacities.components[index]["name"], capacities.components[index]["storey"]))
        return max(found, key=lambda entry: entry[0])

    def points(self, runs: Sequence[Run], state: LimitState) -> list[Point]:
        return sorted((run.im, self.dcr(run, state)) for run in runs if not self.has_no_result(run))

    def crossing(self, runs: Sequence[Run], state: LimitState) -> Crossing:
        return first_crossing(self.points(runs, state))

    def table(self, runs: Sequence[Run]) -> Any:
        """The ratios by limit state and run."""
        return np.array([[self.dcr(run, state) for run in runs] for state in self.states.values()])
