"""`fragilis records`."""

import json
from pathlib import Path

from fragilis.cli.printing import print_findings, print_table
from fragilis.errors import InputError
from fragilis.findings import collected_findings
from fragilis.motions.comparison import read_set
from fragilis.motions.entries import given_entries
from fragilis.motions.intensity import spectrum


def print_records(files: list[Path], period: float, units: str | None, dt: float | None, as_json: bool) -> None:
    if not 0.001 <= period <= 100:
        raise InputError(f"--period is {period:g}; expected from 0.001 to 100 s")
    with collected_findings() as notes:
        records, summaries = read_set(given_entries(files, units, dt))
    ordinates = [float(spectrum(record, [period])[0]) for record in records]
    print_findings(notes)
    if as_json:
        rows = [
            {"name": one.name, "dt": one.dt, "npts": one.points, "pga": one.pga, "sa": sa}
            for one, sa in zip(summaries, ordinates)
        ]
        print(json.dumps(rows, indent=2))
    else:
        print_table(
            ["name", "dt (s)", "points", "PGA (g)", f"Sa({period:g} s) (g)", "read as"],
            [[one.name, f"{one.dt:g}", one.points, one.pga, sa, one.reading] for one, sa in zip(summaries, ordinates)],
        )
