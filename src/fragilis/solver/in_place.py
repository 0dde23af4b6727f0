"""Which analyses can do without a copy of the solver's process, which costs more than shaking an oscillator does.

They follow each other in one process, with `wipe()` between. That is sound only for parts of OpenSees that keep nothing
past it and read no memory before setting it. `tests/solver/test_in_place.py` shows as much of those named here.
"""

from fragilis.models.blueprint import Blueprint

FORGETFUL = {"uniaxialMaterial": {"Steel01", "Hysteretic", "Elastic", "Parallel"}, "element": {"zeroLength"}}
_STATELESS = ("model", "node", "fix")
_QUICK_SECONDS = 1.0


def runs_in_place(blueprint: Blueprint, seconds: float) -> bool:
    """`seconds` is the estimate for the analysis. It decides how a result is come by, and never what it is."""
    if seconds > _QUICK_SECONDS or "scripted" in blueprint:
        return False
    commands = blueprint["commands"]
    return all(name in _STATELESS or (name in FORGETFUL and rest[0] in FORGETFUL[name]) for name, *rest in commands)
