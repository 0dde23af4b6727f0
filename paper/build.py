"""Rebuild the case study of Miano (2017): python paper/build.py reduced|full [options for Snakemake]."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from comparison import tables
from studies import write_studies

FIGURES = {"procedures": ("transverse", "fragility.transverse"), "figure-6.10": ("retrofit", "costs")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("size", choices=("reduced", "full"))
    parser.add_argument("-n", "--dry-run", action="store_true")
    asked, options = parser.parse_known_args()
    folder = Path("results", f"paper-{asked.size}")
    studies = write_studies(asked.size, folder / "studies")
    for path in studies.values():
        command = [sys.executable, "-m", "fragilis", "run", str(path), *options]
        if asked.dry_run:
            command.append("-n")
        if failure := subprocess.run(command).returncode:
            sys.exit(failure)
    if asked.dry_run:
        return
    results = {stem: Path("results", path.stem) for stem, path in studies.items()}
    for table in tables(results):
        table.save(folder)
    for name, (stem, figure) in FIGURES.items():
        shutil.copy(results[stem] / "figures" / f"{figure}.pdf", folder / f"{name}.pdf")
    print(f"The tables and figures are in {folder}, and each study's NetCDF files in its own folder beside it.")


if __name__ == "__main__":
    main()
