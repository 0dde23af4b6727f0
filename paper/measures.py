"""Capacities in Sa at another period. A record's scale factor at a capacity is the same in every measure."""

from collections.abc import Iterable

import numpy as np

from fragilis.motions.builtin import builtin_entries
from fragilis.motions.intensity import spectrum
from fragilis.units import Array


def spectral_ratios(records: Iterable[str], period: float, other: float) -> Array:
    """Sa at the `other` period over Sa at `period`, for each of these built-in records."""
    entries = {entry.name: entry for entry in builtin_entries(None)}
    spectra = np.array([spectrum(entries[name].load(), [period, other]) for name in records])
    return spectra[:, 1] / spectra[:, 0]
