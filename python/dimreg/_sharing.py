"""The lattices of one integral, spread over a pool."""

import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from . import _core
from ._core import InputError
from ._pool import Pool, open_pool, watching_for_loss

_PIECES_PER_WORKER = 3  # in flight, so that no worker waits for this process
_PATIENCE = 0.2  # seconds between two looks at the clock and at Ctrl-C


def compute(version: str, piece: bytes) -> bytes:
    if version != _core.version:
        raise InputError(f"a worker has dimreg {_core.version}, but the integral has {version}")
    return _core.run_work(piece)


class Sharer:
    """Serves the core's executor. The core itself computes what is not delivered to it."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._has_warned = False

    def __call__(self, pieces: list[bytes], deliver: Callable[[int, bytes], bool]) -> None:
        waiting = enumerate(pieces)
        flying: dict[Future[bytes], int] = {}
        try:
            with watching_for_loss(self._pool):
                room = _PIECES_PER_WORKER * self._pool.workers()
            while deliver(0, b""):
                with watching_for_loss(self._pool):
                    for index, piece in islice(waiting, room - len(flying)):
                        flying[self._pool.executor.submit(compute, _core.version, piece)] = index
                if not flying:
                    return
                for future in wait(flying, _PATIENCE, FIRST_COMPLETED).done:
                    deliver(flying.pop(future), self._answer(future))
        except BrokenExecutor as error:
            self._warn(error)
        finally:
            for future in flying:
                future.cancel()

    def _answer(self, future: Future[bytes]) -> bytes:
        try:
            return future.result()
        except InputError:
            raise
        except (Exception, CancelledError) as error:
            self._warn(error)
            return b""

    def _warn(self, error: BaseException) -> None:
        if not self._has_warned:
            self._has_warned = True
            message = f"a worker failed, so its share is computed here: {type(error).__name__}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)


@contextmanager
def sharer(executor: Any, scheduler: str | None) -> Iterator[Sharer | None]:
    with open_pool(executor, scheduler, None) as pool:
        yield None if pool is None else Sharer(pool)
