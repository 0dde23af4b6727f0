"""The keys of `ssdi` in a study file."""

from typing import ClassVar, Literal

from fragilis.procedures.ida.settings import Ida
from fragilis.study.limits import Index
from fragilis.study.procedures import Realized


class Ssdi(Realized, Ida):
    """IDA on the secant stiffness degradation index, on the nominal model or on realizations."""

    title: ClassVar[str] = "Secant stiffness degradation"

    type: Literal["ssdi"] = "ssdi"  # type: ignore[assignment]
    collapse_index: Index = 1.0
    """The index that marks the collapse intensity."""
