"""A model's pushovers."""

from dataclasses import replace
from typing import Any

from fragilis.files.atomic import digest
from fragilis.solver.analysis import Analyst
from fragilis.solver.structure import BuildError, Structure


def pushed(analyst: Analyst, structure: Structure) -> dict[str, Any]:
    """`curve`, or None and its `cause`. That of a 3D model has the curve `across` it, or None if that push failed."""
    outcome = _pushed_once(analyst, structure)
    if outcome["curve"] and len(structure.layout["directions"]) == 2:
        across = _pushed_once(analyst, _turned(structure))
        outcome["curve"]["across"] = across["curve"]
        outcome["failed"] = across.get("failed", False)
    return outcome


def pushed_in_first_mode(analyst: Analyst, structure: Structure) -> dict[str, Any]:
    """`curves`, one for each shaken direction; or none, and the `cause`."""
    outcomes = [_pushed_once(analyst, structure, direction) for direction in structure.layout["directions"]]
    cause = max(outcome["cause"] for outcome in outcomes)
    failed = any(outcome.get("failed") for outcome in outcomes)
    return {"curves": [] if cause else [outcome["curve"] for outcome in outcomes], "cause": cause, "failed": failed}


def _turned(structure: Structure) -> Structure:
    """With its second direction first, which is the one that is pushed."""
    layout = structure.layout.copy()
    layout["directions"], layout["supports"] = layout["directions"][::-1], layout["supports"][::-1]
    return replace(structure, key=digest([structure.key, "across"]), layout=layout)


def _pushed_once(analyst: Analyst, structure: Structure, mode_along: int | None = None) -> dict[str, Any]:
    try:
        curve = analyst.pushover(structure, mode_along)
    except BuildError as error:
        return {"curve": None, "cause": error.outcome["cause"], "failed": True}
    if len(curve["base_shear"]) <= 2:
        return {"curve": None, "cause": "its first steps did not converge"}
    if "corner_drift" in curve:  # limits on drift, and collapse, are met by the worst column
        beyond = (drift >= analyst.collapse_drift for drift in curve["corner_drift"])
        curve["drift"] = curve["corner_drift"]
        curve["collapsed"] = [failed or too_far for failed, too_far in zip(curve["collapsed"], beyond)]
    return {"curve": curve | {key: structure.layout[key] for key in ("masses", "shape")}, "cause": ""}
