"""The response of one time-history analysis, and its peaks."""

from typing import Any

import numpy as np

from fragilis.models.blueprint import Blueprint, Layout
from fragilis.solver.process.gauges import Instruments
from fragilis.solver.process.soundness import EnergyBalance
from fragilis.units import Array, G


class History:
    """The response so far. It ends at the first step that meets a collapse criterion.

    `ground` is the ground acceleration (g) by time and direction, at the start and after each of `steps`.
    """

    def __init__(
        self, blueprint: Blueprint, layout: Layout, steps: list[float], ground: Array, collapse_drift: float
    ) -> None:
        self.instruments = Instruments(blueprint, layout)
        self._metres, self._kilonewtons = blueprint["metres"], blueprint["kilonewtons"]
        self._steps, self._ground, self._collapse_drift = np.array([1.0, *steps]), ground, collapse_drift
        self._balance = EnergyBalance(layout, self._metres, np.abs(ground).max())
        self._component_peaks, self._edge_peaks = np.zeros(len(layout["components"])), np.zeros(len(layout["heights"]))
        self._has_corners, self._base_moves = bool(layout["corners"]), layout["base_moves"]
        causes = (failure["cause"] for failure in layout["failures"] if "cause" in failure)
        self._failure = next(causes, "over half of a storey's columns failed axially")
        self._blocks: list[tuple[Array, Array, Array]] = []
        self._column_drifts: list[Array] = []
        self.steps = -1
        self.collapse: str | None = None
        self.add(self.instruments.read())

    def add(self, values: list[float]) -> bool:
        """Take the readings of the next steps. False if one of them, short of collapse, breaks the energy balance."""
        if not values:
            return True
        instruments = self.instruments
        rows = np.array(values).reshape(-1, len(instruments.start))
        levels, shears = instruments.levels(rows), instruments.base_shears(rows) * self._kilonewtons
        span = slice(self.steps + 1, self.steps + 1 + len(rows))
        sound = self._balance.sound_steps(levels * self._metres, self._ground[span], shears, self._steps[span])
        if not sound:
            return False
        of_columns = instruments.column_drifts(rows[:sound])
        drifts = instruments.worst_drifts(instruments.drifts(levels[:sound]), of_columns)
        collapsed, peaks = drifts.max(axis=1) >= self._collapse_drift, None
        if len(self._component_peaks):
            peaks = np.maximum(np.maximum.accumulate(instruments.deformations(rows[:sound])), self._component_peaks)
            collapsed |= instruments.failed(peaks)
        last = int(collapsed.argmax()) if collapsed.any() else sound - 1
        if drifts[last].max() >= self._collapse_drift:
            self.collapse = f"the drift of storey {drifts[last].argmax() + 1} passed {self._collapse_drift:.1%}"
        elif collapsed[last]:
            self.collapse = self._failure
        if peaks is not None:
            self._component_peaks = peaks[last]
        kept = slice(last + 1)
        self._edge_peaks = np.maximum(self._edge_peaks, drifts[kept].max(axis=0))
        self._blocks.append((levels[kept], instruments.accelerations(rows[kept]).copy(), shears[kept]))
        self._column_drifts.append(of_columns[kept])
        self.steps += last + 1
        return sound == len(rows) or self.collapse is not None

    def series(self) -> dict[str, Array]:
        """By time and direction, in m, kN and g."""
        levels, relative, shears = (np.concatenate(part) for part in zip(*self._blocks))
        ground = self._ground[: len(levels)]
        return {
            "time": np.cumsum([0.0, *self._steps[1 : len(levels)]]),
            "ground_acceleration": ground,
            "drift": self.instruments.drifts(levels),
            "roof_displacement": levels[:, :, -1] * self._metres,
            "isolator_displacement": levels[:, :, 0] * self._metres,
            "floor_acceleration": relative * self._metres / G + ground[:, :, None],
            "base_shear": shears,
        }

    def demands(self, series: dict[str, Array], settling: float) -> dict[str, Any]:
        """Peaks over time and direction. Residual drift is the tapered mean over the last `settling` seconds."""
        roof, shear = series["roof_displacement"], series["base_shear"]
        instant = int(np.abs(roof[:, 0]).argmax())
        # A bearing is round, so its two directions add as vectors.
        isolator = float(np.linalg.norm(series["isolator_displacement"], axis=1).max())
        residual = worst_residual = None
        if settling:
            last = series["time"] >= series["time"][-1] - settling
            taper = np.hanning(last.sum() + 2)[1:-1]
            at_floors = np.average(series["drift"][last], axis=0, weights=taper)
            residual = np.abs(at_floors).max(axis=0).tolist()
            if self._has_corners:
                of_columns = np.average(np.concatenate(self._column_drifts)[last], axis=0, weights=taper)
                worst_residual = self.instruments.worst_drifts(at_floors[None], of_columns[None])[0].tolist()
        return {
            "drift": np.abs(series["drift"]).max(axis=(0, 1)).tolist(),
            "corner_drift": self._edge_peaks.tolist() if self._has_corners else None,
            "residual_drift": residual,
            **({"corner_residual_drift": worst_residual} if self._has_corners else {}),
            "floor_acceleration": np.abs(series["floor_acceleration"]).max(axis=(0, 1)).tolist(),
            "roof_displacement": float(np.abs(roof).max()),
            "isolator_displacement": isolator if self._base_moves else None,
            "base_shear": float(np.abs(shear).max()),
            "secant_stiffness": float(shear[instant, 0] / roof[instant, 0]) if roof[instant, 0] else None,
            "components": self._component_peaks.tolist(),
        }
