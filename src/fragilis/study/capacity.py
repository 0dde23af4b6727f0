"""A model that is made from a capacity curve."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fragilis.study.models import Dynamic, Share
from fragilis.study.section import Count, Fraction, Levels, Name, NonNegative, Positive, Positives, Section


class Reloading(Section):
    """The point through which a spring reloads, as in OpenSees's Pinching4 material. The defaults are GEM's."""

    deformation: Share = 0.5
    """Over the largest deformation so far: rDisp."""
    force: Share = 0.25
    """Over the force at that deformation: rForce."""


class Degradation(Section):
    """Cyclic degradation, as in OpenSees's Pinching4 material. The defaults are GEM's."""

    strength: Fraction = 0.4
    """The share of the strength that is lost once `energy` is spent. The loss grows as the energy to the power 0.4."""
    unloading: Annotated[Fraction, Field(le=0.2)] = 0.1
    """The share of the unloading stiffness that is lost, from the first reversal on, however small."""
    reloading: Annotated[Fraction, Field(le=0.2)] = 0.1
    """How far beyond the largest deformation so far a spring aims as it reloads, as a share of that deformation."""
    energy: Positive = 10.0
    """The energy that a spring can dissipate, over the area under its curve."""


class Capacity(Dynamic):
    """An oscillator or a stick from a capacity curve, in `sd` and `sa` or a `file`. See [Classes](classes.md)."""

    type: Literal["capacity"]
    sd: list[NonNegative] | None = Field(default=None, min_length=2, max_length=5)
    """Spectral displacements of two to four points beyond the origin. To pass the last is to collapse."""
    sa: list[NonNegative] | None = Field(default=None, min_length=2, max_length=5)
    """Their spectral accelerations (g)."""
    file: str | None = None
    """Two columns, Sd and Sa; an Sd-Sa file of GEM's RMTK; or a HAZUS table with the columns Dy, Ay, Du and Au."""
    curve: Name | None = None
    """In a file with several curves: the name of the building type, or the curve's number."""
    units: Literal["m", "cm", "mm", "in", "ft"] | None = None
    """Of displacements that do not state theirs: m by default, and required for HAZUS's points."""
    hazus: bool = False
    """The two points are HAZUS's yield and ultimate points: an ellipse joins them, and the strength then stays."""
    yield_point: Annotated[Count, Field(le=3)] | None = None
    """Which point sets GEM's damage states, from 1; by default the first with 85% of the peak strength."""
    storeys: Annotated[Count, Field(le=200)] = 1
    """The number of storeys; one makes an oscillator."""
    height: Positives
    """Storey heights (m), from the ground up. An oscillator's turns its displacement into drift."""
    mass: Positives = [1.0]
    """Floor masses (t). Only their ratios matter, but for the scale of the base shear."""
    shape: Levels | None = None
    """The first mode's displacement at each floor; in proportion to height by default."""
    pinching: Reloading | None = None
    """Pinched reloading; `{}` gives GEM's. Without it the springs reload straight to their last peak."""
    degradation: Degradation | None = None
    """Cyclic degradation; `{}` gives GEM's. Without it there is none."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.exactly_one("sd", "file")
        if len(self.sd or ()) != len(self.sa or ()):
            raise ValueError(f"sd has {len(self.sd or ())} values and sa {len(self.sa or ())}; each point needs both")
        if self.curve and not self.file:
            raise ValueError("curve applies to a file")
        if self.hazus and not self.file and not self.units:
            raise ValueError("state the `units` of sd; HAZUS's manual gives inches, `units: in`")
        for key in ("height", "mass"):
            if (count := len(getattr(self, key))) not in (1, self.storeys):
                raise ValueError(f"{key} has {count} values for {self.storeys} storeys")
        if self.shape and len(self.shape) != self.storeys:
            raise ValueError(f"shape has {len(self.shape)} values for {self.storeys} storeys")
        return self
