"""Points from a text table. It is read twice, to count and check it and then to stream it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TextIO

from .._core import InputError
from ..prepared import Prepared
from .columns import Point, make_columns, used
from .header import find_header, given_header
from .numbers import is_pair, may_be_bracketed, read_number, readings
from .preamble import skipped_lines
from .records import records
from .sources import UNDECODED

_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


class Table:
    def __init__(
        self, file: TextIO, prepared: Prepared, mark: str | None, names: list[str] | None
    ) -> None:
        self._file = file
        uses = partial(used, prepared=prepared)
        given = names is not None
        self._header = find_header(file, uses) if names is None else given_header(file, names, uses)
        names = self._header.names
        self._kept = [index for index, name in enumerate(names) if name]
        self._check_decoded(self._header.line, names)
        try:
            self.columns = make_columns([names[i] for i in self._kept], prepared, True)
        except InputError as error:
            place = "columns" if given else f"line {self._header.line}"
            raise InputError(f"{place}: {error}") from None
        self._numeric = [i for i, key in zip(self._kept, self.columns.keys, strict=True) if key]
        self.skipped, doubts = skipped_lines(file, self._header, given)
        """The lines above the points that are neither blank, nor comments, nor their header."""
        self.columns = replace(self.columns, doubts=(*self.columns.doubts, *doubts))
        self.total = 0
        self.comments: set[int] = set()
        """The lines among the points that are comments after ! or %."""
        self._has_pairs = {".": False, ",": False}
        """For each decimal mark, whether some cell can only be a pair such as (0.5,-0.1)."""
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
        for line, cells, text in records(self._file, self._header, self.comments.add):
            self.total += 1
            self._check_decoded(line, cells)
            for cell in filter(is_pair, cells) if "(" in text else ():
                for sign in ".,":
                    self._has_pairs[sign] |= not may_be_bracketed(cell, sign)
            for index in self._numeric if mark is None and self._header.fits(cells) else ():
                cell = cells[index]
                if "," not in cell and ("." in proven or "." not in cell) and "." in doubtful:
                    continue  # nothing left to learn from a decimal point
                point, comma = readings(cell)
                if point is None or comma is None:
                    proven |= {"."} if point is not None else {","} if comma is not None else set()
                elif point != comma:
                    doubtful.setdefault("," if "," in cell else ".", (line, index + 1, cell))
        if self.total == 0:
            below = f" below the header in line {self._header.line}" if self._header.line else ""
            raise InputError(f"there are no points{below}")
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

    def points(self) -> Iterator[Point]:
        for line, found, text in records(self._file, self._header):
            yield self._point(line, found)._replace(line=line, text=text)

    def _point(self, line: int, found: list[str]) -> Point:
        width = len(self._header.names)
        other = "," if self._mark == "." else "."
        cells: list[complex | str] = [*found, *[""] * (width - len(found))]
        if not self._header.fits(found):
            problem = f"line {line} has {len(found)} cells, but the header has {width}"
            return Point(tuple(cells[i] for i in self._kept), problem)
        for index in self._numeric:
            cell = found[index]
            if not self._has_pairs[self._mark] and may_be_bracketed(cell, self._mark):
                continue
            value = read_number(cell, self._mark)
            if value is None:
                value = read_number(cell, other)
            cells[index] = cell if value is None else value
        return self.columns.checked(tuple(cells[i] for i in self._kept), line)


def decimal_mark(decimal: str | None) -> str | None:
    mark = None if decimal is None else _MARKS.get(str(decimal).lower())
    if decimal is not None and mark is None:
        raise InputError(f"decimal must be 'point' or 'comma', not {decimal!r}")
    return mark
