"""A model's random parameters."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fragilis.errors import hint
from fragilis.study.section import Name, Number, Positive, Section


class Tests(Section):
    """Measurements that update a variable's prior."""

    values: list[Number] = Field(min_length=1)
    """The measured values."""
    scatter: Positive
    """The standard deviation of one measurement about the true value; of its logarithm for a lognormal variable."""


class Variable(Section):
    """One random parameter."""

    distribution: Literal["normal", "lognormal", "uniform"]
    """The distribution, or the prior if there are tests."""
    mean: Number | None = None
    """Of a normal variable; the model's own value by default."""
    median: Positive | None = None
    """Of a lognormal variable; the model's own value by default."""
    std: Positive | None = None
    """The standard deviation of a normal variable."""
    beta: Positive | None = None
    """The standard deviation of the logarithm of a lognormal variable."""
    cov: Positive | None = None
    """The coefficient of variation, in place of `std` or `beta`."""
    lower: Number | None = None
    """The lower end of a uniform variable; truncates the others."""
    upper: Number | None = None
    """The upper end, likewise."""
    factor: bool = False
    """The variable multiplies the model's value, or every value of a list, and is centred on 1 by default."""
    tests: Tests | None = None
    """Test data."""

    @model_validator(mode="after")
    def _fits_distribution(self) -> Self:
        allowed = {"normal": ("mean", "std", "cov"), "lognormal": ("median", "beta", "cov"), "uniform": ()}[
            self.distribution
        ]
        if stray := [key for key in self.given("mean", "median", "std", "beta", "cov") if key not in allowed]:
            raise ValueError(
                f"a {self.distribution} variable takes {', '.join(allowed) or 'lower, upper'}, not {stray[0]}"
            )
        if allowed:
            self.exactly_one(*allowed[1:])
        elif self.lower is None or self.upper is None:
            raise ValueError("a uniform variable needs lower and upper")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("lower must be below upper")
        if self.distribution == "lognormal":
            measured = self.tests.values if self.tests else []
            if (self.lower or 0) < 0 or any(v <= 0 for v in [*measured, 1 if self.upper is None else self.upper]):
                raise ValueError("the bounds and tests of a lognormal variable must be positive")
        return self


class Uncertainty(Section):
    """The random parameters of a model."""

    variables: dict[Name, Variable] = Field(min_length=1, max_length=200)
    """By name: a key of the model, one of its `params`, or a path such as `softening.ductility` or `strength.2`."""
    correlations: list[tuple[str, str, Annotated[float, Field(gt=-1, lt=1)]]] = []
    """Rows of [variable, variable, correlation of their underlying normals]."""

    @model_validator(mode="after")
    def _known_variables(self) -> Self:
        seen = set()
        for first, second, _ in self.correlations:
            for name in (first, second):
                if name not in self.variables:
                    raise ValueError(f"correlations name {name!r}, which is no variable; {hint(name, self.variables)}")
            if first == second or (pair := frozenset((first, second))) in seen:
                raise ValueError(f"correlations give {first} with {second} twice, or with itself")
            seen.add(pair)
        return self
