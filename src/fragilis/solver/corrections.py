"""The faults of earlier solvers, and which stored analyses each of them made wrong."""

from typing import Any

from fragilis.files.atomic import digest
from fragilis.models.blueprint import Correction, Layout

CORRECTED_IN = 4
"""The version of the solver from which none of `FAULTS` is made."""
FAULTS: dict[Correction, str] = {
    "ground-load": "the mass on its elements was not shaken by mass times the ground's acceleration",
    "modes": "its periods were wrong, and with them its damping and time steps",
    "damping": "its damping was not the ratio asked for in each shaken direction",
    "columns": "drift was not measured at the ends of its worst columns",
    "pattern-factor": "the `-factor` of a load pattern was dropped",
    "diaphragm": "nodes a little off the plane of a rigid diaphragm were left out of it",
}
BASE_GAVE_WAY = "the base has lost all its lateral strength"
"""The cause that earlier solvers also gave to isolators that were still swinging when the record ended."""
_NOTABLE_TWIST = 1.01


def corrected_key(key: str, layout: Layout) -> str:
    """A model that none of the faults touched keeps its key, and so its stored analyses."""
    return digest([key, sorted(layout["corrections"])]) if layout["corrections"] else key


def may_have_blown_up(stored: dict[str, Any], collapse_drift: float) -> bool:
    """Solver 1 had no energy check. A real collapse stops within a step of the collapse drift."""
    is_old_collapse = "solver" not in stored and stored["status"] == "collapsed"
    return is_old_collapse and max(stored["demands"]["drift"]) > 1.5 * collapse_drift


def may_have_been_swinging(stored: dict[str, Any]) -> bool:
    return stored.get("solver", 1) < CORRECTED_IN and stored.get("cause") == BASE_GAVE_WAY


def twists(drift: Any, corner_drift: Any) -> Any:
    """Whether the worst column drifted notably more than the floor nodes. For numbers or arrays."""
    return corner_drift > _NOTABLE_TWIST * drift


def lacks_residual_of_columns(stored: dict[str, Any]) -> bool:
    """Earlier solvers measured residual drift at the floor nodes alone, which does not serve a building that twists."""
    demands = stored.get("demands") or {}
    if "corner_residual_drift" in demands or not (demands.get("residual_drift") and demands.get("corner_drift")):
        return False
    return bool(twists(max(demands["drift"]), max(demands["corner_drift"])))
