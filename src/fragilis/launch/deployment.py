"""Jobs in the conda environment or the container that Snakemake's `--sdm` gives them.

Either holds only what fragilis needs. The package itself is copied into the study's folder, which every job can see, so
that the jobs run the very code that planned them.
"""

import shutil
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fragilis.errors import InputError
from fragilis.files.atomic import write_text
from fragilis.launch.mpi import Launch
from fragilis.plan.folders import bundled


@dataclass(frozen=True)
class Deployment:
    """`folder` is where the copy of the package goes."""

    methods: frozenset[str]
    folder: Path

    @classmethod
    def of(cls, workflow: Any, work: Path) -> "Deployment | None":
        methods = frozenset(method.name.lower() for method in workflow.deployment_settings.deployment_method)
        return cls(methods, work.absolute() / "package") if methods & {"conda", "apptainer"} else None

    def command(self, script: str) -> list[str]:
        settings = [f"PYTHONPATH={self.folder}", "PYTHONNOUSERSITE=1"]
        return ["env", *settings, "python", "-P", str(self.folder / "scripts" / f"{script}.py")]

    def copy_package(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        unwanted = shutil.ignore_patterns("__pycache__", "bundled")
        shutil.copytree(Path(__file__).parents[1], self.folder / "fragilis", ignore=unwanted)
        shutil.copytree(bundled() / "scripts", self.folder / "scripts", ignore=unwanted)
        metadata = f"Metadata-Version: 2.1\nName: fragilis\nVersion: {version('fragilis')}\n"
        write_text(self.folder / "fragilis.dist-info" / "METADATA", metadata)


def check_container(deployment: Deployment | None, launch: Launch, image: str | None) -> None:
    """Given only one of the option and the image, Snakemake would run the jobs outside any container, in silence."""
    if not (deployment and "apptainer" in deployment.methods):
        if launch.container:
            raise InputError(f"--config container={launch.container} needs --sdm apptainer")
    elif not image:
        raise InputError("--sdm apptainer needs --config container=IMAGE; envs/fragilis.def builds one")
    elif "://" not in image and not Path(image).exists():
        raise InputError(f"the container {image} does not exist; envs/fragilis.def builds one")
    elif launch.ranks > 1:
        raise InputError("MPI ranks cannot be started from inside a container; leave out ranks, or use --sdm conda")
