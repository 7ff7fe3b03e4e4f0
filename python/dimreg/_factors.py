"""Factors such as 1/(d - 3) and Gamma(1 + eps), expanded in ε for arithmetic on results."""

import cmath
import math
import operator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from ._core import InputError, Series


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Step:
    """An operator or a function with its operands, which other steps may share."""

    name: str
    operands: "tuple[Recipe, ...]"


Recipe: TypeAlias = complex | str | Step
"""A number, a name, or the last step of a calculation."""

NO_DIMENSION = "this result mixes dimensions, so it has no d: write d with eps, as in 4 - 2*eps"
_HIGHEST_POWER = 2000
_ARITHMETIC = {"+": operator.add, "*": operator.mul, "/": operator.truediv}
_FUNCTIONS = {"exp": Series.exp, "log": Series.log, "Gamma": Series.gamma}


class Symbolic:
    """What a traced function computes with. Only one with a recipe can be a factor."""

    __slots__ = ()

    @property
    def recipe(self) -> Recipe | None:
        return None


@lru_cache(64)
def expand(recipe: Recipe | None, dim: int | None, slope: int, terms: int) -> Series:
    """With d = dim + slope ε: through ε^terms at least, and with so many terms after the first."""
    if recipe is None:
        raise InputError("a result combines only with symbols made of dimreg.d, eps and numbers")
    for depth in (terms + 4, 2 * terms + 16, 4 * terms + 48):
        series = _Expansion(dim, slope, depth).of(recipe)
        if series.order >= terms + max(series.lowest, 0):
            break
    return series


def _checked(series: Series) -> Series:
    if not all(map(cmath.isfinite, series.values)):
        raise InputError("a factor of the result overflows")
    series = series.stripped()
    if abs(series.lowest) > _HIGHEST_POWER:
        raise InputError(f"a factor of the result has a power of eps beyond {_HIGHEST_POWER}")
    return series


class _Expansion:
    def __init__(self, dim: int | None, slope: int, depth: int) -> None:
        self._depth = depth
        self._names = {"eps": self._exact(0, 1), "pi": self._exact(math.pi)}
        if dim is not None:
            self._names["d"] = self._exact(dim, slope)

    def _exact(self, *values: complex) -> Series:
        return Series(0, [*values, *[0j] * (self._depth + 1 - len(values))], [])

    def of(self, recipe: Recipe) -> Series:
        """From its first term that is more than rounding. Each step is computed once."""
        known: dict[Recipe, Series] = {}
        waiting = [recipe]
        while waiting:
            part = waiting.pop()
            if part in known:
                continue
            operands = part.operands if isinstance(part, Step) else ()
            if missing := [operand for operand in operands if operand not in known]:
                waiting += [part, *missing]
            else:
                known[part] = _checked(self._computed(part, [known[x] for x in operands]))
        return known[recipe]

    def _computed(self, recipe: Recipe, operands: list[Series]) -> Series:
        if isinstance(recipe, str):
            if recipe == "d" and recipe not in self._names:
                raise InputError(NO_DIMENSION)
            if recipe not in self._names:
                raise InputError(f"{recipe!r} has no value in arithmetic on results: use a number")
            return self._names[recipe]
        if not isinstance(recipe, Step):
            return self._exact(recipe)
        name, (x, *others) = recipe.name, operands
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](x)
        if name == "-":
            return x + others[0].scaled(-1)
        if name == "^":
            return self._power(x, others[0])
        result: Series = _ARITHMETIC[name](x, others[0])
        return result

    def _power(self, base: Series, exponent: Series) -> Series:
        start = exponent.value(0) if exponent.order >= 0 else 0j
        whole = int(start.real) if abs(start) <= 1000 and start == int(start.real) else 0
        power = self._exact(1)
        for _ in range(abs(whole)):
            power = power * base
        if whole < 0:
            power = self._exact(1) / power
        rest = exponent + self._exact(-whole)
        return power * (rest * base.log()).stripped().exp() if any(rest.values) else power
