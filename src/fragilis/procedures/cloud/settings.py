"""The keys of `cloud` in a study file."""

from typing import ClassVar, Literal

from fragilis.study.procedures import Procedure
from fragilis.study.section import Positive


class Cloud(Procedure):
    """Each record once, and a regression with collapse cases."""

    title: ClassVar[str] = "Cloud"

    type: Literal["cloud"] = "cloud"
    scale: Positive = 1.0
    """One factor on every record."""
