"""What a small study costs beside its analyses: python benchmarks/overhead.py [--cores N] [--repeats N].

All times are CPU seconds of the whole tree of processes. It needs Linux.
"""

import argparse
import csv
import shutil
import statistics
from collections import Counter
from pathlib import Path

from measuring import run, solver_seconds, variant

NAME = "overhead"
ROOT = Path("results", NAME)


def seconds_by_rule() -> Counter[str]:
    spent: Counter[str] = Counter()
    for path in (ROOT / "benchmarks").rglob("*.tsv"):
        (row,) = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
        spent[Path(path.relative_to(ROOT / "benchmarks").parts[0]).stem] += float(row["cpu_time"])
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", default="2")
    parser.add_argument("--repeats", type=int, default=3, help="of the short commands, whose median is given")
    asked = parser.parse_args()
    study, cores = variant("starter/study.yaml", NAME), ("--cores", asked.cores)

    def repeated(title: str, *options: str) -> None:
        seconds = statistics.median(run(study, *options).core_seconds for _ in range(asked.repeats))
        print(f"{title}: {seconds:.1f} s", flush=True)

    shutil.rmtree(ROOT, ignore_errors=True)
    repeated("a dry run of the new study", "-n")
    whole, (count, solver) = run(study, *cores).core_seconds, solver_seconds(NAME)
    print(f"the starter study: {whole:.1f} s, of which {solver:.1f} s in {count} analyses: {whole / solver:.2f} times")
    rules = seconds_by_rule()
    rest = whole - rules.total()
    rules["analyse"] -= solver
    for rule, seconds in rules.most_common():
        print(f"  {rule}{', beside the analyses' if rule == 'analyse' else ''}: {seconds:.1f} s")
    print(f"  the check, Snakemake and the imports: {rest:.1f} s")
    repeated("a run with nothing to do", *cores)
    repeated("a dry run of the finished study", "-n")


if __name__ == "__main__":
    main()
