"""The `losses` part of a study."""

import math
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from fragilis.study.section import Name, NonNegative, Positive, Section, require_each, require_known


def _share_of_value(ratio: float) -> float:
    if ratio > 1:
        raise ValueError(f"{ratio:g} is more than the building's value; ratios run from 0 to 1, so 0.2 is 20%")
    return ratio


class Losses(Section):
    """Losses from damage. See [Losses](losses.md). Give `ratios`, `demands` or both."""

    ratios: dict[Name, Annotated[NonNegative, AfterValidator(_share_of_value)]] = Field(default={}, max_length=50)
    """By limit state: the mean loss over the building's value, when that state is the worst one reached."""
    cov: NonNegative | dict[Name, NonNegative] = 0.0
    """The coefficient of variation of the loss within a state, as a beta distribution. A ratio of 0 or 1 has none."""
    value: Positive | dict[Name, Positive] | None = None
    """The replacement value, or one for each model, to give the annual loss in money too."""
    demands: bool = False
    """Export each stripe's demands by storey for pelicun. It needs `msa`, or `ida` with `levels`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not any(self.ratios.values()) and (self.ratios or self.cov or self.value or not self.demands):
            raise ValueError("give `ratios`, of which one at least is above zero, or only `demands: true`")
        if isinstance(self.cov, dict):
            require_known("cov", self.cov, self.ratios)
        for state, ratio in self.ratios.items():
            if (cov := self.cov_of(state)) and ratio and cov >= (most := math.sqrt(1 / ratio - 1)):
                raise ValueError(
                    f"cov is {cov:g} for {state}, but a loss between 0 and 1 with a mean of {ratio:g} must have "
                    + (f"less than {most:.3g}" if most else "0")
                )
        return self

    def cov_of(self, state: str) -> float:
        if isinstance(self.cov, dict):
            return self.cov.get(state, 0.0)
        return self.cov if 0 < self.ratios[state] < 1 else 0.0

    def value_of(self, model: str) -> float | None:
        return self.value[model] if isinstance(self.value, dict) else self.value

    def check_against(
        self, states: Collection[str], models: Collection[str], procedures: Mapping[str, Any], speed: str
    ) -> None:
        require_known("losses.ratios", self.ratios, states)
        for milder, worse in pairwise(state for state in states if state in self.ratios):
            if self.ratios[worse] < self.ratios[milder]:
                raise ValueError(
                    f"losses.ratios falls from {self.ratios[milder]:g} for {milder} to {self.ratios[worse]:g} for "
                    f"{worse}. Each is the whole loss in its state, and limit_states run from the mildest to the worst"
                )
        if isinstance(self.value, dict):
            require_known("losses.value", self.value, models)
            require_each("losses.value", self.value, models)
        if self.demands and not any(map(has_stripes, procedures.values())):
            raise ValueError("losses.demands needs runs at fixed intensities: add `msa`, or `ida` with `levels`")
        if self.demands and speed == "fast":
            raise ValueError(
                "losses.demands needs floor accelerations and residual drifts, which `solver.speed: fast` withholds"
            )


def has_stripes(options: Any) -> bool:
    """Whether a procedure shakes the model as it is given by a suite of records at each of some fixed intensities."""
    return bool(options.type == "msa" or (options.type == "ida" and options.levels))
