"""Scalars and vectors that record what a Python function does with them."""

from __future__ import annotations

import cmath
import math
import operator
from collections.abc import Callable, Iterator
from functools import wraps
from itertools import zip_longest
from typing import Any, NoReturn

from . import _checks, _core
from ._core import Expr, InputError
from ._factors import Recipe, Step, Symbolic
from .result import Result

_SIGNS: dict[object, str] = {
    operator.add: "+",
    operator.sub: "-",
    operator.mul: "*",
    operator.truediv: "/",
}
_UFUNCS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "matmul": operator.matmul,
    "negative": operator.neg,
    "positive": operator.pos,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "sqrt": lambda x: sqrt(x),
    "exp": lambda x: exp(x),
    "log": lambda x: log(x),
}


def untraceable(action: str) -> NoReturn:
    raise InputError(
        f"{action} cannot be traced: the function is called once, with symbols. It may use "
        "+ - * / ** @ and dimreg.sqrt, exp and log; for anything else use dimreg.BlackBox"
    )


def _leaves_results(method: Callable[[Any, object], Any]) -> Callable[[Any, object], Any]:
    """Lets a result, an array of them or a family's integral take over what has a factor."""

    @wraps(method)
    def dispatch(self: Any, other: object) -> Any:
        takes_over = hasattr(other, "convention") or hasattr(other, "background")
        return NotImplemented if takes_over else method(self, other)

    return dispatch


def _recipe(name: str, *operands: Symbolic) -> Recipe | None:
    recipes = tuple(operand.recipe for operand in operands if operand.recipe is not None)
    return Step(name, recipes) if len(recipes) == len(operands) else None


class _Symbolic(Symbolic):
    """What scalars and vectors share: the operators' dispatch, and refusals that explain."""

    __slots__ = ("expr",)
    expr: Expr

    @_leaves_results
    def __add__(self, other: object) -> Any:
        return _combine(operator.add, self, _operand(other))

    def __radd__(self, other: object) -> Any:
        return _combine(operator.add, _operand(other), self)

    @_leaves_results
    def __sub__(self, other: object) -> Any:
        return _combine(operator.sub, self, _operand(other))

    def __rsub__(self, other: object) -> Any:
        return _combine(operator.sub, _operand(other), self)

    @_leaves_results
    def __mul__(self, other: object) -> Any:
        return _scale(operator.mul, self, _operand(other))

    def __rmul__(self, other: object) -> Any:
        return _scale(operator.mul, _operand(other), self)

    @_leaves_results
    def __truediv__(self, other: object) -> Any:
        return _scale(operator.truediv, self, _operand(other))

    def __rtruediv__(self, other: object) -> Any:
        return _scale(operator.truediv, _operand(other), self)

    def __neg__(self) -> Any:
        return -1 * self

    def __pos__(self) -> Any:
        return self

    def __pow__(self, exponent: object) -> Scalar:
        power = _operand(exponent)
        return Scalar(self.expr**power.expr, None, _recipe("^", self, power))

    def __rpow__(self, base: object) -> Scalar:
        return _operand(base) ** self

    def __matmul__(self, other: object) -> Scalar:
        right = _operand(other)
        if not (isinstance(self, Vector) and isinstance(right, Vector)):
            raise InputError("@ takes two vectors, and binds like *: write a * (k @ p)")
        return Scalar(self.expr @ right.expr)

    def __rmatmul__(self, other: object) -> Scalar:
        return self @ other

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: object, **keywords: object) -> Any:
        if method != "__call__" or keywords or ufunc.__name__ not in _UFUNCS:
            untraceable(f"numpy.{ufunc.__name__}")
        return _UFUNCS[ufunc.__name__](*map(_operand, inputs))

    def _compare(self, _: object) -> NoReturn:
        untraceable("a comparison")

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _compare
    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        untraceable("a condition")

    def __abs__(self) -> NoReturn:
        untraceable("abs")

    def __float__(self) -> NoReturn:
        untraceable("conversion to a number (as in math.sqrt)")

    __complex__ = __int__ = __float__


class Scalar(_Symbolic):
    """A scalar in a traced function. `value` is its number, if it is just one."""

    __slots__ = ("_recipe", "value")

    def __init__(
        self, expr: Expr, value: complex | None = None, recipe: Recipe | None = None
    ) -> None:
        self.expr = expr
        self.value = value
        self._recipe = recipe if value is None else value

    @property
    def recipe(self) -> Recipe | None:
        """How it is made of numbers and names; None if it holds a vector."""
        return self._recipe

    # NumPy calls these on the items of an array of objects.
    def sqrt(self) -> Scalar:
        return self**0.5

    def exp(self) -> Scalar:
        return Scalar(self.expr.exp(), None, _recipe("exp", self))

    def log(self) -> Scalar:
        return Scalar(self.expr.log(), None, _recipe("log", self))

    def __repr__(self) -> str:
        return f"dimreg.symbol({self.expr.name!r})" if self.expr.name else "<dimreg.Scalar>"


class Vector(_Symbolic):
    """A momentum. `a @ b` is the scalar product in the metric of the integral.

    `components` are its numbers, if it is constant. `size` is how many components make up all of
    it; 0 if that is not known.
    """

    __slots__ = ("components", "size")

    def __init__(self, expr: Expr, size: int, components: tuple[float, ...] | None = None) -> None:
        self.expr = expr
        self.size = size
        self.components = components

    def dot(self, other: object) -> Scalar:
        """The scalar product, as `self @ other`."""
        return self @ other

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            import numpy as np

            open_ended = index.stop is None or index.stop < 0 or (index.start or 0) < 0
            places = range(len(self) if open_ended or self.size else index.stop)[index]
            return np.array([self[i] for i in places], dtype=object)
        place = _checks.integer(index, "the index of a component")
        place += len(self) if place < 0 else 0
        if self.components is not None and place >= 0:
            return self.components[place] if place < len(self.components) else 0.0
        return Scalar(self.expr.component(place))

    def __len__(self) -> int:
        if not self.size:
            untraceable("running over all components of a named vector, or of one at two loops,")
        return self.size

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __array_function__(self, function: Any, _: object, args: Any, keywords: object) -> Any:
        if function.__name__ in ("dot", "inner") and not keywords:
            return _operand(args[0]) @ args[1]
        return untraceable(f"numpy.{function.__name__} of a vector")

    def __repr__(self) -> str:
        if self.components is not None:
            return f"dimreg.vector({', '.join(map(repr, self.components))})"
        return f"dimreg.vector({self.expr.name!r})" if self.expr.name else "<dimreg.Vector>"


def _operand(value: object) -> _Symbolic:
    if isinstance(value, _Symbolic):
        return value
    if isinstance(value, Result):
        raise InputError("a result can be added to, multiplied or divided by a symbol, and no more")
    dimensions = _checks.rank(value)
    if dimensions > 1:
        untraceable("a matrix")
    if dimensions or isinstance(value, list | tuple):
        return vector(value)
    return constant(value)


def constant(value: object) -> Scalar:
    found = _checks.number(value, "a constant in the integrand")
    return Scalar(Expr(found), found)


def _combine(operation: Callable[[Any, Any], Any], a: _Symbolic, b: _Symbolic) -> _Symbolic:
    """A sum or a difference."""
    if isinstance(a, Scalar) and isinstance(b, Scalar):
        return Scalar(operation(a.expr, b.expr), None, _recipe(_SIGNS[operation], a, b))
    left, right = _summand(a), _summand(b)
    components = None
    if left.components is not None and right.components is not None:
        pairs = zip_longest(left.components, right.components, fillvalue=0.0)
        components = tuple(operation(x, y) for x, y in pairs)
    size = max(left.size, right.size) if left.size and right.size else 0
    return Vector(operation(a.expr, b.expr), size, components)


def _summand(value: _Symbolic) -> Vector:
    if isinstance(value, Vector):
        return value
    if isinstance(value, Scalar) and value.value == 0:  # as sum() starts
        return vector(0)
    raise InputError("a vector cannot be added to a number: square it, as in k @ k + m2")


def _scale(operation: Callable[[Any, Any], Any], a: _Symbolic, b: _Symbolic) -> _Symbolic:
    """A product or a quotient."""
    expr = operation(a.expr, b.expr)
    if isinstance(a, Scalar) and isinstance(b, Scalar):
        return Scalar(expr, None, _recipe(_SIGNS[operation], a, b))
    if operation is operator.mul and isinstance(b, Vector):
        a, b = b, a
    if not (isinstance(a, Vector) and isinstance(b, Scalar)):
        raise InputError("vectors cannot be multiplied with * or divided by: write a @ b")
    if operation is operator.truediv and b.value == 0:
        raise InputError("a vector is divided by zero")
    if a.components is None or b.value is None or b.value.imag:
        return Vector(expr, a.size)
    return Vector(expr, a.size, tuple(operation(x, b.value.real) for x in a.components))


def components_of(value: object, what: str) -> tuple[float, ...]:
    """The numbers of a constant vector, a list or an array."""
    if isinstance(value, Vector) and value.components is None:
        _checks.refuse(what, "a vector of plain numbers", value)
    found = _checks.items(value, what, "a vector, such as [1, 0, 0, 0]")
    if any((_checks.as_number(x) or 0).imag for x in found):
        raise InputError(
            f"the components of {what} must be real: write a complex vector in the integrand as "
            "(e1 + 1j*e2), or give its products"
        )
    return tuple(_checks.real(x, f"a component of {what}") for x in found)


def named(name: object) -> Expr:
    expr = _core.parse(_checks.text(name, "a name"))
    if not expr.name:
        _checks.refuse("a symbol", "a plain name", name)
    return expr


def symbol(name: str) -> Scalar:
    """A scalar of the kinematics, for use in a traced function."""
    expr = named(name)
    return Scalar(expr, None, expr.name)


def vector(*components: Any) -> Vector:
    """An explicit vector, energy first: `vector(1, 0, 0, 0)` or `vector([1, 0, 0, 0])`.

    Missing components are zero. `vector("p")` is the vector of that name in the kinematics.
    """
    parts = list(components)
    if len(parts) == 1 and isinstance(parts[0], str):
        return Vector(named(parts[0]), 0)
    if len(parts) == 1 and not isinstance(parts[0], Scalar) and _checks.as_number(parts[0]) is None:
        parts = _checks.items(parts[0], "a vector", "given by its components or its name")
    if not parts:
        raise InputError("a vector needs at least one component")
    if any(isinstance(part, Scalar) for part in parts):
        terms = [part * vector(*[0] * i, 1) for i, part in enumerate(parts)]
        return Vector(sum(terms[1:], terms[0]).expr, max(len(parts), 4))
    numbers = components_of(parts, "a vector")
    numbers += (0.0,) * (4 - len(numbers))
    return Vector(Expr.vector(numbers), len(numbers), numbers)


def _apply(name: str, x: Any) -> Any:
    if isinstance(x, Vector):
        raise InputError(f"{name} takes a scalar: write {name}(k @ k)")
    if isinstance(x, Scalar):
        return getattr(x, name)()
    if _checks.rank(x):
        import numpy as np

        return getattr(np, name)(x)
    value = _checks.number(x, f"the argument of {name}")
    if value.imag == 0 and (value.real >= 0 or name == "exp"):
        return getattr(math, name)(value.real)
    return getattr(cmath, name)(value)


def sqrt(x: Any) -> Any:
    """The principal square root of a traced scalar, a number or an array."""
    return _apply("sqrt", x)


def exp(x: Any) -> Any:
    """The exponential of a traced scalar, a number or an array."""
    return _apply("exp", x)


def log(x: Any) -> Any:
    """The principal logarithm of a traced scalar, a number or an array."""
    return _apply("log", x)


def Gamma(x: Any) -> Any:
    """Euler's Γ of a real number, or of an expression in `d` and `eps`, such as `1 + eps`."""
    if not isinstance(x, _Symbolic):
        value = _checks.real(x, "the argument of Gamma")
        try:
            return math.gamma(value)
        except (ValueError, OverflowError):
            raise InputError(f"Gamma({value:g}) is not finite") from None
    if (recipe := _recipe("Gamma", x)) is None:
        raise InputError("Gamma takes numbers, d, eps and scalars, but no momenta")
    return Scalar(_operand(x).expr.gamma(), None, recipe)


d = symbol("d")
"""The dimension, for use in a traced function or as a factor of a result."""
eps = symbol("eps")
"""The regulator ε, for use in a traced function or as a factor of a result."""
