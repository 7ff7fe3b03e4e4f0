"""SymPy expressions as dimreg's text. SymPy itself is never imported: its objects say enough."""

import sys
from typing import Any

from ._core import InputError

_FUNCTIONS = {"exp": "exp", "log": "log", "gamma": "Gamma", "Gamma": "Gamma"}
_PRODUCTS = ("dot", "Dot", "SP", "SPD")


def is_loaded() -> bool:
    return "sympy" in sys.modules


def is_sympy(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def as_text(expr: Any) -> str:
    """Sums, products and rationals stay as SymPy holds them."""
    kind = type(expr).__name__
    if getattr(expr, "is_Matrix", False):
        raise InputError(
            "a SymPy matrix can only give the components of a vector in the kinematics"
        )
    if kind == "Indexed" and len(expr.indices) == 1:
        return f"{expr.base}[{as_text(expr.indices[0])}]"
    if expr.is_Symbol:
        return str(expr.name)
    if expr.is_Rational:
        return str(expr)
    if kind in ("Pi", "ImaginaryUnit"):
        return "pi" if kind == "Pi" else "1i"
    if expr.is_Float or getattr(expr, "is_NumberSymbol", False):
        return repr(float(expr))
    if expr.is_Add or expr.is_Mul:
        return (" + " if expr.is_Add else "*").join(map(_operand, expr.args))
    if expr.is_Pow:
        return "^".join(map(_operand, expr.args))
    if kind in _PRODUCTS and len(expr.args) in (1, 2):
        return f"{_operand(expr.args[0])}.{_operand(expr.args[-1])}"
    if kind in _FUNCTIONS and len(expr.args) == 1:
        return f"{_FUNCTIONS[kind]}({as_text(expr.args[0])})"
    if kind == "UnevaluatedExpr":
        return as_text(expr.args[0])
    raise InputError(
        f"SymPy's {kind} is not supported, in {expr}: use sums, products, powers, exp, log, "
        'gamma, and Function("dot") for scalar products'
    )


def _operand(expr: Any) -> str:
    text = as_text(expr)
    return text if text.isidentifier() or text.isdigit() else f"({text})"


def name(value: Any) -> Any:
    """The text of a key or of a loop momentum. What is not SymPy's comes back as it is."""
    if not is_sympy(value):
        return value
    if getattr(value, "is_Mul", False) and len(value.args) == 2 and not value.args[0].is_number:
        return ".".join(map(_operand, value.args))
    return as_text(value)


def entry(key: Any, value: Any) -> tuple[Any, Any]:
    """An entry of the kinematics. A value without symbols is a number already."""
    if type(key) is str and type(value) in (float, int, complex, list):
        return key, value
    if is_sympy(value):
        if getattr(value, "is_Matrix", False) and 1 in value.shape:
            value = list(value)
        elif value.free_symbols:
            value = as_text(value)
    return name(key), value
