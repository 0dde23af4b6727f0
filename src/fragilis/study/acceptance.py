"""The `acceptance` part of a study: the criteria of FEMA P695."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fragilis.study.limits import LimitState
from fragilis.study.section import Name, Section, require_each, require_known


def _capitalised(word: Any) -> Any:
    return word.replace("_", "").replace(" ", "").capitalize() if isinstance(word, str) else word


Category = Annotated[Literal["Dmax", "Dmin", "Cmax", "Cmin", "Bmax", "Bmin"], BeforeValidator(_capitalised)]
Rating = Annotated[Literal["A", "B", "C", "D"], BeforeValidator(_capitalised)]


class Archetype(Section):
    """How one model was designed."""

    period: Annotated[float, Field(strict=True, ge=0.25, le=4)]
    """The code period T = Cu·Ta (s), at least 0.25. It is not the model's own T1."""
    design_shear: Annotated[float, Field(strict=True, gt=0, le=2)] | None = None
    """The design base shear over the seismic weight, V/W, for the overstrength."""
    group: Name = "all"
    """Its performance group."""
    sdc: Category | None = None
    """Its seismic design category, if that is not the study's."""
    ductility: Annotated[float, Field(strict=True, ge=1)] | None = None
    """The period-based ductility μT, in place of the pushover's."""


class Acceptance(Section):
    """The collapse criteria of FEMA P695, for the procedure `p695`. See [FEMA P695](p695.md)."""

    sdc: Category
    """The seismic design category, which sets the maximum considered earthquake."""
    design_requirements: Rating
    """The quality of the design requirements, from A (superior) to D (poor)."""
    test_data: Rating
    """The quality of the test data."""
    modelling: Rating
    """The quality of the models."""
    archetypes: dict[Name, Archetype] = Field(min_length=1)
    """One for each model."""

    def sdc_of(self, model: str) -> str:
        return self.archetypes[model].sdc or self.sdc

    @property
    def groups(self) -> dict[str, list[str]]:
        names = dict.fromkeys(archetype.group for archetype in self.archetypes.values())
        return {name: [model for model, each in self.archetypes.items() if each.group == name] for name in names}

    def check_against(self, models: Collection[str], states: Mapping[str, LimitState]) -> None:
        """`models` are those that the procedure runs on."""
        require_known("acceptance.archetypes", self.archetypes, models)
        require_each("acceptance.archetypes", self.archetypes, models)
        if not any(state.collapse for state in states.values()):
            raise ValueError("acceptance needs a limit state with `collapse: true`")
        for group, members in self.groups.items():
            if len(categories := sorted({self.sdc_of(model) for model in members})) > 1:
                raise ValueError(
                    f"acceptance: the group {group!r} mixes {' and '.join(categories)}, but a performance group has "
                    "one design category; give its archetypes a `group` for each"
                )
