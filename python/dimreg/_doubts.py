"""Finds input that is valid, but probably not what was meant. Each message names the remedy.

An ordinary call pays for one glance at its entries. The integrand is asked only about those that
stand out, and its answers are remembered.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from typing import Any, TypeVar

from . import _core
from ._arguments import Entries
from ._core import InputError
from ._definitions import find_uses
from ._near_shells import Line, looks_rounded, near_miss
from .symbolic import Vector

_Answer = TypeVar("_Answer")

_TWO = r"(2|\^2|\*\*2|sq|sqr|squared)"
_LOOKALIKES = {
    rf"(scale)?mu(r|ren|uv|dim)?{_TWO}|mu\.mu|mudim|mu\^?2(r|ren|uv)": (
        "mu",
        "the scale is the option mu, which is not squared: give its root as mu= or --mu",
    ),
    "(scale)?mu(r|ren|uv)?|(ren|renormali[sz]ation)?scale": (
        "mu",
        "the scale is an option: give it as mu= or --mu",
    ),
    "d|n?dims?|dimensions?": ("dim", "d is dim - 2 eps: give the option as dim= or --dim"),
    "eps|epsilon": ("", "the result is a series in eps: take its value with r.evaluate(eps)"),
    "tol|tolerance|epsrel|reltol": ("rtol", "the tolerance is an option: give rtol= or --rtol"),
    "maxseconds": ("max_seconds", "the limit is an option: give max_seconds= or --max-seconds"),
    "deformation": ("deformation", "it is an option: give deformation= or --deformation"),
    "check": ("check", "it is an option: give check=True or --check"),
    "epsabs|abstol": ("atol", "the tolerance is an option: give atol= or --atol"),
}
"""A pattern of keys, the option that settles the doubt, and the remedy."""
_NAME = re.compile(r"[^\W\d]\w*")
_MOMENTUM = re.compile(r"[pqklnuvPK]\w?\d*|[pqk]_\w+")
_SQUARE = re.compile(r"(?:\w+|\(.+\))(?:\^2|\*\*2|²)|(.+)[.·@*]\1")
_METRIC = (
    'but the metric is Euclidean by default: give metric="minkowski" (--metric minkowski), '
    'or metric="euclidean" if that is meant'
)
_REMEMBERED = 512
_answers: dict[Hashable, Any] = {}


@lru_cache(1024)
def _lookalike(key: str) -> tuple[str, str] | None:
    plain = unicodedata.normalize("NFKC", key).lower().replace("μ", "mu").replace("ε", "eps")
    plain = re.sub(r"[\s_]", "", plain)
    return next((found for form, found in _LOOKALIKES.items() if re.fullmatch(form, plain)), None)


@lru_cache(1024)
def _is_square(key: str) -> bool:
    return _SQUARE.fullmatch(key.replace(" ", "")) is not None


@lru_cache(1024)
def _names(key: str) -> frozenset[str]:
    return frozenset(_NAME.findall(key.replace("²", "")))


def _is_light_like(vector: tuple[float, ...]) -> bool:
    """But for those like (1, 1, 0, 0), which are everyday Euclidean vectors."""
    if len(vector) < 4 or abs(abs(vector[0]) - math.hypot(*vector[1:])) >= 1e-6 * abs(vector[0]):
        return False
    return abs(vector[0]) not in (abs(vector[1]), abs(vector[2]))


def doubts(
    source: Hashable,
    expr: _core.Expr,
    entries: Entries,
    options: _core.Options,
    settings: Mapping[str, Any],
    given: Any,
) -> list[str]:
    """`source` identifies `expr`, and `given` is the kinematics as the user wrote them."""
    default_metric = "metric" not in settings
    names = metric = rounded = False
    for key, value in entries:
        if isinstance(value, tuple):
            names = names or not is_momentum(key)
            if default_metric:
                metric = metric or _is_light_like(value)
            else:
                rounded = rounded or looks_rounded(value)
        elif default_metric and isinstance(value, int | float | complex):
            metric = metric or bool(value.imag) or (value.real <= 0 and _is_square(key))
        names = names or _lookalike(key) is not None
    if not (names or metric or rounded):
        return []
    case = _Case(source, expr, entries, options)
    found = case.of_names(settings, given) if names else []
    if metric and (sign := case.minkowski_sign()):
        found.append(f"{sign}, {_METRIC}")
    if rounded and (miss := case.near_miss()):
        found.append(miss)
    return found


@lru_cache(1024)
def is_momentum(key: str) -> bool:
    return _MOMENTUM.fullmatch(key) is not None


class _Case:
    """An integrand at one point."""

    def __init__(
        self, source: Hashable, expr: _core.Expr, entries: Entries, options: _core.Options
    ) -> None:
        self._expr, self._entries, self._options = expr, entries, options
        self._keys = tuple(
            [(key, x if type(x) is str else type(x) is not tuple) for key, x in entries]
        )
        self._identity = (source, self._keys, *options.loops)

    def _remembered(self, question: Hashable, ask: Callable[[], _Answer]) -> _Answer:
        answer: _Answer | None = _answers.get((self._identity, question))
        if answer is None:
            if len(_answers) >= _REMEMBERED:
                _answers.clear()
            answer = _answers[self._identity, question] = ask()
        return answer

    def _uses(self) -> tuple[list[str], list[str]]:
        def ask() -> tuple[list[str], list[str]]:
            keys, numbers = [key for key, _ in self._keys], [bool(kind) for _, kind in self._keys]
            return find_uses(self._expr, self._options.loops, keys, numbers, dict(self._entries))

        return self._remembered("uses", ask)

    def _families(self) -> list[list[Line]]:
        try:
            families = _core.structure(self._expr, self._entries, self._options)[0]
        except InputError:  # the integration will say so
            return []
        return [[Line(*line) for line in family] for family in families]

    def of_names(self, settings: Mapping[str, Any], given: Mapping[Any, Any]) -> list[str]:
        uses, undefined = self._uses()
        found = []
        for (key, value), use in zip(self._entries, uses, strict=True):
            if use == "unused" and (meant := _lookalike(key)):
                texts = (x for x in given.values() if isinstance(x, str))
                if meant[0] not in settings and not any(key in _names(text) for text in texts):
                    found.append(f"{key!r} among the kinematics has no effect, since {meant[1]}")
            is_list = isinstance(value, tuple) and not isinstance(given.get(key), Vector)
            if is_list and use == "either" and not undefined and not is_momentum(key):
                found.append(
                    f"{key!r} is read as one vector: for several values, pass them to the function "
                    "that dimreg.prepare returns, or use dimreg scan; a decimal number needs a "
                    f"point; and if a vector is meant, write its square as {key}.{key}"
                )
        return found

    def minkowski_sign(self) -> str:
        """What looks so. Lines written k^2 + m2 show that the Euclidean metric is meant."""
        numbers = {k: x for k, x in self._entries if isinstance(x, int | float | complex)}
        signs = tuple([(x.real > 0) - (x.real < 0) for x in numbers.values()])
        masses = self._remembered(signs, self._masses)
        if not masses or max(masses) > 0:
            return ""
        if min(masses) < 0:  # the core refuses these lines unless they have a width
            widths = any(x.imag and x.real > 0 for x in numbers.values())
            return "a line has the form k^2 - m2" if widths else ""
        uses = dict(zip((key for key, _ in self._keys), self._uses()[0], strict=True))
        for key, value in self._entries:
            if isinstance(value, tuple) and uses[key] == "vector" and _is_light_like(value):
                return f"{key} looks light-like"
        products = {k: x for k, x in numbers.items() if uses[k] == "scalar"}
        squares = {key: x for key, x in products.items() if _is_square(key)}
        for key, x in squares.items():
            if x.real < 0:
                return f"{key} is negative"
            if x == 0 and _cannot_vanish(key, products, squares):
                return f"{key} = 0 is light-like"
        return ""

    def _masses(self) -> set[float]:
        return {line.mass2.real for lines in self._families() for line in lines if not line.linear}

    def near_miss(self) -> str:
        vectors = {key: x for key, x in self._entries if isinstance(x, tuple)}
        if any(key not in vectors and _names(key) != {key} for key, _ in self._entries):
            return ""  # with products among the keys, the shifts are in another basis
        signs = tuple([x == 0 for _, x in self._entries])
        if 0 not in self._remembered(("zeros", signs), self._masses):
            return ""
        if _core.describe(self._options)["metric"] != "minkowski":
            return ""
        if not (families := self._families()):
            return ""
        is_off = _core.off_shell_test(self._expr, self._entries, self._options)
        return near_miss(families, vectors, self._options.dim, is_off)


def _cannot_vanish(key: str, products: dict[str, complex], squares: dict[str, complex]) -> bool:
    """Whether another product shows that the momentum with a zero square is not zero itself."""
    return any(
        x != 0 and _names(key) < _names(other) and (other not in squares or _is_new(other, squares))
        for other, x in products.items()
    )


def _is_new(key: str, squares: dict[str, complex]) -> bool:
    """Whether the square of a sum differs from those of its parts."""
    return all(x != squares[key] for part, x in squares.items() if _names(part) < _names(key))
