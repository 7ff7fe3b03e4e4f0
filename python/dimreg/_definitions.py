"""Entries of the kinematics that are given in terms of others, such as "p^2": "m^2"."""

import re
from collections.abc import Mapping, Sequence

from . import _checks, _core
from ._core import InputError


def number_or_text(value: str, what: str) -> complex | str:
    """The number that the text spells, or else the text, for the core to work out at each point."""
    try:
        return _checks.constant(value, what)
    except InputError as refusal:
        try:
            _core.parse(_checks.text(value, what))
        except InputError:
            raise refusal from None
        if not any(character.isalpha() for character in value):
            raise
    return value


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
    in_products = {
        name for key in keys if not key.isidentifier() for name in re.findall(r"\w+", key)
    }
    while True:
        uses, undefined = _core.find_uses(expr, loops, keys, numbers)
        needed = [
            key
            for key, use in zip(keys, uses, strict=True)
            if key in texts and (use != "unused" or key in in_products)
        ]
        if not needed:
            return uses, undefined
        for key in needed:  # both sides are of one kind, and a square takes either kind
            expr = expr + (_core.parse(key) - _core.parse(texts.pop(key))) ** _core.Expr(2)
