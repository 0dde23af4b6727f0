"""Sharing a batch among MPI ranks. Each rank has its own solver process; OpenSees is never loaded into a rank."""

import json
import sys
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from fragilis.errors import InputError, describe

# A blocking receive spins, and would take a core from the solver.
_POLL_SECONDS = 0.005


def join(expected: int) -> Any:
    """The world of ranks, or None for a job that is one process."""
    if expected == 1:
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"ranks need an MPI library ({cause}); load one, or `pip install mpich`") from None
    if (size := MPI.COMM_WORLD.Get_size()) != expected:
        raise InputError(
            f"{expected} ranks were launched, but this one sees {size}: the launcher and the MPI library do not match. "
            "With srun, try the launcher `srun --mpi=pmi2` or `srun --mpi=pmix`"
        )
    return MPI.COMM_WORLD


def share(world: Any, count: int, work: Callable[[int], str]) -> list[str] | None:
    """`work` of each index below `count`, in order, on the first rank; None on the others."""
    if world is None:
        return [work(index) for index in range(count)]
    try:
        if world.Get_rank() == 0:
            return _lead(world, count, work)
        _send(world, 0, None)
        while (index := _wait(world)) is not None:
            _send(world, 0, [index, work(index)])
    except BaseException as error:
        known = isinstance(error, InputError | OSError)
        print(f"error: {describe(error)}" if known else traceback.format_exc(), file=sys.stderr, flush=True)  # type: ignore[arg-type]
        world.Abort(1)
    return None


def _lead(world: Any, count: int, work: Callable[[int], str]) -> list[str]:
    """Hand out work as ranks come free, and do a share of it in a thread."""
    waiting, results, other_ranks = list(reversed(range(count))), {}, world.Get_size() - 1
    in_thread: tuple[int, Future[str]] | None = None
    pool = ThreadPoolExecutor(1)
    while other_ranks or in_thread or waiting:
        if in_thread and in_thread[1].done():
            results[in_thread[0]], in_thread = in_thread[1].result(), None
        if waiting and not in_thread:
            in_thread = waiting[-1], pool.submit(work, waiting.pop())
        if (message := _receive(world)) is None:
            time.sleep(_POLL_SECONDS)
            continue
        source, finished = message
        if finished:
            index, result = finished
            results[index] = result
        if waiting:
            _send(world, source, waiting.pop())
        else:
            _send(world, source, None)
            other_ranks -= 1
    return [results[index] for index in range(count)]


def _send(world: Any, rank: int, content: Any) -> None:
    world.Send(json.dumps(content).encode(), rank)


def _receive(world: Any) -> tuple[int, Any] | None:
    from mpi4py import MPI

    if not world.Iprobe(status=(status := MPI.Status())):
        return None
    world.Recv(buffer := bytearray(status.Get_count()), status.Get_source())
    return status.Get_source(), json.loads(buffer)


def _wait(world: Any) -> Any:
    while (message := _receive(world)) is None:
        time.sleep(_POLL_SECONDS)
    return message[1]
