"""Where a study's files go."""

from dataclasses import dataclass
from pathlib import Path

from fragilis.files.names import slug


def bundled() -> Path:
    """The folder of the Snakefile: inside an installed package, or at the top of a clone."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled" / "Snakefile").exists() else package.parents[1]


@dataclass(frozen=True)
class Folders:
    """`work` holds only what can be rebuilt from the store."""

    root: Path

    @classmethod
    def of(cls, study_name: str) -> "Folders":
        return cls(Path("results", study_name))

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

    def stamp(self, name: str) -> Path:
        return self.work / "stamps" / f"{name}.txt"

    def model(self, name: str) -> Path:
        return self.work / "models" / slug(name)

    def pushover(self, model: str) -> Path:
        return self.model(model) / "pushover.json"

    def design(self, model: str, label: str) -> Path:
        return self.model(model) / label / "design.zip"

    def sources(self, model: str, label: str) -> Path:
        return self.model(model) / f"{label}.sources.json"

    def stage(self, stage_id: str) -> Path:
        """The folder of a stage's batches. Their joined results lie beside it."""
        return self.work / "models" / stage_id

    def task_results(self, stage_id: str) -> Path:
        return self.work / "models" / f"{stage_id}.jsonl"

    def result(self, name: str) -> Path:
        return self.root / f"{name}.nc"
