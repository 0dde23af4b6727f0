"""The audit has no entry under `procedures`: `solver: {speed: fast}` adds it to a study."""

from typing import ClassVar, Literal, NamedTuple

from fragilis.study.limits import Solver
from fragilis.study.procedures import Procedure
from fragilis.study.section import Count


class Round(NamedTuple):
    """The names of two phases: the fast solver's searches for collapse, and then all of the exact solver's runs."""

    fast: str
    exact: str


FIRST, SECOND = Round("fast", "exact"), Round("more_fast", "more_exact")
DEFAULT_ROUND = 4


class Audit(Procedure):
    title: ClassVar[str] = "Audit of the fast solver"
    reviews_others: ClassVar[bool] = True

    type: Literal["audit"] = "audit"
    sample: Count | None = None
    """How many analyses of each model to run again. Without it, a second round follows if the first leaves a doubt."""

    @property
    def rounds(self) -> list[Round]:
        return [FIRST] if self.sample else [FIRST, SECOND]

    @property
    def each_round(self) -> int:
        return self.sample or DEFAULT_ROUND

    def solver_settings(self, of_study: Solver, phase: str) -> Solver:
        return of_study if phase in (FIRST.fast, SECOND.fast) else Solver(timeout=of_study.timeout)
