"""The figure of `spectra.nc`."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from fragilis.drawing import BLUE, GREY, RED, Plot, logarithmic
from fragilis.units import Array


def spectra_plots(spectra: xr.Dataset, fragility: xr.Dataset) -> Iterator[Plot]:
    if count := spectra.sizes["record"]:
        caption = (
            f"5%-damped spectra of {count} unscaled records with their 16, 50 and 84% values, and each model's T1."
        )
        yield Plot("spectra", caption, partial(_draw_spectra, spectra, fragility["period"].values))


def _draw_spectra(spectra: xr.Dataset, first_periods: Array, axes: list[Any]) -> None:
    (panel,) = axes
    periods, sa = spectra["spectral_period"].values, spectra["sa"].values
    panel.plot(periods, sa.T, color=GREY, linewidth=0.5)
    for curve, style in zip(np.percentile(sa, [16, 50, 84], axis=0), ("--", "-", "--")):
        panel.plot(periods, curve, style, color=BLUE)
    for period in first_periods:
        panel.axvline(period, color=RED, linewidth=0.8)
    panel.set(xlabel="period (s)", ylabel="Sa (g)", xlim=periods[[0, -1]])
    logarithmic(panel, "xy")
