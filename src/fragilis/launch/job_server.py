"""Jobs that start in milliseconds: each is a fork of a process that has done the imports.

Snakemake starts `job_client.py` as a job's shell command. It hands its arguments, environment and log to this server,
and ends as the fork does. So Snakemake still decides what runs and when, and a fork dies with its job.
"""

import contextlib
import gc
import importlib
import json
import os
import runpy
import select
import shutil
import signal
import socket
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NoReturn

ADDRESS_VARIABLE = "FRAGILIS_JOB_SERVER"
CLIENT = [sys.executable, "-I", "-S", str(Path(__file__).with_name("job_client.py"))]
serving: ContextVar[bool] = ContextVar("serving", default=False)
"""Whether this very process has a server. A job on a cluster inherits the address, and must not use it."""

# What a step imports only as it works, and so would import again in each fork.
_LATE_IMPORTS = {"reduce": ("netCDF4", "scipy.optimize", "scipy.stats")}


@contextlib.contextmanager
def job_server() -> Iterator[None]:
    """It must start before any thread does, since a fork keeps only the one that made it."""
    with tempfile.TemporaryDirectory(prefix="fragilis-") as private, socket.socket(socket.AF_UNIX) as listener:
        address = os.path.join(private, "jobs")
        # The system libraries of macOS do not survive a fork, and an address has room for 108 bytes.
        if sys.platform != "linux" or len(os.fsencode(address)) > 100:
            yield
            return
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        ended, running = os.pipe()
        sys.stdout.flush()
        if (server := os.fork()) == 0:
            os.close(running)
            _serve(listener, ended, private)
        os.close(ended)
        listener.close()
        os.environ[ADDRESS_VARIABLE] = address
        token = serving.set(True)
        try:
            yield
        finally:
            serving.reset(token)
            del os.environ[ADDRESS_VARIABLE]
            os.close(running)
            os.waitpid(server, 0)


def _serve(listener: socket.socket, ended: int, folder: str) -> NoReturn:
    """Until the pipe `ended` closes, as it does when the run ends in any way."""
    try:
        interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
        while ended not in (ready := select.select([listener.fileno(), ended], [], [], 1.0)[0]):
            _reap(os.WNOHANG)
            if ready:
                with listener.accept()[0] as client, contextlib.suppress(ValueError, ConnectionError):
                    _start(client, listener, interrupt)
        listener.close()
        shutil.rmtree(folder, ignore_errors=True)  # a run that was killed cannot
        _reap(0)
    finally:
        os._exit(0)


def _reap(options: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _start(client: socket.socket, listener: socket.socket, interrupt: Any) -> None:
    _, streams, _, _ = socket.recv_fds(client, 1, 2)
    try:
        with client.makefile("rb") as incoming:
            request = json.loads(incoming.readline())
        rule = Path(request["arguments"][0]).stem
        with contextlib.suppress(Exception):  # the fork meets the same error, and has a log to put it in
            for module in (f"fragilis.steps.{rule}", "fragilis.jobs.entry", *_LATE_IMPORTS.get(rule, ())):
                importlib.import_module(module)
        gc.freeze()  # or each fork's collector would walk, and so copy, all of these objects
        if os.fork() == 0:
            listener.close()
            signal.signal(signal.SIGINT, interrupt)
            _run(client, request, streams)
    finally:
        for stream in streams:
            os.close(stream)


def _run(client: socket.socket, request: dict[str, Any], streams: list[int]) -> NoReturn:
    code = 1
    try:
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
        threading.Thread(target=_die_with, args=[client], daemon=True).start()
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"])
        sys.argv = request["arguments"]
        runpy.run_path(sys.argv[0], run_name="__main__")
        code = 0
    except SystemExit as stop:
        code = int(bool(stop.code))
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    finally:
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        with contextlib.suppress(OSError):
            client.sendall(bytes([code]))
        os._exit(code)


def _die_with(client: socket.socket) -> NoReturn:
    with contextlib.suppress(OSError):
        client.recv(1)
    os._exit(1)
