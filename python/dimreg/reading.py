"""The integrands in a file of FORM or Mathematica output."""

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from . import _checks, _printed
from ._core import InputError
from ._files import decode
from ._printed import Statement
from ._warnings import InputWarning

_LARGEST = 1_000_000_000  # bytes
_MATHEMATICA = (".m", ".wl", ".wls")
_BROKEN = re.compile(r"\\[ \t]*\n[ \t]*")
_INDEXED = re.compile(r"(\w+)\s*[(\[]\s*(\d+)\s*[)\]]")
_TEMPORARY = re.compile(r"\w+\d_")


def _variable(name: str) -> str:
    """One spelling for w(3) and w[3]."""
    indexed = _INDEXED.fullmatch(name)
    return f"{indexed[1]}({indexed[2]})" if indexed else name


def _owners(statements: Sequence[Statement]) -> list[frozenset[int]]:
    """For each statement, the places of the expressions that need it, or else its own place."""
    variables = {name: _variable(name) for name in {name for name, _ in statements}}
    known = set(variables.values())
    initials = "".join({name[0] for name in known if name[:1].isidentifier()}) or "_"
    # It passes over most names that no statement sets.
    uses = re.compile(rf"[{initials}](?<!\w.)\w*+(?:\s*+[(\[]\s*+\d++\s*+[)\]])?")

    @cache
    def meanings(use: str) -> set[str]:
        """k[0] may be a component of k."""
        variable = _variable(use)
        return known.intersection((variable, variable.partition("(")[0]))

    owners: list[frozenset[int]] = []
    wanted: dict[str, frozenset[int] | set[int]] = {}  # a frozen one is shared with its source
    for place in reversed(range(len(statements))):
        name, formula = statements[place]
        owners.append(own := frozenset(wanted.pop(variables[name], None) or (place,)))
        for use in uses.findall(formula) if place else ():
            for used in meanings(use):
                others = wanted.setdefault(used, own)
                if others is own:
                    continue
                if isinstance(others, set):
                    others |= own
                else:
                    wanted[used] = {*others, *own}
    return owners[::-1]


def _expressions(statements: Sequence[Statement]) -> tuple[dict[str, str], list[str]]:
    """The text of each, with the statements that it needs; and the names that changed value."""
    parts: defaultdict[int, list[str]] = defaultdict(list)
    temporaries: defaultdict[str, int] = defaultdict(int)  # how often each name served as one
    ends = []
    for place, own in enumerate(_owners(statements)):
        name, formula = statements[place]
        if place in own:
            ends.append((name, "".join([*parts.pop(place, ()), formula.strip()])))
            continue
        temporaries[name] += 1
        for owner in own:
            parts[owner].append(f"{name} ={formula};\n")

    # The optimiser's array shows by an element that serves twice.
    reused = (_INDEXED.fullmatch(name) for name, count in temporaries.items() if count > 1)
    arrays = {indexed[1] for indexed in reused if indexed}

    def is_temporary(name: str) -> bool:
        indexed = _INDEXED.fullmatch(name)
        return indexed[1] in arrays if indexed else _TEMPORARY.fullmatch(name) is not None

    if ends and is_temporary(last := ends[-1][0]):
        raise InputError(f"it ends with the temporary {last}: it may be cut short")
    found: dict[str, str] = {}
    changed = []
    for name, whole in ends:
        if not is_temporary(name):
            key = name[1:-1] if name.startswith("[") and name.endswith("]") else name
            if found.setdefault(key, whole) != whole:
                changed.append(key)
                found[key] = whole
    return found, changed


def _statements(text: str, path: Path) -> list[Statement]:
    if not _printed.is_log(text):
        text = _printed.without_comments(text)
        if path.suffix.lower() in _MATHEMATICA or "=" not in text:
            return list(_printed.of_mathematica(text, path.stem))
    return list(_printed.of_form(text))


def read_integrands(path: str | os.PathLike[str]) -> dict[str, str]:
    """The expressions in a file of FORM or Mathematica output, by name, for `integrate`.

    FORM's log may be as it was printed, with its listing and statistics, in the normal format or
    in `Format mathematica`, and optimised or not. A statement that a later one uses is no entry of
    its own, but becomes part of the text of those that need it. The formulas are checked only when
    they are integrated.

    Raises:
        InputError: The file holds no expression, is cut short, or shows that FORM has failed.

    Warns:
        InputWarning: A name has several values in the file. The last is taken.
    """
    if not isinstance(path, str | os.PathLike):
        _checks.refuse("path", "the path of a file", path)
    source = os.fspath(path)
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > _LARGEST:
            raise InputError(f"{source} is longer than {_LARGEST} bytes: print it in parts")
        text = decode(file.read(), source)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        statements = _statements(text, Path(path))
        if "\\" in text:
            statements = [(name, _BROKEN.sub("", formula)) for name, formula in statements]
        found, changed = _expressions(statements)
        if not found:
            raise InputError("it holds no expression such as F = ...; FORM needs a Print for that")
    except InputError as error:
        raise InputError(f"{source} cannot be read: {error}") from None
    if changed:
        message = f"{source} gives {changed[0]!r} several values, and the last is taken"
        warnings.warn(message, InputWarning, stacklevel=2)
    return found
