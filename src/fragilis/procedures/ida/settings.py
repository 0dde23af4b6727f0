"""The keys of `ida` in a study file."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fragilis.study.procedures import Curves
from fragilis.study.section import Count, Positive


class Ida(Curves):
    """Incremental dynamic analysis, by hunt & fill unless `levels` is given."""

    title: ClassVar[str] = "Incremental dynamic analysis"

    type: Literal["ida"] = "ida"
    start: Positive = 0.1
    """The first intensity of the hunt."""
    runs: Annotated[Count, Field(le=200)] = 12
    """Analyses per curve; more are added only to pin a capacity to `tolerance`."""
