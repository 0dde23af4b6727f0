"""What every part of the study file shares: strict keys and numbers."""

from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from fragilis.errors import hint


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key {key!r}; {hint(key, cls.model_fields)}")
        return data

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    def exactly_one(self, *names: str) -> None:
        if len(given := self.given(*names)) != 1:
            raise ValueError(f"give exactly one of {', '.join(names)}; found {' and '.join(given) or 'none'}")


def require_known(key: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{key} names {name!r}; {hint(name, known)}")


def require_each(key: str, given: Collection[str], models: Iterable[str]) -> None:
    for name in models:
        if name not in given:
            raise ValueError(f"{key} lacks the model {name!r}")


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def increasing(values: list[float]) -> list[float]:
    for low, high in pairwise(values):
        if high <= low:
            raise ValueError(f"the values must increase, but {high:g} follows {low:g}")
    return values


def _printable(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise ValueError("a name must be one line of visible text")
    return text


Number = Annotated[float, Field(strict=True)]
Positive = Annotated[float, Field(strict=True, gt=0)]
NonNegative = Annotated[float, Field(strict=True, ge=0)]
Fraction = Annotated[float, Field(strict=True, ge=0, lt=1)]
Probability = Annotated[float, Field(strict=True, gt=0, lt=1)]
Count = Annotated[int, Field(strict=True, ge=1)]
Name = Annotated[str, Field(max_length=100), AfterValidator(_printable)]
Levels = Annotated[list[Positive], Field(min_length=1, max_length=1000), AfterValidator(increasing)]
Positives = Annotated[
    list[Positive], Field(min_length=1), BeforeValidator(as_list, json_schema_input_type=float | list[float])
]
Texts = Annotated[list[str], Field(min_length=1), BeforeValidator(as_list, json_schema_input_type=str | list[str])]
