"""How the rows of a text table stand under its header: their delimiter, and their row names."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple, TextIO

from .._core import InputError
from .numbers import is_number
from .records import (
    COMMENT_MARKS,
    DELIMITERS,
    SPACES,
    TABS,
    Header,
    cells_of,
    lines_of,
    split,
)

_SAMPLE = 200  # lines below the header that decide
_SAMPLE_CHARACTERS = 100_000


class _Reading(NamedTuple):
    header: Header
    points: dict[int, list[str]]
    """The numbers of each line that is a point in this reading."""


def _named(header: Header, delimiter: str) -> Header:
    """Runs of blanks leave no room for a column without a name."""
    kept = [index for index, name in enumerate(header.names) if name]
    names, used = [header.names[i] for i in kept], [header.used[i] for i in kept]
    return header._replace(delimiter=delimiter, names=names, used=used)


def _indexed(header: Header, delimiter: str) -> Header:
    names, used = ["", *header.names], [False, *header.used]
    return header._replace(delimiter=delimiter, names=names, used=used)


def could_be_point(line: str, header: Header) -> bool:
    """In any layout."""
    layouts = [_named(header, mark) for mark in DELIMITERS]
    if not header.is_commented:
        layouts += [_indexed(header, mark) for mark in DELIMITERS]
    return any(_read(layout, {0: line}).points for layout in layouts)


def _read(header: Header, rows: dict[int, str], exactly: bool = True) -> _Reading:
    points = {}
    for number, line in rows.items():
        cells = cells_of(line, header) or []
        is_whole = len(cells) == len(header.names) or not header.names[-1]
        if header.delimiter == SPACES and any(v.endswith(",") for v in header.values(cells)):
            continue  # 1, 2 has a comma between its cells
        if header.is_point(cells) and (is_whole or not exactly):
            points[number] = header.values(cells)
    return _Reading(header, points)


def settle(file: TextIO, ways: list[Header], is_given: bool = False) -> Header:
    """The layout that makes points of the first rows. `ways` are the readings of one line."""
    line = ways[0].line
    title, rows, characters = "", {}, 0
    for number, text in islice(lines_of(file), max(line - 1, 0), line + _SAMPLE):
        if number == line:
            title = text
        elif text.strip() and not text.lstrip().startswith(COMMENT_MARKS):
            rows[number] = text
            if (characters := characters + len(text)) > _SAMPLE_CHARACTERS:
                break
    readings = [_best(header, title, rows, is_given) for header in ways]

    def rank(reading: _Reading) -> tuple[bool, int, bool]:
        header = reading.header
        fits = any(len(split(rows[n], header.delimiter)) == len(header.names) for n in rows)
        return bool(reading.points), sum(header.used), fits

    header, points = max(readings, key=rank)
    if not points and rows and not is_given:
        for way in ways:
            if any(len(_read(_indexed(way, m), rows).points) == len(rows) for m in DELIMITERS):
                names = ",".join(way.names)
                raise InputError(
                    f"the rows have one cell more than the header in line {line}: say which has "
                    f"no name, with --columns ,{names} or --columns {names},"
                )
    return header


def _best(header: Header, title: str, rows: dict[int, str], is_given: bool) -> _Reading:
    own = _read(header, rows, exactly=False)
    rivals = [] if is_given else list(_with_row_names(header, title, rows))
    if rivals and len(header.names) == 1 and title.startswith('"'):
        return rivals[0]  # "1" 100 is not 1100
    if rivals:  # a row with a name and an empty last cell only seems to have no name
        ends = (header.delimiter, header.delimiter + '""')
        own = _read(
            header, {n: r for n, r in rows.items() if not r.rstrip("\n").endswith(ends)}, False
        )
    if header.delimiter == "\t" and _is_aligned(header, title, rows, is_given):
        rivals.append(
            _read(header._replace(delimiter=TABS) if is_given else _named(header, TABS), rows)
        )
    is_settled = any(r.points for r in rivals) or _read(header, rows).points
    if own.points and (header.delimiter == ";" or not header.is_commented):
        is_settled = True
    if len(header.names) > 1 and (is_given or not is_settled):
        for mark in DELIMITERS:
            other = _read(header._replace(delimiter=mark), rows)
            # Below a header with other delimiters, 1,5 is rather one number than two.
            if (
                is_given
                or header.is_commented
                or not all(is_number(rows[n].strip()) for n in other.points)
            ):
                rivals.append(other)
    best = max((own, *rivals), key=lambda reading: len(reading.points))
    for other in (own, *rivals):
        for number, values in other.points.items() if len(other.points) == len(best.points) else ():
            if best.points.get(number, values) != values:
                raise InputError(
                    f"line {number} holds either {best.points[number]} or {values}: "
                    "separate the cells of the header and of every row by one semicolon"
                )
    return best


def _with_row_names(header: Header, title: str, rows: dict[int, str]) -> Iterator[_Reading]:
    """R and pandas start a row with its name, which has no cell in the header.

    A bare number there might as well be the first column, so something must show what it is.
    """
    if header.is_commented or not header.names[0]:
        return
    for mark in DELIMITERS if len(header.names) == 1 else (header.delimiter,):
        reading = _read(_indexed(header, mark), rows)
        lines = [rows[number] for number in reading.points]
        by_pandas = mark == SPACES and re.match(r" \S", title) and "  " not in title
        if lines and all(
            (by_pandas and re.match(r"[0-9]+ \S", line))
            or (line.startswith('"') and line.count('"') < 2 * len(reading.header.names))
            or (
                header.used[0]
                and re.match(r"\s*[^\W\d]", line)
                and not is_number(split(line, mark)[0])
            )
            for line in lines
        ):
            yield reading


def _is_aligned(header: Header, title: str, rows: dict[int, str], is_given: bool) -> bool:
    """Whether tabs pad the columns. Where they mark empty cells, every line has equally many."""
    width = len(header.names) if is_given else sum(map(bool, header.names))
    tabs = width - 1 if is_given else title.lstrip("#!% ").count("\t")
    if all(line.count("\t") == tabs for line in rows.values()):
        return False
    return all(len(cells_of(line, _named(header, TABS)) or ()) <= width for line in rows.values())
