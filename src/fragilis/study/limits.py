"""Limit states, collapse criteria and solver settings."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from fragilis.study.section import Positive, Section

Drift = Annotated[float, Field(strict=True, gt=0, le=0.5)]
Index = Annotated[float, Field(strict=True, gt=0, le=1)]

DEMANDS = (
    "drift",
    "corner_drift",
    "residual_drift",
    "roof_displacement",
    "isolator_displacement",
    "floor_acceleration",
    "base_shear",
    "ssdi",
)


class LimitState(Section):
    """Exceeded when any of its limits is reached, or on collapse."""

    drift: Drift | None = None
    """Peak storey drift of the worst column, as a ratio: 0.02 is 2%."""
    corner_drift: Drift | None = None
    """The same as `drift`."""
    residual_drift: Drift | None = None
    """Residual storey drift of the worst column, as a ratio."""
    roof_displacement: Positive | None = None
    """Peak roof displacement (m)."""
    isolator_displacement: Positive | None = None
    """Peak displacement of a base on isolators or soil springs, relative to the ground (m)."""
    floor_acceleration: Positive | None = None
    """Peak absolute floor acceleration (g)."""
    base_shear: Positive | None = None
    """Peak base shear (kN)."""
    ssdi: Index | None = None
    """The secant stiffness degradation index."""
    component: str | None = None
    """The name of a component capacity, such as `LS`: the limit is a critical demand-to-capacity ratio of 1."""
    collapse: Literal[True] | None = None
    """Collapse alone."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        limits = self.given(*DEMANDS, "component")
        if bool(limits) == bool(self.collapse):
            raise ValueError(f"give either `collapse: true` or limits from {', '.join(DEMANDS)}, component")
        return self


class Collapse(Section):
    """What counts as collapse. A concrete frame also collapses when over half a storey's columns fail axially."""

    drift: Drift = 0.10
    """The drift of any column that stops a run, as a ratio. It must be given for a model that never loses strength."""
    ssdi: Index | None = None
    """A secant stiffness degradation index that counts as collapse."""
    unconverged: bool = True
    """Count an unconverged run as collapse; if false it is left out, with a warning."""

    @property
    def is_stated(self) -> bool:
        """Whether the study itself says what counts as collapse."""
        return "drift" in self.model_fields_set or self.ssdi is not None

    @model_serializer(mode="wrap")
    def _only_a_stated_drift(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Jobs read the study from its dump, and must still tell a stated drift from the default."""
        return {key: value for key, value in dump(self).items() if key != "drift" or key in self.model_fields_set}


class Solver(Section):
    """How analyses are stepped."""

    speed: Literal["exact", "fast"] = "exact"
    """`fast` filters and trims the records, withholds residual drift and floor acceleration, and audits itself."""
    max_step: Annotated[float, Field(strict=True, ge=1e-5)] | None = None
    """The longest time step (s). By default T1/80, or T1/200 for one storey, and longer where the record is quiet."""
    tolerance: Annotated[float, Field(strict=True, gt=0, le=1e-3)] | None = None
    """On the norm of the displacement increment (m); 1e-8 when exact, and scaled to the model when fast."""
    timeout: Annotated[float, Field(strict=True, gt=0, le=1e6)] | None = None
    """The seconds after which one analysis is given up; by default 30 times its estimate, and at least an hour."""
    audit: Annotated[int, Field(strict=True, ge=1, le=10_000)] | None = None
    """How many analyses of each model a fast study reruns exactly. By default 4, and 4 more if those leave a doubt."""
