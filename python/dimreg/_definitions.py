"""Entries of the kinematics that are given in terms of others, such as "p^2": "m^2"."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from . import _checks, _core, _sympy
from ._core import InputError

_CONSTANTS = ("pi", "Pi", "I", "i", "EulerGamma")


@lru_cache(256)
def meaning_of(key: str) -> str:
    """The same for all spellings of a key, such as p^2 and p.p."""
    return _core.canonical_key(key)


@lru_cache(256)
def is_function(key: str) -> bool:
    """Whether the key has arguments, as den(p, m) has."""
    try:
        return meaning_of(key).endswith(")")
    except InputError:
        return False


@lru_cache(256)
def _constants_in(text: str) -> frozenset[str]:
    uses, _ = _core.find_uses(_core.parse(text), [], _CONSTANTS, [True] * len(_CONSTANTS), [])
    found = (name for name, use in zip(_CONSTANTS, uses, strict=True) if use != "unused")
    return frozenset(map(meaning_of, found))


def redefined(key: str, text: str, keys: Iterable[object]) -> str:
    """The first of the other keys that takes the name of a constant in this entry, or ""."""
    if constants := _constants_in(text) - {meaning_of(key)}:
        for other in keys:
            name = _checks.text(_sympy.name(other), "a key of the kinematics")
            if meaning_of(name) in constants:
                return name
    return ""


def number_or_text(key: str, value: str, keys: Iterable[object] = ()) -> complex | str:
    """The number that the text spells, or else the text, for the core to work out at each point.

    A constant such as pi is no number if it is among the `keys` of the kinematics.
    """
    what = f"the value of {key!r}"
    if is_function(key):  # its arguments may be called i or pi
        return _checks.text(value, what)
    try:
        number = _checks.constant(value, what)
    except InputError as refusal:
        try:
            _core.parse(_checks.text(value, what))
        except InputError:
            raise refusal from None
        if not any(character.isalpha() for character in value):
            raise
        return value
    return value if redefined(key, value, keys) else number


def find_uses(
    expr: _core.Expr,
    loops: Sequence[str],
    keys: Sequence[str],
    numbers: Sequence[bool],
    values: Mapping[str, object],
) -> tuple[list[str], list[str]]:
    """The core's `find_uses`, seen through those of the keys whose `values` are text."""
    texts = {key: value for key in keys if isinstance(value := values.get(key), str)}
    numbers = [number and key not in texts for key, number in zip(keys, numbers, strict=True)]
    functions = [(key, texts.pop(key)) for key in [*texts] if is_function(key)]
    products = (key for key in keys if not key.isidentifier() and not is_function(key))
    in_products = {name for key in products for name in re.findall(r"\w+", key)}
    while True:
        uses, undefined = _core.find_uses(expr, loops, keys, numbers, functions)
        needed = [
            key
            for key, use in zip(keys, uses, strict=True)
            if key in texts and (use != "unused" or key in in_products)
        ]
        if not needed:
            return uses, undefined
        for key in needed:  # both sides are of one kind, and a square takes either kind
            expr = expr + (_core.parse(key) - _core.parse(texts.pop(key))) ** _core.Expr(2)
