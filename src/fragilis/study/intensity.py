"""The `intensity` part of a study."""

from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import model_validator

from fragilis.study.section import Fraction, Levels, Positive, Section

FASTEST = {"pgv": 15.0, "fiv3": 40.0}
"""A velocity (m/s) above these is taken to be in cm/s by mistake."""


class Intensity(Section):
    """The intensity measure (IM). Under two components it is their geometric mean."""

    type: Literal["sa", "avg_sa", "pga", "pgv", "fiv3"] = "sa"
    """Pseudo-spectral acceleration (g), its geometric mean over periods (g), PGA (g), PGV (m/s) or FIV3 (m/s)."""
    period: Positive | None = None
    """The period (s) of `sa` or `fiv3`; each model's T1 by default."""
    periods: Levels | None = None
    """The periods (s) of `avg_sa`; by default ten, evenly spaced from 0.2 T1 to 3 T1."""
    damping: Fraction = 0.05
    """The damping ratio of the spectrum."""
    component: Literal["applied", "geometric_mean"] = "applied"
    """`geometric_mean` measures a plane model's record by both components of its recording, as most hazards do."""

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        return {"type": data.lower()} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _periods_apply(self) -> Self:
        for key, kinds in (("period", ("sa", "fiv3")), ("periods", ("avg_sa",))):
            if self.given(key) and self.type not in kinds:
                raise ValueError(f"{key} applies to type {' or '.join(kinds)}, not to {self.type}")
        return self

    @property
    def is_velocity(self) -> bool:
        return self.type in ("pgv", "fiv3")

    @property
    def units(self) -> str:
        return "m/s" if self.is_velocity else "g"

    @property
    def label(self) -> str:
        at = f"({self.period:g} s)" if self.period else "(T1)"
        return {"sa": f"Sa{at}", "avg_sa": "average Sa", "pga": "PGA", "pgv": "PGV", "fiv3": f"FIV3{at}"}[self.type]

    def openquake_name(self, first_period: float) -> str:
        at = f"({self.period or first_period:.4g})"
        return {"sa": f"SA{at}", "avg_sa": "AvgSA", "pga": "PGA", "pgv": "PGV", "fiv3": f"FIV3{at}"}[self.type]

    @property
    def openquake_factor(self) -> float:
        """Turns an intensity into OpenQuake's unit, which for velocities is cm/s."""
        return 100.0 if self.is_velocity else 1.0

    def check_levels(self, key: str, levels: Sequence[float]) -> None:
        """Velocities are often quoted in cm/s, and no earthquake reaches those numbers in m/s."""
        if self.is_velocity and max(levels, default=0) > FASTEST[self.type]:
            raise ValueError(f"{key} reaches {max(levels):g}, but {self.label} is in m/s; divide cm/s by 100")

    def periods_for(self, first_period: float) -> list[float]:
        """The periods that the measure uses on a model; none for PGA and PGV."""
        if self.type == "avg_sa":
            return self.periods or [first_period * (0.2 + 2.8 * i / 9) for i in range(10)]
        return [self.period or first_period] if self.type in ("sa", "fiv3") else []
