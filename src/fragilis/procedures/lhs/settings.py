"""The keys of `lhs` in a study file."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fragilis.study.procedures import Realized, Tolerance


class Lhs(Realized):
    """IDA on every realization."""

    title: ClassVar[str] = "IDA on realizations"

    type: Literal["lhs"] = "lhs"
    tolerance: Tolerance = 0.1
    """How closely each capacity is pinned, as a share of it."""

    @model_validator(mode="after")
    def _has_realizations(self) -> Self:
        self.exactly_one("realizations", "table")
        return self
