"""What a part of the report declares: its tables and figures, its warnings, and its share of the methods."""

from collections.abc import Sequence
from dataclasses import dataclass

from fragilis.drawing import Plot
from fragilis.report.table import Table


@dataclass(frozen=True)
class Remark:
    """A reason to doubt a result."""

    subject: str
    problem: str
    action: str = ""
    """What to do about it."""
    decisive: bool = False
    """It could change the answer, so it is shown beside it."""

    @property
    def text(self) -> str:
        return f"{self.problem} {self.action}".strip()


@dataclass(frozen=True)
class Section:
    """The page leaves out one that has no items."""

    title: str
    items: Sequence[Table | Plot] = ()
    lead: str = ""
    """A sentence or two above the items."""
    warnings: Sequence[Remark] = ()
    methods: str = ""
    """Its sentences in the methods paragraph."""
    references: Sequence[str] = ()
    folded: bool = False

    @property
    def tables(self) -> list[Table]:
        return [item for item in self.items if isinstance(item, Table)]

    @property
    def plots(self) -> list[Plot]:
        return [item for item in self.items if isinstance(item, Plot)]
