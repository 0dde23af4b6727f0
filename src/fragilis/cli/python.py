"""`fragilis python`: this environment's Python, in which a script can import OpenSeesPy."""

import importlib.util
import os
import sys
from pathlib import Path
from typing import NoReturn


def become_python(arguments: list[str]) -> NoReturn:
    """The Linux wheel of OpenSeesPy 3.7 ships its libraries, but does not tell the loader where they are."""
    environment = dict(os.environ)
    if (wheel := importlib.util.find_spec("openseespylinux")) and wheel.origin:
        folders = [str(Path(wheel.origin).with_name("lib")), environment.get("LD_LIBRARY_PATH", "")]
        environment["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, folders))
    os.execve(sys.executable, [sys.executable, *arguments], environment)
