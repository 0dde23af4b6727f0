"""The build of OpenSees that does the work. `openseespy` is only a wrapper, which accepts any later build."""

import sys
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

from fragilis.files.atomic import file_digest

_PACKAGES = {"linux": "openseespylinux", "darwin": "openseespymac", "win32": "openseespywin"}


def binary_package() -> str:
    return _PACKAGES.get(sys.platform, "openseespy")


@cache
def opensees_version() -> str:
    """The version of the binary package, with a hash of the library if another has been put in its place."""
    for name in (binary_package(), "openseespy"):
        try:
            package = distribution(name)
        except PackageNotFoundError:
            continue
        for file in package.files or ():
            if file.stem == "opensees" and file.suffix in (".so", ".pyd"):
                library = Path(str(file.locate()))
                # The library has 170 MB, too much to hash in every job.
                if file.size and library.exists() and library.stat().st_size != file.size:
                    return f"{package.version}+{file_digest(library)}"
        return package.version
    return "not installed"
