"""Python values to the plain types that the core takes. `what` names the value in a refusal."""

import cmath
import math
import reprlib
from collections.abc import Mapping, Set
from typing import Any, NoReturn

from . import _core
from ._core import InputError


def refuse(what: str, expected: str, value: object) -> NoReturn:
    try:
        shown = reprlib.repr(value)
    except ValueError:  # an integer too long to print
        shown = "a number this large"
    raise InputError(f"{what} must be {expected}, not {shown}")


def _is_bool(value: object) -> bool:
    return isinstance(value, bool) or getattr(value, "dtype", None) == "bool"


def rank(value: object) -> int:
    """The number of axes of an array; 0 for anything else."""
    return int(getattr(value, "ndim", 0))


def as_number(value: Any) -> complex | None:
    """The value of a number of any library; None for anything else, truth values included."""
    if isinstance(value, str | bytes) or _is_bool(value) or rank(value):
        return None
    try:
        return complex(value)
    except OverflowError:
        return complex(math.inf)
    except (TypeError, ValueError):
        return None


def number(value: object, what: str) -> complex:
    found = as_number(value)
    if found is None:
        refuse(what, "a number", value)
    if not cmath.isfinite(found):
        refuse(what, "finite (neither NaN nor infinite)", value)
    return found


def real(value: object, what: str) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    found = number(value, what)
    if found.imag:
        refuse(what, "real", value)
    return found.real


def integer(value: object, what: str, lowest: int = -(10**9), highest: int = 10**9) -> int:
    """Also takes a whole float, such as 1e6."""
    if type(value) is not int:
        found = as_number(value)
        if found is None or found.imag or not found.real.is_integer():
            refuse(what, "an integer", value)
        value = int(found.real)
    if not lowest <= value <= highest:
        refuse(what, f"at least {lowest}" if value < lowest else f"at most {highest}", value)
    return value


def flag(value: object, what: str) -> bool:
    if not _is_bool(value):
        refuse(what, "True or False", value)
    return bool(value)


def text(value: object, what: str) -> str:
    if not isinstance(value, str):
        refuse(what, "a string", value)
    if not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError as error:
            raise InputError(f"{what} is not valid Unicode at column {error.start + 1}") from None
    return value


def constant(value: str, what: str) -> complex:
    """The value of text such as "1-0.1i" or "91.19^2"."""
    checked = text(value, what)
    try:
        return _core.constant(checked)
    except InputError as error:
        raise InputError(f"in {what}: {error}") from None


def items(value: Any, what: str, expected: str) -> list[Any]:
    """The items of a list, a tuple, an array or the like."""
    if isinstance(value, str | bytes | Mapping | Set):
        refuse(what, expected, value)
    try:
        iterator = iter(value)
    except TypeError:
        refuse(what, expected, value)
    return list(iterator)


def radii(value: object) -> tuple[float, float] | None:
    if value is None:
        return None
    expected = "a pair (infrared, ultraviolet)"
    pair = items(value, "radii", expected)
    if len(pair) != 2:
        refuse("radii", expected, value)
    outer = math.inf if as_number(pair[1]) == math.inf else real(pair[1], "the ultraviolet radius")
    return real(pair[0], "the infrared radius"), outer
