"""The audit has no entry under `procedures`: `solver: {speed: fast}` adds it to a study."""

from typing import ClassVar, Literal

from fragilis.study.limits import Solver
from fragilis.study.procedures import Procedure
from fragilis.study.section import Count

RERUN, FAST_COLLAPSE, EXACT_COLLAPSE = "exact", "fast_collapse", "exact_collapse"
"""The phases: chosen runs again, and then the collapse capacity of some records by each solver."""


class Audit(Procedure):
    title: ClassVar[str] = "Audit of the fast solver"
    reviews_others: ClassVar[bool] = True

    type: Literal["audit"] = "audit"
    sample: Count
    """How many analyses of each model to run again."""

    def solver_settings(self, of_study: Solver, phase: str) -> Solver:
        return of_study if phase == FAST_COLLAPSE else Solver(timeout=of_study.timeout)
