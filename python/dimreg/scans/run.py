"""`scan`."""

import os
import textwrap
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from .. import _checks
from .._core import InputError
from .._pool import open_pool
from .._progress import DELAY, on_terminal
from .._warnings import InputWarning
from ..api import ConvergenceWarning
from .columns import per_coefficient
from .job import read_job
from .output import open_output
from .points import open_points
from .reader import Scan, read_scan
from .rows import CONVERGED, FAILED, UNCONVERGED, make_format
from .watch import refuse_redefinitions, watched
from .work import Task, run_here, run_on

PathLike: TypeAlias = str | os.PathLike[str]
ScanProgress: TypeAlias = bool | Callable[[int, int], object] | None


@dataclass(frozen=True)
class ScanSummary:
    """The counts of a whole output, resumed rows included."""

    output: Path
    """The file that was written."""
    converged: int
    """The number of points that met the tolerance."""
    unconverged: int
    """The number that missed it."""
    failed: int
    """The number whose input was bad."""
    resumed: int
    """The rows that were there before this run."""
    labels: list[str]
    """The columns that were only copied."""
    skipped: tuple[int, ...] = ()
    """The lines above a table's points that were taken for titles."""

    @property
    def points(self) -> int:
        """The number of all points."""
        return self.converged + self.unconverged + self.failed

    def read(self) -> Scan:
        """Reads the output, as `read_scan` does."""
        return read_scan(self.output)

    def __str__(self) -> str:
        text = (
            f"{self.points} points in {self.output}: {self.converged} converged, "
            f"{self.unconverged} unconverged, {self.failed} failed"
        )
        text += f"; {self.resumed} were there already" if self.resumed else ""
        lines = textwrap.shorten(", ".join(map(str, self.skipped)), 60, placeholder=" ...")
        text += f"; lines skipped as titles: {lines}" if lines else ""
        labels = textwrap.shorten(", ".join(self.labels), 200, placeholder=" ...")
        return text + (f"; copied as labels: {labels}" if labels else "")


def scan(
    job: PathLike | Mapping[str, Any],
    output: PathLike,
    *,
    grid: Mapping[str, Any] | None = None,
    points: PathLike | Mapping[str, Any] | Any = None,
    columns: str | Sequence[str] | None = None,
    format: str | None = None,
    decimal: str | None = None,
    overwrite: bool = False,
    executor: Any = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: ScanProgress = None,
    **overrides: Any,
) -> ScanSummary:
    """Integrates at many points, and writes a row for each as it goes. Called again, it resumes.

    Args:
        job: A TOML or JSON file, or a dict, with the arguments of `integrate`. In place of the
            integrand it may name a `function` such as "C0", or "Cget" with a `rank`.
        output: The file to write, or "-" for standard output.
        grid: For each key a list, or a dict of start, stop, count and spacing ("linear", "log").
        points: A text table or a .npy file, perhaps gzipped; or a dict of equally long lists, a
            data frame or an array. These and a grid replace the job's own points.
        columns: The names of the points' columns, where they have none. An empty name skips one.
        format: "csv" or "jsonl". By default the output's suffix decides.
        decimal: "point" or "comma", for a CSV file that leaves it open.
        overwrite: Whether to replace the output instead of resuming it.
        executor: A `concurrent.futures` executor or a Dask client. None is this process.
        scheduler: The address of a Dask scheduler, instead of an executor.
        workers: How many tasks the executor runs at once, if it does not tell.
        progress: None shows a bar on a terminal after a second, True always and False never.
            A function is called with (points done, all points), and may raise to stop the scan.
        **overrides: Options of `integrate`, and `kinematics`, that replace those of the job.

    Raises:
        InputError: The job or the table is bad, or the output belongs to a different job.

    Warns:
        ConvergenceWarning: Some points failed or did not converge. Their rows are marked.
        InputWarning: The job or a point is valid, but probably not what was meant.
    """
    if not isinstance(output, str | os.PathLike):
        _checks.refuse("output", "the path of a file", output)
    path = Path(output)
    work, own_grid, own_points, own_columns, as_written = read_job(job, overrides)
    # The job's names are those of its own points, or else of whatever table it is given.
    if columns is None and grid is None and (points is None or own_points is None):
        columns = own_columns
    if grid is None and points is None:
        grid, points = own_grid, own_points
    for source in (job, points):
        if isinstance(source, str | os.PathLike) and path.exists() and path.samefile(source):
            raise InputError(f"{path} is an input of this scan: choose another output")
    if format is None:
        format = "jsonl" if path.suffix.lower() in (".jsonl", ".ndjson", ".json") else "csv"
    overwrite = _checks.flag(overwrite, "overwrite")

    with ExitStack() as stack:
        layout, total, stream, comments, skipped = stack.enter_context(
            open_points(grid, points, work.prepare(), decimal, columns)
        )
        labels = layout.labels
        refuse_redefinitions(as_written, layout)
        doubts = list(layout.doubts)
        if isinstance(work.integrand, str):
            stream = watched(stream, as_written, layout, doubts)
        _warn(doubts)
        if work.coefficients:
            layout, stream = per_coefficient(layout, stream, work.coefficients)
            total *= len(work.coefficients)
        form = make_format(format, work, layout)
        pool = stack.enter_context(open_pool(executor, scheduler, workers))
        out = stack.enter_context(open_output(path, form, stream, comments, overwrite))
        task = Task(work, layout, out.form)
        total += out.surplus
        resumed = out.counts.total()
        report = stack.enter_context(_reporter(progress, resumed, total))
        if pool is None:
            chunks = run_here(task, stream, resumed, total, lambda *_: report(out.counts.total()))
        else:
            chunks = run_on(pool, task, stream, resumed, total)
        for chunk in stack.enter_context(closing(chunks)):
            out.append(chunk.text, chunk.counts)
            _warn(doubts)
            report(out.counts.total())
        _warn(doubts)

    counts = (out.counts[status] for status in (CONVERGED, UNCONVERGED, FAILED))
    converged, unconverged, failed = counts
    summary = ScanSummary(path, converged, unconverged, failed, resumed, labels, tuple(skipped))
    if unconverged or failed:
        warnings.warn(str(summary), ConvergenceWarning, stacklevel=2)
    return summary


def _warn(doubts: list[str]) -> None:
    while doubts:
        warnings.warn(doubts.pop(0), InputWarning, stacklevel=3)


@contextmanager
def _reporter(progress: ScanProgress, done: int, total: int) -> Iterator[Callable[[int], object]]:
    if callable(progress):
        yield lambda count: progress(count, total)
    elif _checks.flag(on_terminal() if progress is None else progress, "progress"):
        from tqdm import tqdm

        delay = DELAY if progress is None else 0
        with tqdm(total=total, initial=done, unit="point", delay=delay, miniters=0) as bar:
            yield lambda count: bar.update(count - bar.n)
    else:
        yield lambda count: None
