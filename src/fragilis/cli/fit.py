"""`fragilis fit`."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fragilis.cli.printing import print_findings, print_readings
from fragilis.files.readings import collected_readings, understood
from fragilis.findings import Finding, collected_findings, to_json, unsupported_among, warnings_among
from fragilis.fitting.curve import PARAMETERS
from fragilis.table_fits.columns import ColumnChoice
from fragilis.table_fits.fits import FitChoice, LimitFit, TableFit, fit_table
from fragilis.table_fits.hazard import HazardChoice


def print_fit(
    kind: str,
    table: Path,
    columns: ColumnChoice,
    thresholds: Sequence[str],
    hazard: HazardChoice,
    how: FitChoice,
    plot: Path | None,
    as_json: bool,
) -> None:
    with collected_findings() as findings, collected_readings() as readings:
        fits = fit_table(kind, table, columns, thresholds, hazard, how)
        understood(table, fits[0].results.reading)
    if plot:
        from fragilis.table_fits.figure import save_figure

        save_figure(fits, plot)
    print_readings({where: reading for where, reading in readings.items() if table not in Path(where).parents})
    print_findings(findings)
    curves = [(fit, limit) for fit in fits for limit in fit.limits]
    for fit, limit in curves:
        subject = [fit.group] if fit.group else []
        subject += [f"threshold {limit.threshold:g}"] if len(fit.limits) > 1 else []
        print_findings(each.about(", ".join(subject)) if subject else each for each in _findings(limit))
    if as_json:
        summaries = [_summary(fit, limit, findings) for fit, limit in curves]
        print(json.dumps(summaries if len(summaries) > 1 else summaries[0], indent=2))
    else:
        print("\n\n".join(_lines(fit, limit) for fit, limit in curves))


def _findings(limit: LimitFit) -> list[Finding]:
    return [*limit.fragility.findings, *(limit.rate.findings if limit.rate else ())]


def _numbers(fit: TableFit, limit: LimitFit) -> dict[str, float]:
    numbers = {} if limit.threshold is None else {"threshold": limit.threshold}
    curve = limit.fragility
    numbers |= {"median": curve.median, "beta": curve.beta, "rate": limit.rate.value if limit.rate else math.nan}
    intervals = {"median": curve.median_interval(), "beta": curve.beta_interval()}
    if limit.rate:
        intervals["rate"] = limit.rate.lower, limit.rate.upper
    for name, (lower, upper) in intervals.items():
        numbers |= {f"{name}_lower": lower, f"{name}_upper": upper}
    if limit.rate:
        numbers["rate_robust"] = limit.rate.robust[2]
    if fit.kind == "cloud":
        numbers |= zip(PARAMETERS, limit.fragility.parameters)
    return numbers


def _summary(fit: TableFit, limit: LimitFit, of_inputs: list[Finding]) -> dict[str, Any]:
    known = {name: value if math.isfinite(value) else None for name, value in _numbers(fit, limit).items()}
    findings = [*of_inputs, *_findings(limit)]
    summary = {
        **({"group": fit.group} if fit.group else {}),
        **known,
        "unit": fit.unit.name if fit.unit else None,
        "flags": [str(finding) for finding in warnings_among(findings)],
        "supported": limit.fragility.supported and not unsupported_among(findings),
        "notes": list(limit.fragility.notes),
        "findings": to_json(findings),
    }
    return summary | {"roles": limit.roles} if fit.kind == "cloud" else summary


def _lines(fit: TableFit, limit: LimitFit) -> str:
    lines = [f"{name:<13}{value:.4g}" for name, value in _numbers(fit, limit).items() if not math.isnan(value)]
    if fit.group:
        lines.insert(0, f"{'group':<13}{fit.group}")
    if fit.unit and fit.unit.name != "g":
        lines.append(f"{'unit':<13}{fit.unit.name}")
    return "\n".join(lines)
