"""The rows of a text table: their cells, comments and quotes."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TextIO

from .._core import InputError
from .numbers import is_number, is_pair, touching

SPACES = " "
"""The delimiter that stands for any run of white space."""
TABS = "\t\t"
"""The delimiter that stands for any run of tabs."""
DELIMITERS = ("\t", ";", ",", "|", SPACES)
COMMENT_MARKS = ("#", "!", "%")

_LONGEST_LINE = 100_000  # characters
_BLANKS = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")
# 5 %, 3! and 1.#INF are not numbers with a comment.
_REMARK = re.compile(r"(?<!\.)#|(?<=[\s,;|])(?:!|%+ *[^\s,;|%]|// )")
_MOST_REMARKS = 4  # marks in one line that are tried as the start of its comment
_LONGEST_PAIR = 5  # cells, as in ( 1 , 2 )


class Header(NamedTuple):
    line: int
    delimiter: str
    """That of the rows, which the header itself need not have."""
    names: list[str]
    """Empty for a column without a name, such as an index before the first."""
    used: list[bool]
    is_commented: bool = False

    def fits(self, cells: Sequence[str]) -> bool:
        """Only labels may be left out at the end, and not where blanks cannot show a gap."""
        if len(cells) >= len(self.names) or self.delimiter in (SPACES, TABS):
            return len(cells) == len(self.names)
        return not any(self.used[len(cells) :])

    def values(self, cells: Sequence[str]) -> list[str]:
        return [cell for cell, used in zip(cells, self.used, strict=False) if used]

    def has_value(self, cells: Sequence[str]) -> bool:
        return any(map(is_number, self.values(cells)))

    def is_point(self, cells: Sequence[str]) -> bool:
        return self.fits(cells) and all(map(is_number, self.values(cells)))


def lines_of(file: TextIO) -> Iterator[tuple[int, str]]:
    """From the start of the file, numbered."""
    file.seek(0)
    for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE + 1), ""), 1):
        if len(line) > _LONGEST_LINE:
            raise InputError(f"line {number} is longer than {_LONGEST_LINE} characters")
        if "\0" in line:
            raise InputError(f"line {number} is not text: save the table as CSV")
        yield number, line.lstrip("\ufeff")


def _split(line: str, delimiter: str, more: Iterable[tuple[int, str]] = ()) -> list[str] | None:
    """The cells of a row, which goes on in `more` within quotes. None if a quote stays open."""
    if delimiter == TABS:
        line, delimiter = re.sub(r"\t\s*", "\t", line.lstrip()), "\t"
    if '"' not in line:
        cells = line.split(None if delimiter == SPACES else delimiter)
        return [cell.strip(_BLANKS) for cell in cells]
    taken = [line.replace("\t", " ").strip() + "\n" if delimiter == SPACES else line]

    def feed() -> Iterator[str]:
        yield taken[0]
        for _, following in more:
            taken.append(following)
            yield following
        raise csv.Error

    try:
        cells = next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True))
        if len(taken) > 1:  # two stray quotes must not swallow the rows between them
            next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    return [cell.strip(_BLANKS) for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one line as they stand, without the empty ones at its end."""
    return _trimmed(_split(line, delimiter) or [])


def without_remark(line: str) -> Iterator[str]:
    """The line up to each mark that could start a comment."""
    return (line[: mark.start()] for mark in islice(_REMARK.finditer(line), _MOST_REMARKS))


def _joined(cells: list[str], header: Header) -> list[str]:
    """Mends the complex numbers that the delimiter has cut: (0.5,-0.1) and 2 - I."""
    for start, cell in enumerate(cells):
        if cell.startswith("(") and ")" not in cell:
            for stop in range(start + 2, min(start + _LONGEST_PAIR, len(cells)) + 1):
                whole = header.delimiter.join(cells[start:stop])
                if is_pair(whole) or (header.delimiter == SPACES and is_number(whole)):
                    cells[start:stop] = [whole]
                    break
        elif (
            header.delimiter == SPACES
            and len(cells) > len(header.names)
            and cells[start + 1 : start + 2] in (["+"], ["-"])
        ):
            for stop in (start + 4, start + 3):
                if is_number(whole := " ".join(cells[start:stop])):
                    cells[start:stop] = [whole]
                    break
    return _parted(cells, header)


def _parted(cells: list[str], header: Header) -> list[str]:
    """Parts numbers that touch, as in Fortran's (2E11.4), if that gives just the missing cells."""
    if header.delimiter != SPACES or len(cells) >= len(header.names):
        return cells
    parts = [part for cell in cells for part in touching(cell)]
    return parts if len(parts) == len(header.names) else cells


def cells_of(line: str, header: Header, more: Iterable[tuple[int, str]] = ()) -> list[str] | None:
    """The cells of a row, or None if a quote stays open.

    A comment at its end is cut off only if that makes a point of it, since a label may hold a #.
    """
    if _REMARK.search(line):
        for text in (line, *without_remark(line)):
            is_cell = text.rstrip(" ").endswith(header.delimiter) and text is not line
            if is_cell and not header.used[-1] and header.delimiter != "\t":
                continue  # this may be the last label, in a row with a cell too many
            if header.is_point(cells := _joined(split(text, header.delimiter), header)):
                return cells
    found = _split(line, header.delimiter, more)
    return None if found is None else _joined(_trimmed(found), header)


def records(
    file: TextIO, header: Header, on_comment: Callable[[int], object] = lambda line: None
) -> Iterator[tuple[int, list[str], str]]:
    """The line number, the cells and the text of each point. Empty cells at the end are dropped.

    `on_comment` hears of the comments after ! and %.
    """
    lines = islice(lines_of(file), header.line, None)
    names = [name for name in header.names if name]
    for number, line in lines:
        start = line.lstrip()[:1]
        if start == "#" and _is_comment(number, line, header):
            continue
        if start in ("!", "%"):  # a label may start so too
            row = cells_of(line, header) or []
            is_row = header.has_value(row) and (header.fits(row) or header.delimiter != SPACES)
            if header.used[0] or not is_row:
                on_comment(number)
                continue
        cells = cells_of(line, header, lines)
        if cells is None:
            column = line.index('"') + 1
            raise InputError(f"line {number}, character {column}: a quote is not closed")
        is_note = len(cells) == 1 and cells[0].startswith("# ")  # a spreadsheet quoted it
        if cells and cells not in (header.names, names) and not is_note:
            yield number, cells, line


def is_spreadsheet_error(cell: str) -> bool:
    """Such as #N/A. A run of # alone may as well start a comment."""
    return bool(_SPREADSHEET_ERROR.fullmatch(cell) and cell.strip("#"))


def _is_comment(number: int, line: str, header: Header) -> bool:
    """For a line that starts with #."""
    cells = split(line, header.delimiter)
    if len(cells) != len(header.names):  # it may still be a row whose last cells are empty
        return line.count(header.delimiter) + 1 != len(header.names) or not (
            header.delimiter != SPACES and is_spreadsheet_error(cells[0])
        )
    if _SPREADSHEET_ERROR.fullmatch(cells[0]) and (len(cells) > 1 or cells[0].strip("#")):
        return False
    if header.used[0] or not header.has_value(cells):
        return True
    raise InputError(
        f"line {number}, column 1: {cells[0]!r} starts either a comment or a point: "
        "put it in quotes to keep the point, or delete the line"
    )
