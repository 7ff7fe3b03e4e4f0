"""Text or a Python function to the core's expression."""

import inspect
from collections.abc import Callable
from typing import Any

from . import _checks, _core, _sympy
from ._core import InputError
from .symbolic import Scalar, Vector, constant, named, untraceable

_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def expression(integrand: object, options: _core.Options, loops_given: bool) -> _core.Expr:
    """Unless `loops_given`, a function's parameters become the loops of `options`."""
    if isinstance(integrand, str):
        return _core.parse(_checks.text(integrand, "the integrand"))
    if isinstance(integrand, Scalar):
        return integrand.expr
    if _sympy.is_sympy(integrand):
        return _core.parse(_sympy.as_text(integrand))
    if not callable(integrand):
        expected = "text, a function of the loop momenta or a dimreg.BlackBox"
        _checks.refuse("the integrand", expected, integrand)
    names = momentum_names(integrand)
    if names is not None and not loops_given:
        usable = all(name.isascii() and name not in ("d", "eps") for name in names)
        options.loops = (
            names
            if usable
            else [*"kqlr", *(f"k{i}" for i in range(5, len(names) + 1))][: len(names)]
        )
    elif names is not None and len(names) != len(options.loops):
        raise InputError(f"the function takes {len(names)} momenta, but loops is {options.loops}")
    return _trace(integrand, options)


def momentum_names(function: Callable[..., Any]) -> list[str] | None:
    """The positional parameters without a default; None if the signature does not tell."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    required = [p for p in parameters if p.default is p.empty]
    names = [p.name for p in required if p.kind in _POSITIONAL]
    if not names and any(p.kind is p.VAR_POSITIONAL for p in required):
        return None
    if not names or any(p.kind is p.KEYWORD_ONLY for p in required):
        raise InputError(
            "the function must take the loop momenta, and have defaults for its other "
            f"parameters; it takes ({', '.join(map(str, parameters))})"
        )
    return names


def _trace(function: Callable[..., Any], options: _core.Options) -> _core.Expr:
    size = max(options.dim, 4) + 1 if len(options.loops) == 1 else 0
    try:
        value = function(*(Vector(named(name), size) for name in options.loops))
    except (TypeError, AttributeError) as error:
        if "Scalar" not in str(error) and "Vector" not in str(error):
            raise
        untraceable(f"this operation ({error})")
    if isinstance(value, Scalar | Vector):
        return value.expr
    if _checks.as_number(value) is None:
        _checks.refuse("the function's value", "one scalar (a BlackBox can return several)", value)
    return constant(value).expr
