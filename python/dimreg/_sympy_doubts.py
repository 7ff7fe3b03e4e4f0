"""Finds where SymPy may have taken a scalar product apart.

To SymPy every symbol is a number, so it turns (k*p)**2 into k**2*p**2, and (k*p)*(k*q) into
k**2*p*q. As text these are other integrands. What was typed is lost, so only the traces show.
"""

import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from . import _core, _sympy
from ._arguments import Entries
from ._definitions import find_uses
from ._doubts import is_momentum

_NAME = re.compile(r"[^\W\d]\w*")


class _Factor(NamedTuple):
    """A whole power of a vector."""

    expr: Any
    power: int
    has_loop: bool


def product_doubts(
    integrand: object,
    expr: _core.Expr,
    options: _core.Options,
    entries: Entries,
    given: Any,
) -> list[str]:
    """`given` is the kinematics as the user wrote them, whose values may be SymPy's too."""
    if not _sympy.is_loaded():
        return []
    written = [
        value
        for value in (integrand, *(given or {}).values())
        if _sympy.is_sympy(value)
        and isinstance(value, sys.modules["sympy"].Expr)
        and not value.is_Matrix
        and value.free_symbols
    ]
    if not written:
        return []
    keys = tuple((key, isinstance(value, tuple)) for key, value in entries)
    found = (_doubt(value, expr, tuple(options.loops), keys) for value in written)
    return [doubt for doubt in found if doubt]


@lru_cache(64)
def _doubt(
    value: Any, expr: _core.Expr, loops: tuple[str, ...], keys: tuple[tuple[str, bool], ...]
) -> str:
    names = {str(symbol) for symbol in value.free_symbols}
    externals = _vectors(names - {*loops}, expr, loops, dict(keys))
    for product in _products(value):
        if trace := _trace(product, frozenset(loops), externals):
            return (
                f"SymPy takes vectors for numbers, so {trace!s:.200} may be what it has made of "
                "scalar products, as it turns (k*p)**2 into k**2*p**2. It is read as it now "
                'stands: with dot = sympy.Function("dot"), write dot(k, p)**2 for a scalar '
                "product, and dot(p, p) for a square"
            )
    return ""


def _vectors(
    names: set[str], expr: _core.Expr, loops: tuple[str, ...], keys: dict[str, bool]
) -> frozenset[str]:
    """`keys` tells which have components. A mass may be given by its square, like a momentum."""
    found = {key for key, has_components in keys.items() if has_components}
    for key in keys:
        parts = _NAME.findall(key.replace("²", ""))
        found.update(n for n in parts if n not in keys and (len(parts) > 1 or is_momentum(n)))
    unknown = sorted(name for name in names - found - keys.keys() if name.isidentifier())
    uses, _ = find_uses(expr, loops, unknown, [False] * len(unknown), {})
    found.update(name for name, use in zip(unknown, uses, strict=True) if use == "vector")
    return frozenset(found)


def _products(value: Any) -> Iterator[Any]:
    pending, seen = [value], set()
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            pending.extend(part.args)
            if getattr(part, "is_Mul", False):
                yield part


def _is_vector(part: Any, vectors: frozenset[str]) -> bool:
    if part.is_Add:
        return _is_vector(part.args[0], vectors)
    if part.is_Mul:
        return sum(_is_vector(factor, vectors) for factor in part.args) % 2 == 1
    if part.is_Pow:
        return bool(part.exp.is_Integer and part.exp % 2) and _is_vector(part.base, vectors)
    return bool(part.is_Symbol) and str(part) in vectors


def _mentions(part: Any, names: frozenset[str]) -> bool:
    """Also within a symbol such as "k.p"."""
    return any(names.intersection(_NAME.findall(str(symbol))) for symbol in part.free_symbols)


def _trace(product: Any, loops: frozenset[str], externals: frozenset[str]) -> Any:
    """The factors that look like the remains of scalar products, or None."""
    factors = [
        _Factor(part, int(power), _mentions(base, loops))
        for part in product.args
        for base, power in [part.args if part.is_Pow else (part, 1)]
        if getattr(power, "is_Integer", True) and _is_vector(base, loops | externals)
    ]
    above = [factor for factor in factors if factor.power > 0]
    below = [factor for factor in factors if factor.power < 0]
    if len(above) > 1 and sum(factor.power for factor in above) > 2:
        return product.func(*(factor.expr for factor in above))
    if len(below) > 1 and not all(factor.has_loop for factor in below):  # else they are lines
        return product.func(*(factor.expr for factor in below))
    # In (k*p)**2/(k**2*(k+p)**2) the line k**2 cancels, and leaves only lines with a shift.
    lines = [
        part.base
        for part in product.args
        if part.is_Pow and part.exp.is_negative and _mentions(part.base, loops)
    ]
    is_shifted = lines and all(_mentions(line, externals) for line in lines)
    if is_shifted and sum(factor.power for factor in above if not factor.has_loop) > 1:
        return product
    return None
