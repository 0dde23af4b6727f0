"""The keys of `mvfosm` in a study file."""

from typing import ClassVar, Literal

from fragilis.study.procedures import Curves
from fragilis.study.section import Positive


class Mvfosm(Curves):
    """The mean-value first-order second-moment method, on 2K + 1 models."""

    title: ClassVar[str] = "MVFOSM"

    type: Literal["mvfosm"] = "mvfosm"
    shift: Positive = 1.7
    """How many standard deviations each variable is moved."""

    @property
    def needs_uncertainty(self) -> bool:
        return True
