"""A study given as a dict, saved as a study file so that the jobs and the commands can read it."""

import io
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from fragilis.errors import InputError
from fragilis.files.atomic import write_text
from fragilis.files.names import slug
from fragilis.study.load import MAX_DEPTH


@contextmanager
def study_file(study: Mapping[str, Any]) -> Iterator[Path]:
    """The file is in the working directory, because the paths in a study are relative to its file.

    If the block finds the study wrong, the file is removed, and the error names keys but not the file's lines.
    """
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.default_flow_style = False
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(plain_values(study), text)
    path = Path(f".fragilis-{slug(str(study.get('name')))}.yaml")
    existed = path.exists()
    write_text(path, text.getvalue())
    try:
        yield path
    except InputError as error:
        if not existed:
            path.unlink(missing_ok=True)
        place = rf"(?:{re.escape(str(Path.cwd()))}/)?{re.escape(path.name)}(?:, line \d+)?"
        raise InputError(re.sub(place, "the study", str(error))) from None


def plain_values(study: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in the types that YAML has."""
    return _plain(study, [])


def _plain(value: Any, keys: list[str]) -> Any:
    if len(keys) > MAX_DEPTH:
        raise InputError(f"the study: {keys[0]} passes the limit of {MAX_DEPTH} levels of nesting")
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers, and pandas' columns
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {_plain(key, keys): _plain(item, [*keys, str(key)]) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, [*keys, str(number)]) for number, item in enumerate(value, 1)]
    if value is None or type(value) in (bool, int, float, str):
        return value
    where, found = ".".join(keys), type(value).__name__
    raise InputError(f"the study: {where}: expected text, a number, a path, a list or a dict, found a {found}")
