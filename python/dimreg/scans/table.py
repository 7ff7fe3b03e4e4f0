"""Points from a CSV file. It is read twice, to count and check it and then to stream it."""

import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, TextIO

from .._core import InputError
from .._files import encoding_of
from ..prepared import Prepared
from .columns import Point, make_columns, used
from .numbers import read_number, readings
from .records import SPACES, find_header, records

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
UNDECODED = "\ufffd"


class Table:
    def __init__(self, file: TextIO, prepared: Prepared, mark: str | None) -> None:
        self._file = file
        self._header = find_header(file, partial(used, prepared=prepared))
        names = self._header.names
        self._kept = [index for index, name in enumerate(names) if name]
        self._check_decoded(self._header.line, names)
        try:
            self.columns = make_columns([names[i] for i in self._kept], prepared, True)
        except InputError as error:
            raise InputError(f"line {self._header.line}: {error}") from None
        self._numeric = [i for i, key in zip(self._kept, self.columns.keys, strict=True) if key]
        self.total = 0
        self._mark = self._survey(mark)

    @staticmethod
    def _check_decoded(line: int, cells: list[str]) -> None:
        for column, cell in enumerate(cells, 1):
            if UNDECODED in cell:
                raise InputError(
                    f"line {line}, column {column}: {cell!r} is in an unknown encoding: "
                    "save the file as UTF-8"
                )

    def _survey(self, mark: str | None) -> str:
        """Counts the points, and settles the decimal mark of cells such as 1,234 and 1.234."""
        proven = set()
        doubtful: dict[str, tuple[int, int, str]] = {}
        for line, cells in records(self._file, self._header):
            self.total += 1
            self._check_decoded(line, cells)
            for index in self._numeric if mark is None and self._fits(cells) else ():
                cell = cells[index]
                if "," not in cell and ("." in proven or "." not in cell) and "." in doubtful:
                    continue  # nothing left to learn from a decimal point
                point, comma = readings(cell)
                if point is None or comma is None:
                    proven |= {"."} if point is not None else {","} if comma is not None else set()
                elif point != comma:
                    doubtful.setdefault("," if "," in cell else ".", (line, index + 1, cell))
        if self.total == 0:
            raise InputError(f"there are no points below the header in line {self._header.line}")
        if mark is not None:
            return mark
        # Where the cells prove nothing, semicolons go with commas and all else with points.
        likely = proven or {"," if self._header.delimiter == ";" else "."}
        for sign, (line, column, cell) in doubtful.items():
            if likely != {sign}:
                point, comma = readings(cell)
                raise InputError(
                    f"line {line}, column {column}: {cell!r} is {point} with a decimal point and "
                    f"{comma} with a decimal comma: choose with --decimal point or --decimal comma"
                )
        return "," if likely == {","} else "."

    def _fits(self, cells: list[str]) -> bool:
        """Only labels may be left out at the end, and not where spaces cannot show a gap."""
        width = len(self._header.names)
        fewest = width if self._header.delimiter == SPACES else self._numeric[-1] + 1
        return fewest <= len(cells) <= width

    def points(self) -> Iterator[Point]:
        width = len(self._header.names)
        other = "," if self._mark == "." else "."
        for line, found in records(self._file, self._header):
            cells: list[complex | str] = [*found, *[""] * (width - len(found))]
            if not self._fits(found):
                problem = f"line {line} has {len(found)} cells, but the header has {width}"
                yield Point(tuple(cells[i] for i in self._kept), problem)
                continue
            for index in self._numeric:
                value = read_number(found[index], self._mark)
                if value is None:
                    value = read_number(found[index], other)
                cells[index] = found[index] if value is None else value
            yield self.columns.checked(tuple(cells[i] for i in self._kept), line)


@contextmanager
def open_text(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """A file or a pipe as text that can be read again, in the encoding that its start shows."""
    with ExitStack() as stack:
        raw: IO[bytes] = stack.enter_context(open(path, "rb"))
        if not raw.seekable():
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(raw, copy)
            raw = copy
        raw.seek(0)
        encoding = encoding_of(raw.read(4))
        raw.seek(0)
        yield stack.enter_context(io.TextIOWrapper(raw, encoding, errors="replace"))


@contextmanager
def open_table(
    path: str | os.PathLike[str], prepared: Prepared, decimal: str | None
) -> Iterator[Table]:
    mark = None if decimal is None else _MARKS.get(str(decimal).lower())
    if decimal is not None and mark is None:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    with open_text(path) as file:
        try:
            table = Table(file, prepared, mark)
        except InputError as error:
            raise InputError(f"{os.fspath(path)}: {error}") from None
        yield table
