"""The keys of `adaptive` in a study file."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fragilis.study.procedures import Search, Tolerance


class Adaptive(Search):
    """IDA's answer to a stated precision, from as few analyses as that takes."""

    title: ClassVar[str] = "Adaptive IDA"
    needs_pushover: ClassVar[bool] = True
    designs_from_pushover: ClassVar[bool] = True
    how_to_add_records: ClassVar[str] = (
        "Those are the records analysed: add to the study's records in proportion, and ask for a finer `precision`."
    )

    type: Literal["adaptive"] = "adaptive"
    precision: Annotated[float, Field(strict=True, ge=0.005, le=2)] = 0.1
    """How far the 95% interval may reach on either side, as a share of the value: 0.1 is ±10%."""
    of: Literal["median", "rate"] = "median"
    """What has to be that precise, at every limit state. The annual rate needs `hazard`, and far more records."""
    tolerance: Tolerance = 0.1
    """How closely the runs must pin a capacity, as a share of it. The error of their median is far smaller."""

    @property
    def designs_from_hazard(self) -> bool:
        return self.of == "rate"
