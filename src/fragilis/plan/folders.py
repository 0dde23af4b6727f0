"""Where a study's files go."""

from dataclasses import dataclass
from pathlib import Path

from fragilis.files.names import slug


def bundled() -> Path:
    """The folder of the Snakefile: inside an installed package, or at the top of a clone."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled" / "Snakefile").exists() else package.parents[1]


SNAKEFILE = str(bundled() / "Snakefile")
"""The workflow, for Snakemake's `module`."""


@dataclass(frozen=True)
class Folders:
    """`work` holds only what can be rebuilt from the store."""

    root: Path

    @classmethod
    def of(cls, study_name: str, results: Path = Path("results")) -> "Folders":
        return cls(results / study_name)

    @property
    def store(self) -> Path:
        return self.root / "store"

    @property
    def work(self) -> Path:
        return self.root / "work"

    @property
    def plan(self) -> Path:
        return self.work / "plan.json"

    @property
    def motions(self) -> Path:
        return self.work / "motions.npz"

    @property
    def checked(self) -> Path:
        return self.work / "checked.json"

    @property
    def locks(self) -> Path:
        return self.root / "running"

    @property
    def failures(self) -> Path:
        return self.work / "failures"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def outdated(self) -> Path:
        """The steps that the last run had to do, and why."""
        return self.work / "outdated.txt"

    @property
    def begun(self) -> Path:
        return self.work / "begun"

    def receipt(self, step: tuple[str, ...]) -> Path:
        return self.work / "receipts" / f"{'/'.join(step)}.json"

    def benchmark(self, step: tuple[str, ...]) -> Path:
        return self.root / "benchmarks" / f"{'/'.join(step)}.tsv"

    def model(self, name: str) -> Path:
        return self.work / "models" / slug(name)

    def nominal(self, model: str) -> Path:
        return self.model(model) / "model.json"

    def pushover(self, model: str) -> Path:
        return self.model(model) / "pushover.json"

    def design(self, model: str, label: str) -> Path:
        return self.model(model) / label / "design.zip"

    def realizations(self, model: str, label: str, batch: str) -> Path:
        return self.model(model) / label / f"realizations-{batch}.zip"

    def sources(self, model: str, part: str) -> Path:
        """The files that a script read as one step built it."""
        return self.model(model) / f"{part}.sources.json"

    def stage(self, stage_id: str) -> Path:
        """The folder of a stage's batches. Their joined results lie beside it."""
        return self.work / "models" / stage_id

    def batch(self, stage_id: str, batch: str) -> Path:
        return self.stage(stage_id) / f"{batch}.jsonl"

    def task_results(self, stage_id: str) -> Path:
        return self.work / "models" / f"{stage_id}.jsonl"

    def result(self, name: str) -> Path:
        return self.root / f"{name}.nc"
