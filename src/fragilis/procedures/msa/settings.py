"""The keys of `msa` in a study file."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fragilis.study.procedures import Procedure, Scenario
from fragilis.study.records import Intensity, Records
from fragilis.study.section import Count, Levels, Positive, Section


class ConditionalSpectrum(Section):
    """Select a suite for each stripe to match the conditional spectrum. Needs `sa` as the intensity measure."""

    scenarios: list[Scenario] = Field(min_length=1)
    """One for each stripe, or one for all."""
    size: Annotated[Count, Field(ge=2, le=500)] = 20
    """Records per stripe."""
    pool: Records | None = None
    """The records to choose from; the study's by default."""
    max_scale: Annotated[float, Field(strict=True, ge=1)] = 4.0
    """The largest scale factor."""
    gmm: Literal["CB14", "BSSA14", "ASK14", "CY14"] = "CB14"
    """The ground-motion model."""
    inflation: Positive = 1.1
    """A factor on the target's standard deviation."""


class Msa(Procedure):
    """Multiple-stripe analysis."""

    title: ClassVar[str] = "Multiple-stripe analysis"

    type: Literal["msa"] = "msa"
    levels: Levels
    """The intensities of the stripes."""
    suites: list[Records] | None = None
    """A set of records for each stripe; by default every stripe uses the study's."""
    conditional_spectrum: ConditionalSpectrum | None = None
    """Select the suites instead."""

    @model_validator(mode="after")
    def _one_per_stripe(self) -> Self:
        if self.suites is not None and self.conditional_spectrum:
            raise ValueError("give suites or conditional_spectrum, not both")
        if self.suites is not None and len(self.suites) != len(self.levels):
            raise ValueError(f"there are {len(self.suites)} suites for {len(self.levels)} levels")
        if self.conditional_spectrum and len(self.conditional_spectrum.scenarios) not in (1, len(self.levels)):
            raise ValueError(f"give one scenario, or one for each of the {len(self.levels)} levels")
        return self

    @property
    def record_sets(self) -> dict[str, Records]:
        if self.conditional_spectrum and self.conditional_spectrum.pool:
            return {"conditional_spectrum.pool": self.conditional_spectrum.pool}
        return {f"suites.{number}": suite for number, suite in enumerate(self.suites or [], 1)}

    @property
    def needs_study_records(self) -> bool:
        return not self.record_sets

    def check_intensity(self, label: str, intensity: Intensity) -> None:
        if self.conditional_spectrum and intensity.type != "sa":
            raise ValueError(f"procedures.{label}.conditional_spectrum needs `intensity: sa`")
