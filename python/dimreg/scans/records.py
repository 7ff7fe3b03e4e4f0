"""The rows of a text table: its header, delimiter, comments and quotes."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TextIO

from .._core import InputError
from .numbers import readings

SPACES = " "
"""The delimiter that stands for any run of white space."""

_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_LONGEST_LINE = 100_000  # characters
_PREAMBLE_LINES = 1000
_PREAMBLE_CHARACTERS = 100_000
_MOST_CANDIDATES = 20  # for the header
_BLANKS = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    """Empty for a column without a name, such as an index before the first."""
    used: list[bool]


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


def _is_number(cell: str) -> bool:
    return readings(cell) != (None, None)


def _has_value(cells: Sequence[str], header: Header) -> bool:
    return any(used and _is_number(cell) for cell, used in zip(cells, header.used, strict=False))


def find_header(file: TextIO, used: Callable[[Sequence[str]], list[bool]]) -> Header:
    """The line above the first numbers that best names the integral's kinematics.

    It may be a comment, as numpy.savetxt writes it.
    """
    candidates: list[tuple[Header, bool]] = []
    characters = 0
    for number, line in islice(lines_of(file), _PREAMBLE_LINES):
        is_comment = line.lstrip().startswith("#")
        ranked = []
        for header, commented in () if is_comment else candidates:
            cells = _trimmed(_split(line, header.delimiter) or [])
            fits = len(cells) == len(header.names)
            # A title is often a sentence with one of the names in it.
            loose = commented or header.delimiter == SPACES
            if _has_value(cells, header) and (fits or not loose):
                rank = (not commented and not loose, sum(header.used), fits, header.line)
                ranked.append((rank, header))
        fresh = _headers(number, line.lstrip("# \t") if is_comment else line, used)
        if ranked and not fresh:
            return max(ranked, key=lambda entry: entry[0])[1]
        candidates += [(header, is_comment) for header in fresh]
        del candidates[:-_MOST_CANDIDATES]
        if (characters := characters + len(line)) > _PREAMBLE_CHARACTERS:
            break
    if not candidates:
        raise InputError(
            "no line names the kinematics of the integral: the table needs a header such as "
            "m2,p.p above its numbers, in the integrand's spelling and letter case"
        )
    return max(candidates, key=lambda entry: (not entry[1], sum(entry[0].used), entry[0].line))[0]


def _headers(number: int, line: str, used: Callable[[Sequence[str]], list[bool]]) -> list[Header]:
    """The ways in which a line could be the header."""
    found: list[Header] = []
    present = [mark for mark in _DELIMITERS[:-1] if mark in line]
    # A lone column is split as if at bars, so that a decimal comma stays in its cell.
    for delimiter in (*(present or "|"), SPACES):
        names = _trimmed(_split(line, delimiter) or [])
        if not names or (delimiter == SPACES and (len(names) == 1 or found)):
            continue
        flags = used(names)
        if any(flags):
            found.append(Header(number, delimiter, names, flags))
    return found


def records(file: TextIO, header: Header) -> Iterator[tuple[int, list[str]]]:
    """The line number and the cells of each point. Empty cells at the end are dropped."""
    lines = islice(lines_of(file), header.line, None)
    for number, line in lines:
        if line.lstrip().startswith("#") and _is_comment(number, line, header):
            continue
        cells = _split(line, header.delimiter, lines)
        if cells is None:
            column = line.index('"') + 1
            raise InputError(f"line {number}, character {column}: a quote is not closed")
        _trimmed(cells)
        is_note = len(cells) == 1 and cells[0].startswith("# ")  # a spreadsheet quoted it
        if cells and cells != header.names and not is_note:
            yield number, cells


def _is_comment(number: int, line: str, header: Header) -> bool:
    """For a line that starts with #."""
    cells = _trimmed(_split(line, header.delimiter) or [])
    if len(cells) != len(header.names):
        return True
    if _SPREADSHEET_ERROR.fullmatch(cells[0]) and (len(cells) > 1 or cells[0].strip("#")):
        return False
    if header.used[0] or not _has_value(cells, header):
        return True
    raise InputError(
        f"line {number}, column 1: {cells[0]!r} starts either a comment or a point: "
        "put it in quotes to keep the point, or delete the line"
    )
