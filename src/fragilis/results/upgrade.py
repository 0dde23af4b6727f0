"""Bringing a NetCDF file of an earlier format up to today's, in memory. It keeps every variable that it had."""

import re
from collections.abc import Callable

import numpy as np
import xarray as xr

from fragilis.findings import Finding, Level
from fragilis.procedures.variables import findings_text

EARLIER = "earlier-release"
"""The code of every finding of format 1, which stored only their words."""


def upgrade(content: xr.Dataset) -> xr.Dataset:
    if content.attrs["format_version"] < 2:
        _type_flags(content)
        _type_notes(content)
        if "outcome" in content.attrs:
            content.attrs["details"] = content.attrs["verdict"].partition(". ")[2]
        if "choice" in content and not content["choice"].item():
            why = re.search(r"No (option is chosen|safe option has).*?(measure|chosen)\.", content.attrs["verdict"])
            content["no_choice"] = why[0] if why else ""
    return content


def _type_flags(content: xr.Dataset) -> None:
    """Format 1 says whether a result is supported, but not which of its flags decided that."""
    for prefix in ("", "group_", "stripe_"):
        if (flags := content.get(f"{prefix}flags")) is None:
            continue
        supported = content.get(f"{prefix}supported", xr.ones_like(flags, dtype=float))
        content[f"{prefix}findings"] = _by_value(_typed_flags, flags, supported)


def _typed_flags(text: str, supported: float) -> str:
    level = Level.DOUBT if supported else Level.UNSUPPORTED
    return findings_text(Finding(EARLIER, level, line) for line in text.splitlines())


def _type_notes(content: xr.Dataset) -> None:
    if "record_notes" in content.attrs:
        findings = [
            Finding(EARLIER, Level.NOTE if "passed over" in line else Level.DOUBT, line, subject="records")
            for line in content.attrs["record_notes"].splitlines()
        ]
        for name, text in zip(content["model"].values, content["notes"].values):
            findings += [Finding(EARLIER, Level.DOUBT, line, subject=f"models.{name}") for line in text.splitlines()]
        content.attrs["input_findings"] = findings_text(findings)
    elif "notes" in content.attrs:
        flags = {line for text in content["flags"].values.ravel() for line in text.splitlines()}
        notes = [line for line in content.attrs["notes"].splitlines() if line not in flags]
        content.attrs["input_findings"] = findings_text(Finding(EARLIER, Level.NOTE, line) for line in notes)
    elif "notes" in content:
        content["procedure_findings"] = _by_value(_typed_procedure_notes, content["notes"])


def _typed_procedure_notes(text: str) -> str:
    return findings_text(
        Finding("no-pushover" if "could not be pushed over" in line else EARLIER, Level.NOTE, line)
        for line in text.splitlines()
    )


def _by_value(function: Callable[..., str], *arrays: xr.DataArray) -> xr.DataArray:
    return xr.apply_ufunc(np.vectorize(function, otypes=[object]), *arrays, keep_attrs=False)
