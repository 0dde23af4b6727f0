"""One run at a time on a study. A lock names its process, so that a dead run's can be told from a live one's."""

import atexit
import os
import random
import socket
import time
import uuid
from pathlib import Path
from typing import Any

import psutil

from fragilis.errors import InputError
from fragilis.files.atomic import read_json, write_json

_ATTEMPTS = 4
_FIELDS = {"host", "pid", "started", "since"}


def _started(pid: int) -> float | None:
    """Seconds from boot to a live process's start, which tells it from a later one with its number."""
    try:
        process = psutil.Process(pid)
        return None if process.status() == psutil.STATUS_ZOMBIE else process.create_time() - psutil.boot_time()
    except psutil.NoSuchProcess:
        return None


def _host() -> str:
    """Containers may share a host's name, but not its process numbers."""
    namespace = Path("/proc/self/ns/pid")
    return f"{socket.gethostname()} {os.readlink(namespace) if namespace.exists() else ''}".strip()


def is_live(path: Path) -> bool:
    """A run on another host cannot be proved dead."""
    if not isinstance(owner := read_json(path), dict) or set(owner) != _FIELDS:
        return False
    if owner["host"] != _host():
        return True
    started = _started(owner["pid"])
    return started is not None and abs(started - owner["started"]) < 2


def live_runs(folder: Path) -> dict[Path, dict[str, Any]]:
    return {path: owner for path in sorted(folder.glob("*.json")) if (owner := read_json(path)) and is_live(path)}


def _refuse_if_running(folder: Path, this_run: Path) -> None:
    for path, owner in live_runs(folder).items():
        if path != this_run:
            elsewhere = f" If it has ended, delete {path}." if owner["host"] != _host() else ""
            raise InputError(
                f"{folder.parent} is in use by another run: process {owner['pid']} on {owner['host'].split()[0]}. "
                f"Wait for it, or stop it.{elsewhere}"
            )


def acquire(folder: Path) -> Path:
    """Announce this run and then look for others. Of two that start together, both may step back and try again."""
    this_run = folder / f"{uuid.uuid4().hex}.json"
    for attempt in range(1, _ATTEMPTS + 1):
        write_json(
            this_run, {"host": _host(), "pid": os.getpid(), "started": _started(os.getpid()), "since": time.time()}
        )
        try:
            _refuse_if_running(folder, this_run)
            break
        except InputError:
            this_run.unlink()
            if attempt == _ATTEMPTS:
                raise
            time.sleep(random.uniform(0.05, 0.3))
    for path in folder.glob("*.json"):
        if not is_live(path):
            path.unlink(missing_ok=True)
    return this_run


def hold(folder: Path) -> str:
    """Take the lock until this process ends. Returns its name."""
    atexit.register((lock := acquire(folder)).unlink, missing_ok=True)
    return lock.name
