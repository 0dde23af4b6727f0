"""The keys of `cloud_to_ida` in a study file."""

from typing import ClassVar, Literal

from fragilis.study.procedures import Search, Tolerance
from fragilis.study.section import Positive, Section


class Box(Section):
    """The half-widths, in standard deviations, of a box around the cloud's median capacity."""

    im: Positive
    """Along ln IM."""
    dcr: Positive
    """Along ln DCR."""


class CloudToIda(Search):
    """IDA capacities from the cloud and a few scaled runs per record."""

    title: ClassVar[str] = "Cloud to IDA"

    type: Literal["cloud_to_ida"] = "cloud_to_ida"
    tolerance: Tolerance = 0.1
    """How closely each capacity is pinned, as a share of it."""
    variant: Literal["thesis", "four-level"] = "thesis"
    """Miano (2017), or the fixed levels of Miano et al. (2016)."""
    box: Box | None = None
    """Use only the records inside this box."""
    scale_collapses: bool = False
    """Scale the collapse cases down and add them to the regression."""
