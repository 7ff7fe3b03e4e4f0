"""The file that a scan appends to. Rows are in the points' order, so it is its own checkpoint."""

import errno
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._core import InputError
from .columns import Point
from .rows import Format, read_header


class Output:
    def __init__(self, file: IO[bytes], counts: Counter[str]) -> None:
        self._file = file
        self.counts = counts
        """The rows so far, by status."""

    def append(self, text: str, counts: Counter[str] | None = None) -> None:
        self._file.write(text.encode())
        self._file.flush()
        self.counts.update(counts)


@contextmanager
def open_output(
    path: Path, form: Format, points: Iterator[Point], overwrite: bool
) -> Iterator[Output]:
    """Takes from `points` those that the file already holds."""
    if str(path) == "-" or (path.exists() and not path.is_file()):
        name = sys.stdout.fileno() if str(path) == "-" else path
        with open(name, "ab", closefd=name is path) as stream:
            output = Output(stream, Counter())
            output.append(form.header())
            yield output
        return
    with path.open("a+b") as file:
        _lock(file, path)
        file.seek(0)
        try:
            end, counts = (0, Counter[str]()) if overwrite else _resume(file, form, points)
        except InputError as error:
            raise InputError(
                f"cannot resume {path}: {error}. Choose another output, or replace this one "
                "with --overwrite"
            ) from None
        file.truncate(end)
        file.seek(end)
        output = Output(file, counts)
        if end == 0:
            output.append(form.header())
        yield output
        os.fsync(file.fileno())


def _lock(file: IO[bytes], path: Path) -> None:
    """A lock of this kind ends with its process, even where forked workers live on."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EAGAIN):  # other errors: a disk without locks
            raise InputError(f"another scan is writing to {path}") from None


def _resume(file: IO[bytes], form: Format, points: Iterator[Point]) -> tuple[int, Counter[str]]:
    """Checks every whole row against its point. Returns where the last one ends."""
    counts = Counter[str]()
    header = form.header().encode()
    if header.startswith(file.read(len(header) + 1)):  # at most the header was written
        return 0, counts
    file.seek(0)
    end = 0

    def whole_lines() -> Iterator[str]:
        nonlocal end
        for line in file:
            if line.endswith(b"\n"):
                end += len(line)
                if line.strip():
                    yield line.decode(errors="replace")

    lines = whole_lines()
    if difference := _difference(read_header(lines), form):
        raise InputError(f"it belongs to a different job, {difference}")
    for index, line in enumerate(lines):
        row = form.read(line, index)
        point = next(points, None)
        if point is None:
            raise InputError(f"it belongs to a different job, with more than {index} points")
        if row.inputs != (inputs := form.inputs(point.cells)):
            raise InputError(
                f"it belongs to a different job, whose point {index} is {row.inputs}, not {inputs}"
            )
        counts[row.status] += 1
    return end, counts


def _difference(old: Format, new: Format) -> str:
    def facts(form: Format) -> dict[str, object]:
        return {**form.job, "columns": form.columns, "format": type(form).__name__}

    before, now = facts(old), facts(new)
    for name in now | before:
        if before.get(name) != now.get(name):
            return f"with {name} = {before.get(name)!r:.200}, not {now.get(name)!r:.200}"
    return ""
