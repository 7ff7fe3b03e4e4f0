"""The lines above a table's points: which are titles, and which are rows that cannot be read."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TextIO

from .layout import could_be_point
from .numbers import is_number
from .records import (
    COMMENT_MARKS,
    DELIMITERS,
    Header,
    cells_of,
    is_spreadsheet_error,
    lines_of,
    split,
    without_remark,
)

_BRACKETS = re.compile(r"\([^(),]*,[^(),]*\)")
_STARTS_AS_NUMBER = re.compile(r"""[\s"'(\[{<>~=$]*[-+\u2212\u2013]*[.,]?\d""")
# What programs write in place of a number. Fortran fills a field that is too narrow with stars.
_PLACEHOLDER = re.compile(
    r"(?:[-+]?(?:nan|inf(?:inity)?|∞)|\*++)++|n/?a|<na>|none|null|missing|indeterminate|[-?]", re.I
)


def _cells(line: str) -> Iterator[list[str]]:
    """At every delimiter, and with and without a comment at the end."""
    return (split(text, mark) for text in (line, *without_remark(line)) for mark in DELIMITERS)


def _has_number(line: str) -> bool:
    """Also a complex one that the delimiter cuts."""
    cells = (cell for row in _cells(line) for cell in row)
    return any(map(is_number, cells)) or any(map(is_number, _BRACKETS.findall(line)))


def _is_attempt(cell: str) -> bool:
    """Whether it stands for a number, though it may not be one."""
    return bool(_STARTS_AS_NUMBER.match(cell) or _PLACEHOLDER.fullmatch(cell))


def _fitting(line: str, header: Header) -> Iterator[list[str]]:
    """The cells for the integral, at each delimiter that gives the right count."""
    for mark in DELIMITERS:
        if len(cells := cells_of(line, header._replace(delimiter=mark)) or []) == len(header.names):
            yield header.values(cells)


def is_row(line: str, header: Header, as_header: list[Header]) -> bool:
    """Whether the points start here. `as_header` are the ways in which it names kinematics."""
    text = line.strip()
    if text.startswith(COMMENT_MARKS):
        if any(cells and is_spreadsheet_error(cells[0]) for cells in _cells(text)):
            return True
        is_label = not header.used[0] and text[1:2].strip() != ""
        return is_label and any(all(map(is_number, cells)) for cells in _fitting(line, header))
    if as_header:  # or a label is spelt like a key
        return any(all(map(_is_attempt, cells)) for cells in _fitting(line, header))
    if _has_number(line) or _STARTS_AS_NUMBER.match(text):
        return True
    if any(any(map(_is_attempt, cells)) for cells in _fitting(line, header)):
        return True
    return any(any(cells) and all(map(_is_attempt, filter(None, cells))) for cells in _cells(line))


def skipped_lines(file: TextIO, header: Header, is_given: bool) -> tuple[list[int], list[str]]:
    """Those that were taken for titles, and a warning if one of them may be a row after all."""
    lines = {
        number: line.strip()
        for number, line in islice(lines_of(file), header.line if is_given else header.line - 1)
        if not line.lstrip().startswith(COMMENT_MARKS)
        and split(line, header.delimiter) not in ([], header.names)
    }
    if is_given:  # of the lines with a word for each column, one may be the file's own header
        widths = {n: len(split(line, header.delimiter)) for n, line in lines.items()}
        doubtful = [n for n in lines if widths[n] == len(header.names)][1:]
    else:
        doubtful = [n for n, line in lines.items() if could_be_point(line, header)]
    doubts = [
        f"line {number} of the points is skipped as a title, but looks like a row: "
        f"{lines[number]!r:.60}. If it is no point, put # before it"
        for number in doubtful[:1]
    ]
    return list(lines), doubts
