"""Starting the MPI ranks of an analysis job."""

import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from fragilis.errors import InputError


@dataclass(frozen=True)
class Launch:
    """How many MPI ranks share an analysis job, the command that starts them, and the image that jobs run in."""

    ranks: int = 1
    launcher: str | None = None
    container: str | None = None

    def __post_init__(self) -> None:
        if type(self.ranks) is not int or self.ranks < 1:
            raise InputError(f"--config ranks={self.ranks}: expected a whole number of 1 or more")
        if not isinstance(self.container, str | None):
            raise InputError(f"--config container={self.container}: expected the path or address of an image")

    def command(self, on_slurm: bool) -> list[str]:
        if self.ranks == 1:
            return []
        program, *options = shlex.split(str(self.launcher or ("srun" if on_slurm else "mpiexec")))
        found = shutil.which(
            program, path=os.pathsep.join([os.environ.get("PATH", ""), str(Path(sys.executable).parent)])
        )
        if not found:
            raise InputError(
                f"ranks={self.ranks} needs {program}, which is not on PATH; load MPI or `pip install mpich`"
            )
        return [found, *options, "-n", str(self.ranks)]

    def check(self, on_slurm: bool) -> None:
        if self.command(on_slurm):
            probe = "import mpi4py; mpi4py.rc.initialize = False; from mpi4py import MPI"
            if subprocess.run([sys.executable, "-c", probe], capture_output=True).returncode:
                raise InputError(f"ranks={self.ranks} needs an MPI library; load one, or `pip install mpich`")
