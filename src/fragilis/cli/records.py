"""`fragilis records`."""

import json
import sys
from pathlib import Path

from fragilis.cli.printing import print_findings, print_table
from fragilis.errors import InputError
from fragilis.findings import collected_findings
from fragilis.motions.catalogue import find_records, given_entries
from fragilis.motions.comparison import read_set
from fragilis.motions.intensity import spectrum
from fragilis.motions.written_table import write_table
from fragilis.study.records import Records


def print_records(spec: Records, period: float, table: Path | None, as_json: bool) -> None:
    if not 0.001 <= period <= 100:
        raise InputError(f"--period is {period:g}; expected from 0.001 to 100 s")
    with collected_findings() as findings:
        entries = given_entries(spec) if spec.files else find_records(spec, Path()).entries
        if table:
            blanks = write_table(entries, table)
            print(f"wrote {table}" + (f"; fill in its {blanks} blank cell(s)" if blanks else ""), file=sys.stderr)
        records, summaries = read_set(entries)
    ordinates = [float(spectrum(record, [period])[0]) for record in records]
    print_findings(findings)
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
