"""Trying again when NFS reports a stale handle, as it does for a while after another host has replaced a file."""

import errno
import time
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

_PAUSES = (0.0, 0.1, 0.5, 2.0, 10.0, 20.0, 30.0)
"""In seconds. Together they outlast the minute for which a client may trust what it knows of a folder."""

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def retried_if_stale(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a function that opens its files by name, and so gets new handles each time."""

    @wraps(function)
    def retrying(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for pause in _PAUSES:
            try:
                return function(*arguments, **keywords)
            except OSError as error:
                if error.errno != errno.ESTALE:
                    raise
            time.sleep(pause)
        return function(*arguments, **keywords)

    return retrying
