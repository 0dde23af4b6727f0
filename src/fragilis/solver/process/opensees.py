"""Loading OpenSeesPy."""

import contextlib
import ctypes
import importlib
import importlib.util
import inspect
import os
from pathlib import Path
from typing import Any


def _load() -> Any:
    # The Linux wheel of 3.7 ships these libraries but does not tell the loader where they are.
    wheel = importlib.util.find_spec("openseespylinux")
    for pattern in ("libquadmath*", "libgfortran*", "libblas*") if wheel and wheel.origin else ():
        for library in (Path(str(wheel and wheel.origin)).parent / "lib").glob(pattern):
            with contextlib.suppress(OSError):
                ctypes.CDLL(os.fspath(library))
    return importlib.import_module("openseespy.opensees")


ops: Any = _load()

COMMANDS = [name for name, value in vars(ops).items() if inspect.isroutine(value) and not name.startswith("_")]
