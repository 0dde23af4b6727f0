"""`fragilis init`."""

import shlex
import shutil
from pathlib import Path

from fragilis.errors import InputError, hint
from fragilis.plan.folders import bundled


def copy_example(folder: Path, example: str) -> None:
    examples = {path.name: path for path in sorted((bundled() / "config").iterdir()) if path.is_dir()}
    if example not in examples:
        raise InputError(f"there is no example {example!r}; {hint(example, examples)}")
    files = {
        folder / path.relative_to(examples[example]): path
        for path in sorted(examples[example].rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    if taken := [target for target in files if target.exists()]:
        raise InputError(f"{taken[0]} exists already; nothing was written. Choose another folder")
    for target, source in files.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    print(f"Wrote the {example} example to {folder}. Next:")
    for study in (target for target in files if target.parent == folder and target.suffix == ".yaml"):
        print(f"  fragilis check {shlex.quote(str(study))}\n  fragilis run {shlex.quote(str(study))}")
