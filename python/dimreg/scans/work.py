"""Chunks of points to rows of text, in this process or on an executor."""

import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._core import InputError
from .._pool import Pool, cores, watching_for_loss
from ..result_array import ResultArray
from .columns import Columns, Point
from .job import Job
from .rows import CONVERGED, FAILED, UNCONVERGED, Format, Row

_CHUNK_SECONDS = 0.25  # the work that a kill may cost, per worker
_LARGEST_CHUNK = 512  # points per thread; this bounds the memory
_CHUNKS_PER_WORKER = 4  # in flight, so that one slow chunk does not idle the others


@dataclass(frozen=True)
class Task:
    """All that a worker needs to know besides the points."""

    job: Job
    columns: Columns
    form: Format
    version: str = _core.version


class Chunk(NamedTuple):
    text: str
    counts: Counter[str]
    seconds: float


def compute(task: Task, first: int, points: list[Point], progress: Any = False) -> Chunk:
    start = time.perf_counter()
    if task.version != _core.version:
        raise InputError(f"a worker has dimreg {_core.version}, but the scan has {task.version}")
    good = [point for point in points if not point.problem]
    outcomes: Iterator[tuple[Any, ...]] = iter(())
    if good:
        kinematics = task.columns.kinematics(good, task.job.kinematics)
        results = task.job.prepare(progress).evaluate(kinematics)
        assert isinstance(results, ResultArray)
        outcomes = _outcomes(results, task.form.powers)
    rows = [
        Row(
            index,
            task.form.inputs(point.cells),
            *(_failure(point.problem) if point.problem else next(outcomes)),
        )
        for index, point in enumerate(points, first)
    ]
    text = "".join(map(task.form.write, rows))
    return Chunk(text, Counter(row.status for row in rows), time.perf_counter() - start)


def _failure(reason: str) -> tuple[Any, ...]:
    return FAILED, [], 0, "", "", reason, ""


def _outcomes(results: ResultArray, powers: range) -> Iterator[tuple[Any, ...]]:
    """The fields of each row from its status on."""
    parts = [part for k in powers for part in (results[k].real, results[k].imag, results.error[k])]
    beyond = results.values[: max(powers.start - results.powers.start, 0)]
    too_deep = (beyond != 0).any(axis=0)
    for index, numbers in enumerate(np.transpose(parts).tolist()):
        method, reason = results.method[index], results.reason[index]
        if not method:
            yield _failure(reason)
        elif too_deep[index]:
            yield _failure(f"a pole is deeper than eps^{powers.start}: use dimreg.prepare")
        else:
            status = CONVERGED if results.converged[index] else UNCONVERGED
            evaluations = int(results.evaluations[index])
            integrator, cause = results.integrator[index], results.cause[index]
            yield status, numbers, evaluations, method, integrator, reason, cause


class _Cutter:
    """Cuts the points into chunks that take about `_CHUNK_SECONDS`."""

    def __init__(self, points: Iterator[Point], first: int, total: int, threads: int) -> None:
        self._points = points
        self._next = first
        self._total = total
        self._threads = threads
        self._size = threads

    def cut(self, ways: int = 1) -> tuple[int, list[Point]]:
        """Leaves enough of what remains for `ways` chunks, so that a scan ends on all workers."""
        size = max(min(self._size, (self._total - self._next) // ways), self._threads)
        first, points = self._next, list(islice(self._points, size))
        self._next += len(points)
        return first, points

    def learn(self, chunk: Chunk) -> Chunk:
        size = chunk.counts.total()
        fitting = size * _CHUNK_SECONDS / max(chunk.seconds, 1e-6)
        # Bad points are quick, and say nothing about the others.
        growth = max(4 * (size - chunk.counts[FAILED]), min(2 * size, 32))
        per_thread = int(min(fitting, growth) / self._threads)
        self._size = self._threads * max(1, min(per_thread, _LARGEST_CHUNK))
        return chunk


def run_here(
    task: Task, points: Iterator[Point], first: int, total: int, tick: Callable[..., object]
) -> Generator[Chunk, None, None]:
    cutter = _Cutter(points, first, total, (task.job.threads or cores()) * task.job.rows_per_point)
    while (chunk := cutter.cut())[1]:
        yield cutter.learn(compute(task, *chunk, tick))


def run_on(
    pool: Pool, task: Task, points: Iterator[Point], first: int, total: int
) -> Generator[Chunk, None, None]:
    """Yields the chunks in order, and holds only a few per worker."""
    threads = task.job.threads or 1
    task = replace(task, job=replace(task.job, threads=threads))
    cutter = _Cutter(points, first, total, threads * task.job.rows_per_point)
    flying: deque[Future[Chunk]] = deque()
    try:
        while True:
            with watching_for_loss(pool):
                workers = pool.workers()
            while len(flying) < _CHUNKS_PER_WORKER * workers and (chunk := cutter.cut(workers))[1]:
                with watching_for_loss(pool):
                    flying.append(pool.submit(compute, task, *chunk))
            if not flying:
                return
            with watching_for_loss(pool):
                done = flying[0].result()
            yield cutter.learn(done)
            flying.popleft()
    finally:
        # Dask cancels the futures that nobody holds, without waiting for its scheduler.
        for future in flying if pool.client is None else ():
            future.cancel()
        flying.clear()
