"""Integrals of a `Family`, and sums of them. They carry its loops, metric and kinematics along."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from . import _checks, _core, _sympy
from ._arguments import OPTIONS, Settings
from ._core import InputError
from ._definitions import meaning_of
from ._factors import Recipe, Step, Symbolic


def with_text_keys(kinematics: object) -> dict[str, Any]:
    if kinematics is None:
        return {}
    if not isinstance(kinematics, Mapping):
        _checks.refuse("kinematics", 'a dict, such as {"p.p": 1, "m2": 2}', kinematics)
    keys = [_checks.text(_sympy.name(key), "a key of the kinematics") for key in kinematics]
    if len(set(keys)) < len(keys):
        twice = next(key for key in keys if keys.count(key) > 1)
        raise InputError(f"{twice!r} is given twice in the kinematics")
    return dict(zip(keys, kinematics.values(), strict=True))


def metric_named(metric: object) -> str:
    """In the core's spelling."""
    return str(_core.describe(_core.Options({"metric": _checks.text(metric, "metric")}))["metric"])


def _are_equal(a: Any, b: Any) -> bool:
    import numpy as np

    return a is b or bool(np.array_equal(getattr(a, "components", a), getattr(b, "components", b)))


@dataclass(frozen=True, eq=False)
class Background:
    """What a family adds to the arguments of `integrate`."""

    loops: tuple[str, ...]
    metric: str | None
    kinematics: dict[str, Any]
    conservation: tuple[tuple[str, str, tuple[str, ...]], ...] = ()
    """A leg, its value in terms of the others, and those others."""
    is_euclidean: bool = False
    """Whether the lines were made for the default metric, which nobody has named."""

    def applied(self, kinematics: object, settings: Settings) -> tuple[dict[str, Any], Settings]:
        """An entry of the call replaces the family's, however it is spelt."""
        given = with_text_keys(kinematics)
        replaced = set(map(meaning_of, given))
        own = dict(self.kinematics)
        for leg, value, others in self.conservation:
            stated = [x for key, x in (own | given).items() if meaning_of(key) == meaning_of(leg)]
            if not stated:
                own[leg] = value
            elif not _are_equal(stated[-1], value):  # the lines do not hold it, so it is checked
                own |= {f"({leg} - ({value})).{name}": 0 for name in (*others, leg)}
        merged = {key: x for key, x in own.items() if meaning_of(key) not in replaced} | given
        return merged, self._settings(settings)

    def _settings(self, settings: Settings) -> Settings:
        loops = settings.get("loops")
        names: Any = self.loops if loops is None else OPTIONS["loops"].check(loops, "loops")
        if sorted(names) != sorted(self.loops):
            raise InputError(f"the family's loops are {list(self.loops)}: leave out the option")
        own = "euclidean" if self.is_euclidean else self.metric
        if "metric" in settings and own not in (None, metric_named(settings["metric"])):
            raise InputError(
                f"the family's lines are in the {own} metric: give it the one you mean"
            )
        made = settings.copy()
        made["loops"] = tuple(names)
        if self.metric is not None:
            made["metric"] = self.metric
        return made

    def joined(self, other: Background) -> Background:
        if other is self:
            return self
        if sorted(self.loops) != sorted(other.loops) or self.metric != other.metric:
            raise InputError("the families differ in their loops or metric: add their results")
        mine = {meaning_of(key): (key, x) for key, x in self.kinematics.items()}
        for key, x in other.kinematics.items():
            own_key, own = mine.setdefault(meaning_of(key), (key, x))
            if own_key != key or not _are_equal(own, x):
                raise InputError(f"the families differ in the entry {key!r}: add their results")
        if self.conservation and other.conservation not in ((), self.conservation):
            raise InputError("the families differ in their legs: add their results")
        return replace(
            self,
            kinematics=dict(mine.values()),
            conservation=self.conservation or other.conservation,
            is_euclidean=self.is_euclidean or other.is_euclidean,
        )


def _recipe_text(recipe: Recipe) -> str:
    if not isinstance(recipe, Step):
        return recipe if isinstance(recipe, str) else _number_text(recipe)
    operands = [f"({_recipe_text(operand)})" for operand in recipe.operands]
    return recipe.name.join(operands) if len(operands) > 1 else recipe.name + operands[0]


def _number_text(z: complex) -> str:
    return f"{z.real!r} + {z.imag!r}j" if z.imag else repr(z.real).removesuffix(".0")


def as_text(value: object, what: str) -> str:
    """Text that makes sense alone, from text, a number, SymPy, or symbols such as `dimreg.d`."""
    if _sympy.is_sympy(value):
        return _sympy.as_text(value)
    if isinstance(value, Symbolic):
        if value.recipe is None:
            raise InputError(f"{what} holds vectors: write it as text")
        try:
            return _recipe_text(value.recipe)
        except RecursionError:
            raise InputError(f"{what} is nested too deeply: write it as text") from None
    if isinstance(value, int) and not isinstance(value, bool):
        _checks.number(value, what)
        return str(value)
    if not isinstance(value, str):
        if _checks.as_number(value) is None:
            _checks.refuse(what, "a number or text", value)
        return _number_text(_checks.number(value, what))
    try:
        if ";" in value:
            raise InputError("it cannot hold statements: define it in the kinematics")
        _core.parse(_checks.text(value, what))
    except InputError as error:
        raise InputError(f"in {what}: {error}") from None
    return value


class FamilyIntegrand:
    """What `family[1, 1, 0]` is: an integrand that knows its loops, metric and kinematics.

    These add and subtract. They may be multiplied and divided by numbers, by text such as
    `"(d-4)/s"`, by SymPy expressions and by symbols such as `dimreg.d`. `str` gives the text.
    """

    __slots__ = ("_terms", "background")
    __array_ufunc__ = None

    def __init__(self, terms: tuple[str, ...], background: Background) -> None:
        self._terms = terms
        self.background = background

    def __str__(self) -> str:
        return f"({' + '.join(self._terms)})"

    def __repr__(self) -> str:
        return f"<dimreg.FamilyIntegrand {self}>"

    def __add__(self, other: FamilyIntegrand | int) -> FamilyIntegrand:
        if not isinstance(other, FamilyIntegrand):
            return self if _checks.as_number(other) == 0 else NotImplemented  # as sum() starts
        return FamilyIntegrand(self._terms + other._terms, self.background.joined(other.background))

    def _scaled(self, sign: str, factor: object) -> FamilyIntegrand:
        text = f"{self} {sign} ({as_text(factor, 'the coefficient of an integral')})"
        return FamilyIntegrand((text,), self.background)

    def __mul__(self, factor: object) -> FamilyIntegrand:
        return self._scaled("*", factor)

    def __truediv__(self, factor: object) -> FamilyIntegrand:
        return self._scaled("/", factor)

    def __neg__(self) -> FamilyIntegrand:
        return self * -1

    def __sub__(self, other: FamilyIntegrand) -> FamilyIntegrand:
        return self + -other

    __radd__ = __add__
    __rmul__ = __mul__


def unpacked(integrand: Any, kinematics: Any, settings: Settings) -> tuple[Any, Any, Settings]:
    """The arguments of a call, with those that an integral of a family brings."""
    if isinstance(integrand, FamilyIntegrand):
        return str(integrand), *integrand.background.applied(kinematics, settings)
    return integrand, kinematics, settings
