"""The figures of `ida`. Those of the acceptance are in `report/acceptance.py`."""

from fragilis.procedures.ida.figures import plots
from fragilis.procedures.p695.settings import P695

__all__ = ["methods", "plots"]


def methods(options: P695) -> str:
    return (
        f"The normalised {options.set} set of FEMA P695 was scaled as a whole, and each record's first collapse was "
        f"found to within {options.tolerance:.0%}."
    )
