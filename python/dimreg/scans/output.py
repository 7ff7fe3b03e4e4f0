"""The file that a scan appends to. Rows are in the points' order, so it is its own checkpoint."""

import os
import re
import sys
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .._core import InputError
from .columns import Point
from .lock import locked
from .numbers import is_number
from .rows import FAILED, Format, Row, one_line, read_header


class Output:
    def __init__(
        self, file: IO[bytes], form: Format, counts: Counter[str], surplus: int = 0
    ) -> None:
        self._file = file
        self.form = form
        """That of the further rows, which is an older one if the file is."""
        self.counts = counts
        """The rows so far, by status."""
        self.surplus = surplus
        """How many of them are failed rows for lines that now count as comments."""

    def append(self, text: str, counts: Counter[str] | None = None) -> None:
        self._file.write(text.encode())
        self._file.flush()
        self.counts.update(counts)


@contextmanager
def open_output(
    path: Path, form: Format, points: Iterator[Point], comments: Container[int], overwrite: bool
) -> Iterator[Output]:
    """Takes from `points` those that the file already holds.

    `comments` are the lines of the table that an earlier release took for bad points.
    """
    if str(path) == "-" or (path.exists() and not path.is_file()):
        name = sys.stdout.fileno() if str(path) == "-" else path
        with open(name, "ab", closefd=name is path) as stream:
            output = Output(stream, form, Counter())
            output.append(form.header())
            yield output
        return
    with path.open("a+b") as file, locked(file, path):
        file.seek(0)
        try:
            end, output = (
                (0, Output(file, form, Counter()))
                if overwrite
                else _resume(file, form, points, comments)
            )
        except InputError as error:
            raise InputError(
                f"cannot resume {path}: {error}. Choose another output, or replace this one "
                "with --overwrite"
            ) from None
        file.truncate(end)
        file.seek(end)
        if end == 0:
            output.append(form.header())
        yield output
        os.fsync(file.fileno())


def _resume(
    file: IO[bytes], form: Format, points: Iterator[Point], comments: Container[int]
) -> tuple[int, Output]:
    """Checks every whole row against its point. Returns where the last one ends."""
    output = Output(file, form, Counter())
    headers = [each.header().encode() for each in (form, form.without_causes())]
    start = file.read(max(map(len, headers)) + 1)
    if any(header.startswith(start) for header in headers):  # at most the header was written
        return 0, output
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
    output.form = read_header(lines)
    if difference := _difference(output.form, form):
        raise InputError(f"it belongs to a different job, {difference}")
    for index, line in enumerate(lines):
        row = output.form.read(line, index)
        output.counts[row.status] += 1
        if _unread_line(row) in comments:
            output.surplus += 1
            continue
        point = next(points, None)
        if point is None:
            raise InputError(f"it belongs to a different job, with more than {index} points")
        if row.inputs != (inputs := form.inputs(point.cells)) and not _was_unread(
            row, point, inputs
        ):
            raise InputError(
                f"it belongs to a different job, whose point {index} is {row.inputs}, not {inputs}"
            )
    return end, output


def _unread_line(row: Row) -> int:
    """The line of the table that a row failed to read, or 0."""
    match = re.match(r"line ([0-9]{1,18})\b", row.reason) if row.status == FAILED else None
    return int(match[1]) if match else 0


def _was_unread(row: Row, point: Point, inputs: list[object]) -> bool:
    """Whether the row holds this point's text, in a form that an earlier release did not read."""
    text = one_line(point.text)
    changed = [str(old) for old, new in zip(row.inputs, inputs, strict=True) if old != new]
    if "" in changed and "\t\t" not in point.text and all(not c or is_number(c) for c in changed):
        return False  # a gap has been filled since
    return _unread_line(row) == point.line > 0 and all(
        old == new or (isinstance(old, str) and one_line(old) in text)
        for old, new in zip(row.inputs, inputs, strict=True)
    )


def _difference(old: Format, new: Format) -> str:
    def facts(form: Format) -> dict[str, object]:
        return {**form.job, "columns": form.columns, "format": type(form).__name__}

    before, now = facts(old), facts(new)
    for name in now | before:
        if before.get(name) != now.get(name):
            return f"with {name} = {before.get(name)!r:.200}, not {now.get(name)!r:.200}"
    return ""
