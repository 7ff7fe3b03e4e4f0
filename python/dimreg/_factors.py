"""Factors such as 1/(d - 3) and Gamma(1 + eps), expanded in ε for arithmetic on results."""

import cmath
import math
import operator
from functools import lru_cache
from typing import Any, TypeAlias

from ._core import InputError, Series

Recipe: TypeAlias = complex | str | tuple[Any, ...]
"""A number, a name, or an operator or a function followed by its operands."""

_ARITHMETIC = {"+": operator.add, "*": operator.mul, "/": operator.truediv}
_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6)
_DIRECT_TERMS = 20  # of a zeta function; with 10, the remainder shows in the last digits
_ROUNDING = 2.0**-50  # of a Taylor coefficient, per order
_LARGEST = 170  # Gamma overflows beyond this


class Symbolic:
    """What a traced function computes with. Only one with a recipe can be a factor."""

    __slots__ = ()

    @property
    def recipe(self) -> Recipe | None:
        return None


def as_text(recipe: Recipe) -> str:
    if isinstance(recipe, str):
        return recipe
    if not isinstance(recipe, tuple):
        return f"({recipe.real!r}{recipe.imag:+}i)" if recipe.imag else f"({recipe.real!r})"
    name, *operands = recipe
    texts = [as_text(operand) for operand in operands]
    return f"({name.join(texts)})" if len(texts) == 2 else f"{name}({texts[0]})"


@lru_cache(64)
def expand(recipe: Recipe | None, dim: int, slope: int, terms: int) -> Series:
    """With d = dim + slope ε: through ε^terms at least, and with so many terms after the first."""
    if recipe is None:
        raise InputError("a result combines only with symbols made of dimreg.d, eps and numbers")
    for depth in (terms + 4, 2 * terms + 16, 4 * terms + 48):
        try:
            series = _trimmed(_Expansion(dim, slope, depth).of(recipe))
        except OverflowError:
            raise InputError(f"the factor {as_text(recipe)} overflows") from None
        if series.order >= terms + max(series.lowest, 0):
            break
    return series


def _trimmed(series: Series) -> Series:
    """Without the leading terms that are exactly zero."""
    values, errors = series.values, series.errors
    zeros = next((i for i, x in enumerate(values) if x or errors[i]), 0)
    return Series(series.lowest + zeros, values[zeros:], errors[zeros:])


class _Expansion:
    def __init__(self, dim: int, slope: int, depth: int) -> None:
        self._depth = depth
        self._names = {"d": self._exact(dim, slope), "eps": self._exact(0, 1)}
        self._names["pi"] = self._exact(math.pi)

    def _exact(self, *values: complex) -> Series:
        return Series(0, [*values, *[0j] * (self._depth + 1 - len(values))], [])

    def of(self, recipe: Recipe) -> Series:
        if isinstance(recipe, str):
            if recipe not in self._names:
                raise InputError(f"{recipe!r} has no value in arithmetic on results: use a number")
            return self._names[recipe]
        if not isinstance(recipe, tuple):
            return self._exact(recipe)
        name, *operands = recipe
        x, *others = map(self.of, operands)
        if name in _ARITHMETIC:
            return _trimmed(_ARITHMETIC[name](x, others[0]))
        if name == "-":
            return _trimmed(x + others[0].scaled(-1))
        if name == "^":
            return self._power(x, others[0])
        return {"exp": self._exp, "log": self._log, "Gamma": self._gamma}[name](x)

    def _split(self, x: Series, name: str) -> tuple[complex, Series]:
        """The value at ε = 0, and the rest."""
        if _trimmed(x).lowest < 0 or x.order < 0:
            raise InputError(f"{name} of a pole in eps has no Laurent series")
        return x.value(0), x + self._exact(-x.value(0))

    def _taylor(self, coefficients: list[complex], step: Series) -> Series:
        total = self._exact(0)
        for k, value in reversed(list(enumerate(coefficients))):
            errors = [k * _ROUNDING * abs(value), *[0.0] * self._depth]
            total = total * step + Series(0, self._exact(value).values, errors)
        return total

    def _exp(self, x: Series) -> Series:
        start, step = self._split(x, "exp")
        coefficients = [cmath.exp(start)]
        for k in range(1, self._depth + 1):
            coefficients.append(coefficients[-1] / k)
        return self._taylor(coefficients, step)

    def _log(self, x: Series) -> Series:
        start, step = self._split(x, "a logarithm or a fractional power")
        if start == 0:
            raise InputError(
                "a logarithm or a fractional power of what vanishes at eps = 0 has no "
                "Laurent series"
            )
        rest = [complex(-((-1) ** k) / k) for k in range(1, self._depth + 1)]
        principal = cmath.log(complex(start.real, start.imag + 0.0))  # -0.0 is below the cut
        return self._taylor([principal, *rest], step.scaled(1 / start))

    def _power(self, base: Series, exponent: Series) -> Series:
        start, step = self._split(exponent, "a power with an exponent")
        whole = int(start.real) if start == int(start.real) and abs(start) <= 1000 else 0
        power = self._exact(1)
        for _ in range(abs(whole)):
            power = _trimmed(power * base)
        if whole < 0:
            power = self._exact(1) / power
        if start == whole and not any(step.values):
            return power
        return power * self._exp((exponent + self._exact(-whole)) * self._log(base))

    def _gamma(self, x: Series) -> Series:
        """Γ(x) = Γ(x + 1)/x leads to a ≥ 1, where log Γ(a + h) has ψ(a) h and ζ(k, a) (−h)^k/k."""
        start, step = self._split(x, "Gamma")
        if start.imag or abs(start) > _LARGEST:
            raise InputError(f"at eps = 0, Gamma takes a real number within ±{_LARGEST}")
        if start.real <= 0 and start.real.is_integer() and not any(step.values):
            raise InputError(f"Gamma({start.real:g}) is infinite: its argument needs an eps")
        shifts = max(math.ceil(1 - start.real), 0)
        a = start.real + shifts
        logarithm = [0j, *((-1) ** k * _zeta(k, a) / k for k in range(1, self._depth + 1))]
        gamma = self._exp(self._taylor(logarithm, step)).scaled(math.gamma(a))
        for shift in range(shifts):
            gamma /= x + self._exact(shift)
        return gamma


def _zeta(s: int, a: float) -> float:
    """Hurwitz's ζ(s, a) by the Euler-Maclaurin formula. At s = 1 it is the finite part, −ψ(a)."""
    end = a + _DIRECT_TERMS
    terms = [(a + n) ** -s for n in range(_DIRECT_TERMS)]
    terms += [-math.log(end) if s == 1 else end ** (1 - s) / (s - 1), end**-s / 2]
    for j, bernoulli in enumerate(_BERNOULLI, 1):
        rising = math.prod(range(s, s + 2 * j - 1))
        terms.append(bernoulli * rising / math.factorial(2 * j) * end ** (1 - s - 2 * j))
    return math.fsum(terms)
