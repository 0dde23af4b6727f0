"""What each assumption does to the life-safety fragilities, changed one at a time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import published
import xarray as xr
from measures import spectral_ratios
from scipy import stats
from variants import CHANGES

from fragilis.report.table import Table

STAND_IN = "RSN829-1"
"""The built-in set has it in place of the source's record 827."""
SOFTENED_PERIOD = 1.5
HEADINGS = ["frame", "change", "records", "median (g)", "β", "median ratio", "ratio, lower", "ratio, upper"]


def _capacities(folder: Path, model: str) -> tuple[pd.Series, float]:
    """By record, with the period of their Sa."""
    found = xr.load_dataset(folder / "cloud_to_ida.nc").sel(model=model, limit_state="LS")
    return found["capacity"].to_series(), found["period"].item()


def _at(other: float, capacities: pd.Series, period: float) -> pd.Series:
    return capacities * spectral_ratios(capacities.index, period, other)


def _changed(stem: str, results: dict[str, Path], base: pd.Series, period: float) -> Iterator[tuple[str, pd.Series]]:
    """A variant's capacities are given at the period of the frame as modelled."""
    for name, (label, _) in CHANGES[stem].items():
        yield label, _at(period, *_capacities(results[f"variants-{stem}"], name))
    theirs = published.TRANSVERSE_PERIOD if stem == "transverse" else published.PERIODS["bare"]
    yield f"Sa at the published T1, {theirs} s", _at(theirs, base, period)
    if stem == "transverse":
        yield f"Sa at {SOFTENED_PERIOD} s", _at(SOFTENED_PERIOD, base, period)
        yield f"without {STAND_IN}", base.drop(STAND_IN)


def compared(capacities: pd.Series, base: pd.Series) -> list[float]:
    """The count, median and β; and the ratio to `base` record by record, with its 95% interval."""
    logs, changes = np.log(capacities).dropna(), np.log(capacities / base).dropna()
    reach = stats.t.ppf(0.975, len(changes) - 1) * changes.sem()
    return [len(logs), np.exp(logs.mean()), logs.std(), *np.exp(changes.mean() + reach * np.array([0, -1, 1]))]


def cause_table(results: dict[str, Path]) -> Table:
    bases = {
        "longitudinal": _capacities(results["variants-longitudinal"], "as-modelled"),
        "transverse": _capacities(results["transverse"], "transverse"),
    }
    rows = [
        [stem, label, *compared(capacities, base)]
        for stem, (base, period) in bases.items()
        for label, capacities in ({"as modelled": base} | dict(_changed(stem, results, base, period))).items()
    ]
    return Table("fragilities-by-assumption", "Life safety, by assumption", pd.DataFrame(rows, columns=HEADINGS))
