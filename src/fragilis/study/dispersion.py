"""The `added_dispersion` part of a study."""

import math
from collections.abc import Collection
from typing import Annotated, Self

from pydantic import Field, model_validator

from fragilis.study.section import Name, Section, require_each, require_known

Beta = Annotated[float, Field(strict=True, ge=0, le=1.5)]


class AddedDispersion(Section):
    """Dispersions of the capacity, in intensity terms, that the analyses do not hold. Each is one β, or one a model."""

    modelling: Beta | dict[Name, Beta] = 0.0
    """From doubt about the model and its parameters."""
    building_to_building: Beta | dict[Name, Beta] = 0.0
    """From the differences among the buildings of a class."""

    @model_validator(mode="after")
    def _states_one(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("give modelling, building_to_building or both")
        return self

    def parts(self, model: str) -> dict[str, float]:
        return {key: value[model] if isinstance(value, dict) else value for key, value in self}

    def total(self, model: str) -> float:
        return math.hypot(*self.parts(model).values())

    def check_names(self, models: Collection[str]) -> None:
        for key, value in self:
            if isinstance(value, dict):
                require_known(f"added_dispersion.{key}", value, models)
                require_each(f"added_dispersion.{key}", value, models)
