"""The keys of `bayesian_cloud` in a study file."""

from typing import ClassVar, Literal

from fragilis.procedures.cloud.settings import Regressed
from fragilis.study.procedures import Sampling


class BayesianCloud(Regressed):
    """A cloud with another model realization under each record."""

    title: ClassVar[str] = "Bayesian Cloud"

    type: Literal["bayesian_cloud"] = "bayesian_cloud"
    sampling: Sampling = "lhs"
    """How realizations are drawn."""
    table: str | None = None
    """A table of realizations to use instead, one row per record."""

    @property
    def needs_uncertainty(self) -> bool:
        return self.table is None

    @property
    def realization_file(self) -> str | None:
        return self.table
