"""The keys of `in2` in a study file."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from fragilis.study.intensity import Intensity
from fragilis.study.procedures import Procedure
from fragilis.study.section import NonNegative, Positive, Section, increasing


class Spectrum(Section):
    """A Newmark–Hall or Eurocode 8 spectral shape."""

    tb: Positive
    """The start of the plateau (s)."""
    tc: Positive
    """The end of the plateau (s)."""
    td: Positive
    """The start of the constant-displacement range (s)."""
    amplification: Positive = 2.5
    """The plateau over PGA."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        increasing([self.tb, self.tc, self.td])
        return self


class In2(Procedure):
    """The incremental N2 method: a pushover, and no time-history analysis."""

    title: ClassVar[str] = "Incremental N2"
    needs_pushover: ClassVar[bool] = True
    designs_from_pushover: ClassVar[bool] = True
    runs_time_histories: ClassVar[bool] = False

    type: Literal["in2"] = "in2"
    relation: Literal["ec8", "infilled"] = "ec8"
    """The R–μ–T relation."""
    spectrum: Spectrum | None = None
    """A code spectrum, which needs `cov`. By default the shape is fitted to the study's records."""
    cov: Positive | None = None
    """The coefficient of variation of the displacement demand. By default it is measured on the study's records."""
    beta_capacity: NonNegative = 0.0
    """The dispersion of the displacement capacity."""

    @property
    def needs_study_records(self) -> bool:
        return self.spectrum is None

    def check_intensity(self, label: str, intensity: Intensity) -> None:
        if self.spectrum and intensity.is_velocity:
            raise ValueError(f"procedures.{label}: a code spectrum gives no {intensity.label}; leave `spectrum` out")
