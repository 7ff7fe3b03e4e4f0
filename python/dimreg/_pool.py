"""Other processes that take work: a `concurrent.futures` executor or a Dask cluster."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import contextmanager
from typing import Any, NamedTuple

from . import _checks
from ._core import InputError


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(NamedTuple):
    executor: Executor
    workers: Callable[[], int]
    client: Any = None
    """The Dask client behind the executor, if there is one."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """A future with `result` and `cancel`. Only Dask's own notice that its cluster is gone."""
        if self.client is None:
            return self.executor.submit(function, *arguments)
        return self.client.submit(function, *arguments, pure=False)

    @property
    def is_lost(self) -> bool:
        return getattr(self.client, "status", "running") != "running"


class PoolLost(BrokenExecutor, ConnectionError):
    """The executor was shut down, or its cluster is gone."""


@contextmanager
def watching_for_loss(pool: Pool) -> Iterator[None]:
    """Around calls to a pool. Gives one error for the many ways in which it can end."""
    message = (
        "the cluster or executor was closed or lost. "
        "The rows so far are kept: run the scan again to resume it"
    )
    if pool.is_lost:
        raise PoolLost(message)
    try:
        yield
    except (InputError, BrokenExecutor):
        raise
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            raise PoolLost(f"the same points killed several workers: {error}") from error
        is_shut = isinstance(error, RuntimeError) and re.search("shutdown|clos", str(error))
        if pool.is_lost or is_shut or isinstance(error, CancelledError | OSError):
            raise PoolLost(message) from error
        raise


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
    logs = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched")]

    def while_running(record: logging.LogRecord) -> bool:
        """A client that has lost its scheduler logs tracebacks as it closes."""
        is_send = record.name.endswith("batched") and record.levelno <= logging.INFO
        return not (record.exc_info and (is_send or client.status != "running"))

    for log in logs:
        log.addFilter(while_running)
    try:
        with client:
            yield _pool(client, workers)
    finally:
        for log in logs:
            log.removeFilter(while_running)


def _pool(executor: Any, workers: int | None) -> Pool:
    fixed = None if workers is None else _checks.integer(workers, "workers", 1)
    if hasattr(executor, "get_executor"):  # a Dask client, whose workers come and go
        return Pool(
            executor.get_executor(pure=False), lambda: fixed or _dask_threads(executor), executor
        )
    if not hasattr(executor, "submit"):
        _checks.refuse("executor", "a concurrent.futures executor or a Dask client", executor)
    count = fixed or getattr(executor, "_max_workers", None) or cores()
    return Pool(executor, lambda: count)


def _dask_threads(client: Any) -> int:
    return max(int(sum(client.nthreads().values())), 1)
