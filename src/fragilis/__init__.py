"""Seismic fragility analysis. The names in `__all__` are the public interface; every submodule is internal."""

import importlib
from typing import TYPE_CHECKING, Any

from fragilis.errors import InputError

if TYPE_CHECKING:
    from fragilis.api import Results, open_results, read_record, run_study
    from fragilis.fitting.api import fit_cloud, fit_ida, fit_msa
    from fragilis.fitting.curve import Fragility
    from fragilis.plan.folders import SNAKEFILE

_OUTSIDE_API = {
    "SNAKEFILE": "plan.folders",
    "Fragility": "fitting.curve",
    **dict.fromkeys(("fit_cloud", "fit_ida", "fit_msa"), "fitting.api"),
}

__all__ = [
    "SNAKEFILE",
    "Fragility",
    "InputError",
    "Results",
    "fit_cloud",
    "fit_ida",
    "fit_msa",
    "open_results",
    "read_record",
    "run_study",
]


def __getattr__(name: str) -> Any:
    """Every job and solver process imports this package, so its names are loaded only on use."""
    if name in __all__:
        return getattr(importlib.import_module(f"fragilis.{_OUTSIDE_API.get(name, 'api')}"), name)
    raise AttributeError(f"module 'fragilis' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
