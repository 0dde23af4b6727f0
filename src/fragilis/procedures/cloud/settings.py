"""The keys of `cloud` in a study file."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fragilis.study.procedures import Procedure
from fragilis.study.section import Positive


class Regressed(Procedure):
    scales_to_capacity: ClassVar[bool] = False

    regression: Literal["auto", "thesis", "censored"] = "auto"
    """`thesis` is one line and a logistic curve (Miano 2017); `censored` fits near the capacity; `auto` does so if the
    cloud does not follow one line."""
    lower_cut: Annotated[float, Field(strict=True, gt=0, lt=1)] | None = None
    """Leave out the runs whose demand-to-capacity ratio is below this."""
    upper_cut: Annotated[float, Field(strict=True, ge=1, le=1e6)] | None = None
    """Censor the ratios above this, and take all the others by their value."""

    @model_validator(mode="after")
    def _cut_applies(self) -> Self:
        if self.upper_cut and self.regression == "thesis":
            raise ValueError("upper_cut censors the regression, which the thesis's does not; leave one of them out")
        return self


class Cloud(Regressed):
    """Each record once, and a regression with collapse cases."""

    title: ClassVar[str] = "Cloud"

    type: Literal["cloud"] = "cloud"
    scale: Positive = 1.0
    """One factor on every record."""
