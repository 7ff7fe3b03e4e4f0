"""Other processes that take work: a `concurrent.futures` executor or a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, NamedTuple

from . import _checks
from ._core import InputError


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(NamedTuple):
    executor: Executor
    workers: Callable[[], int]


@contextmanager
def open_pool(executor: Any, scheduler: str | None, workers: int | None) -> Iterator[Pool | None]:
    """None stands for this process."""
    if scheduler is None:
        yield None if executor is None else _pool(executor, workers)
        return
    if executor is not None:
        raise InputError("give either an executor or a scheduler, not both")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(_checks.text(scheduler, "scheduler"), set_as_default=False)
    except ValueError as error:
        raise InputError(f"{scheduler!r} is not a scheduler's address: {error}") from None
    with client:
        yield _pool(client, workers)


def _pool(executor: Any, workers: int | None) -> Pool:
    fixed = None if workers is None else _checks.integer(workers, "workers", 1)
    if hasattr(executor, "get_executor"):  # a Dask client, whose workers come and go
        return Pool(executor.get_executor(pure=False), lambda: fixed or _dask_threads(executor))
    if not hasattr(executor, "submit"):
        _checks.refuse("executor", "a concurrent.futures executor or a Dask client", executor)
    count = fixed or getattr(executor, "_max_workers", None) or cores()
    return Pool(executor, lambda: count)


def _dask_threads(client: Any) -> int:
    return max(int(sum(client.nthreads().values())), 1)
