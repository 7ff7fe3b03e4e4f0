"""Finds the statements in what FORM or Mathematica printed. The core reads their formulas.

FORM's log holds the expressions among a banner, statistics, messages and a listing of the program,
whose lines begin with four spaces. In any other file, all that is no comment must be a statement.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NoReturn, TypeAlias

from ._core import InputError

_NAME = r"[^\W\d]\w*+"
_BRACKETS = r"\[(?:[^\[\]\n;]|\[[^\[\]\n;]*+\])*+\]"
_TARGET = rf"{_NAME}(?:\([^()=;\n]*+\)|{_BRACKETS})?|{_BRACKETS}"
_START = re.compile(
    rf"(?P<keyword>(?i:local|global|l|g)[ \t]++(?!=))?(?P<name>{_TARGET})[ \t]*+=(?!=)"
)
_SPACE = re.compile(r"\s*+")
_FIELD = r"[^=;]{0,200}+="
_NOISE = re.compile(
    rf"W?Time = ++\d+\.\d\d sec{_FIELD}{_FIELD}{_FIELD}\s*+\d.*"  # narrow formats break its lines
    r"|(?:T|Par)?FORM \d.*|(?:~~~|\*|#|\.sort\b|\.end\b).*|\d+\.\d\d(?: sec|s) .*"
)
_OF_A_LOG = re.compile(r"\n(?:(?:T|Par)?FORM \d|W?Time = +\d+\.\d\d sec| {4}\.(?:sort|end)\b)")
_ERROR = re.compile(r".* Line \d+ (?:-->|==>|~~>) ++(?!Warning).*|Program terminating.*")
_LISTED = 4  # spaces before a line of the listing
_LISTING_WIDTH = 80  # a line that is as long may go on in the next
_OF_THE_OPTIMISER = re.compile(rf"\s*+({_NAME}(?:(?<=\d_)|[(\[]\d+[)\]]))=([^=;]*+);")
_COMMENT = re.compile(r"\(\*|\*\)")
_MARK = re.compile(rf"[(\[{{]|[)\]}}]|->|[,;]|\n(?=\S|[ \t]++{_NAME}[ \t]*+=)")
_GREEK = re.compile(r"\\\[(Capital)?([A-Z][a-z]+)\]")
_PRECISION = re.compile(r"(?<=[\d.])``?(?:\d+\.?\d*)?")


Statement: TypeAlias = tuple[str, str]
"""A name and its formula."""


def _refuse(text: str, offset: int, problem: str) -> NoReturn:
    shown = text[offset : offset + 60].partition("\n")[0]
    line = text.count("\n", 0, offset) + 1
    raise InputError(f"line {line}, {shown!r}: {problem}")


def _statement(text: str, start: re.Match[str], end: int) -> Statement:
    formula = text[start.end() : end]
    if "=" in formula:
        _refuse(text, start.start(), "the next statement begins before this has ended with ';'")
    return start["name"], formula


def is_log(text: str) -> bool:
    return bool(_OF_A_LOG.match("\n" + text[:_LISTING_WIDTH]) or _OF_A_LOG.search(text))


def of_form(text: str) -> Iterator[Statement]:
    """Every statement ends with a semicolon, so a file that was cut short shows."""
    in_log = is_log(text)
    is_open = is_long = False  # whether the listing is within a statement, and within a line
    at = 0
    while (first := _end(_SPACE, text, at)) < len(text):
        while temporary := _OF_THE_OPTIMISER.match(text, at):  # there may be millions
            yield temporary[1], temporary[2]
            at, is_open, is_long = temporary.end(), False, False
        if at > first:
            continue
        indent = first - 1 - text.rfind("\n", at, first) if "\n" in text[at:first] else first - at
        is_listed = in_log and indent >= _LISTED
        start = _START.match(text, first)
        noise = _NOISE.match(text, first)
        if start and is_listed and (is_open or is_long or start["keyword"]):
            start = None
        if start and not noise:
            if (end := text.find(";", first)) < 0:
                _refuse(text, first, "no ';' ends this statement: the file may be cut short")
            yield _statement(text, start, end)
            at, is_open, is_long = end + 1, False, False
            continue
        at = noise.end() if noise else text.find("\n", first) % (len(text) + 1)
        line = text[first:at].rstrip()
        if not (is_listed or noise) and _ERROR.match(line):
            _refuse(text, first, "FORM has stopped with an error")
        if not (is_listed or noise) and (not in_log or line.endswith(";")):
            _refuse(text, first, "this is neither a statement such as F = ...; nor a comment")
        if not (is_listed and line.startswith(("*", "#"))):  # these may stand within a statement
            is_open = is_listed and not (noise or line.endswith(";"))
        is_long = is_listed and indent - _LISTED + at - first >= _LISTING_WIDTH


def _end(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at


def without_comments(text: str) -> str:
    """Mathematica's, which nest. Their line breaks stay."""
    if "(*" not in text:
        return text
    kept, depth, start = [], 0, 0
    for mark in _COMMENT.finditer(text):
        if mark[0] == "(*":
            if depth == 0:
                kept.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth > 0 and (depth := depth - 1) == 0:
            kept.append(" " + "\n" * text.count("\n", start, mark.end()))
            start = mark.end()
    if depth > 0:
        _refuse(text, start, "this comment is never closed")
    return "".join([*kept, text[start:]])


def _pieces(text: str, start: int, end: int, separators: str) -> Iterator[tuple[int, int]]:
    """The stretches between the separators outside all brackets. A line break separates where an
    expression can end, unless the next line is indented as the rest of a formula."""
    depth = 0
    for mark in _MARK.finditer(text, start, end):
        sign = mark[0]
        depth += (sign in "([{") - (sign in ")]}")
        if depth == 0 and sign in separators:
            before = text[max(start, mark.start() - _LISTING_WIDTH) : mark.start()].rstrip()
            if sign == "\n" and before.endswith(tuple("+-*/^=\\")):
                continue
            if _end(_SPACE, text, start) < mark.start():
                yield _end(_SPACE, text, start), mark.start()
            start = mark.end()
    if _end(_SPACE, text, start) < end:
        yield _end(_SPACE, text, start), end


def _items(text: str, first: int, last: int, prefix: str) -> Iterator[Statement]:
    """Of a list. A rule has the name on its left, and any other item its place."""
    for place, (start, end) in enumerate(_pieces(text, first, last, ","), 1):
        name, arrow, formula = text[start:end].rpartition("->")
        name = name.strip().strip('"') if arrow else str(place)
        yield f"{prefix}[{name}]" if prefix else name, formula


def _greek(name: re.Match[str]) -> str:
    size, letter = "CAPITAL" if name[1] else "SMALL", name[2].upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {size} LETTER {letter}")
    except KeyError:
        return name[0]


def of_mathematica(text: str, stem: str) -> Iterator[Statement]:
    """Assignments, or one value, which is called `stem`. A value may be a list or have rules."""
    text = _PRECISION.sub("", text) if "`" in text else text
    text = _GREEK.sub(_greek, text).replace("<|", " {").replace("|>", "} ")
    pieces = list(_pieces(text, 0, len(text), ";\n"))
    for first, end in pieces:
        start = _START.match(text, first, end)
        if not start and len(pieces) > 1:
            _refuse(text, first, "this is no assignment such as F = ...; nor the only value")
        name, formula = _statement(text, start, end) if start else (stem, text[first:end])
        value = formula.strip()
        if value.startswith("{") and value.endswith("}"):
            opening, closing = text.index("{", end - len(formula)), text.rindex("}", 0, end)
            yield from _items(text, opening + 1, closing, name if start else "")
        else:
            yield name, formula
