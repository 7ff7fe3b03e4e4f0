"""The line of a text table that names its columns."""

import re
from collections.abc import Callable, Sequence
from itertools import islice
from typing import TextIO, TypeAlias

from .._core import InputError
from .layout import could_be_point, settle
from .preamble import is_row
from .records import COMMENT_MARKS, DELIMITERS, SPACES, Header, lines_of, split, without_remark

Uses: TypeAlias = Callable[[Sequence[str]], list[bool]]

_PREAMBLE_LINES = 1000
_PREAMBLE_CHARACTERS = 100_000
_MOST_CANDIDATES = 20  # lines
_CAPTION = re.compile(r"\s*(?:col(?:umn)?s?|fields|names|variables|header)[ a-z]*[:=] *", re.I)


def find_header(file: TextIO, used: Uses) -> Header:
    """The line above the first numbers that best names the integral's kinematics.

    It may be a comment, as numpy.savetxt writes it.
    """
    candidates: list[list[Header]] = []
    characters = 0
    for number, line in islice(lines_of(file), _PREAMBLE_LINES):
        ranked = []
        for ways in () if line.lstrip().startswith("#") else candidates:
            for header in ways:
                cells = split(line, header.delimiter)
                fits = len(cells) == len(header.names)
                # A title is often a sentence with one of the names in it.
                loose = header.is_commented or header.delimiter == SPACES
                plain = header.has_value(cells) and (fits or not loose)
                if plain or could_be_point(line, header):
                    strict = plain and not loose
                    ranked.append(((strict, plain, sum(header.used), fits, header.line), ways))
        fresh = _headers(number, line, used)
        if ranked and not fresh:
            return settle(file, max(ranked, key=lambda entry: entry[0])[1])
        # A repeat must not take the header's place, or the rows between the two would be lost.
        if fresh and _spelling(fresh) not in map(_spelling, candidates):
            candidates.append(fresh)
        del candidates[:-_MOST_CANDIDATES]
        if (characters := characters + len(line)) > _PREAMBLE_CHARACTERS:
            break
    if not candidates:
        raise InputError(
            "no line names the kinematics of the integral: the table needs a header such as "
            "m2,p.p above its numbers, in the integrand's spelling and letter case, "
            "or those names in --columns"
        )
    best = max(
        candidates,
        key=lambda ways: max((not h.is_commented, sum(h.used), h.line) for h in ways),
    )
    return settle(file, best)


def _spelling(ways: list[Header]) -> list[Header]:
    return [header._replace(line=0) for header in ways]


def _headers(number: int, line: str, used: Uses) -> list[Header]:
    """The ways in which a line could be the header, the most literal first."""
    start = line.lstrip()[:1]
    literal = line.lstrip("# \t") if start == "#" else line
    texts = {literal: start == "#"}
    bare = line.lstrip("#!% \t") if start in COMMENT_MARKS else line
    if caption := _CAPTION.match(bare):
        bare = bare[caption.end() :]
    for text in (bare, *islice(without_remark(bare), 1)):
        texts.setdefault(text, start in COMMENT_MARKS)
    found: list[Header] = []
    for text, is_commented in texts.items():
        before = len(found)
        present = [mark for mark in DELIMITERS[:-1] if mark in text]
        # A lone column is split as if at bars, so that a decimal comma stays in its cell.
        for delimiter in (*(present or "|"), SPACES):
            names = split(text, delimiter)
            if not names or (delimiter == SPACES and (len(names) == 1 or found[before:])):
                continue
            if any(flags := used(names)):
                found.append(Header(number, delimiter, names, flags, is_commented))
    return found


def given_header(file: TextIO, names: list[str], used: Uses) -> Header:
    """The user's names. The points start at the first line that may be one, readable or not."""
    flags = used(names)
    wanted = [name for name, flag in zip(names, flags, strict=True) if flag]
    if not wanted:
        raise InputError(f"the integral depends on none of {', '.join(map(repr, names))}")
    last, delimiter = 0, "|"
    for number, line in islice(lines_of(file), _PREAMBLE_LINES):
        own = _headers(number, line, used)
        if is_row(line, Header(0, SPACES, names, flags), own):
            delimiter = next((mark for mark in DELIMITERS if mark in line), "|")
            break
        last = number
        for header in own:
            found = header.values(header.names)
            if found != wanted and sorted(found) == sorted(wanted) and not header.is_commented:
                raise InputError(
                    f"line {number} names the columns in another order: leave out --columns"
                )
    header = Header(last, delimiter if len(names) > 1 else "|", names, flags)
    return settle(file, [header], is_given=True)
