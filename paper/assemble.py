"""Write the tables and figures from the studies' results: assemble.py FOLDER/contents.txt STEM=RESULTS..."""

import shutil
import sys
from pathlib import Path

from causes import cause_table
from comparison import tables
from figures import write_figures
from periods import period_table
from studies import EXAMPLES

FIGURES = {"procedures": ("transverse", "fragility.transverse"), "figure-6.10": ("retrofit", "costs")}


def assemble(results: dict[str, Path], folder: Path) -> None:
    for table in (*tables(results), period_table(EXAMPLES), cause_table(results)):
        table.save(folder)
    write_figures(results, folder)
    for name, (stem, figure) in FIGURES.items():
        shutil.copy(results[stem] / "figures" / f"{figure}.pdf", folder / f"{name}.pdf")


def main() -> None:
    contents, pairs = Path(sys.argv[1]), (argument.split("=", 1) for argument in sys.argv[2:])
    assemble({stem: Path(results) for stem, results in pairs}, folder := contents.parent)
    files = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    contents.write_text("".join(f"{path}\n" for path in files))


if __name__ == "__main__":
    main()
