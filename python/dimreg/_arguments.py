"""The options and the kinematics of a call, checked and in the core's form."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias, TypedDict

from . import _checks, _core
from ._core import InputError
from .symbolic import Vector, components_of

Kinematics: TypeAlias = Mapping[str, Any]
Entries: TypeAlias = list[tuple[str, complex | tuple[float, ...]]]


class Settings(TypedDict, total=False):
    """The options of `integrate`, but for the method."""

    loops: Sequence[str] | None
    metric: str
    order: int
    dim: int
    convention: str
    mu: float
    integrator: str
    rtol: float
    atol: float
    max_evaluations: int | None
    threads: int | None
    radii: tuple[float, float] | None
    pieces: bool


_OPTIONS = frozenset(Settings.__annotations__)


def make_options(
    *,
    loops: object = None,
    metric: object = "euclidean",
    order: object = 0,
    dim: object = 4,
    convention: object = "msbar",
    mu: object = 1.0,
    method: object = "auto",
    integrator: object = "auto",
    rtol: object = 1e-8,
    atol: object = 0.0,
    max_evaluations: object = None,
    threads: object = None,
    radii: object = None,
    pieces: object = False,
    **unknown: object,
) -> _core.Options:
    """Checks the types. The core checks the ranges when it integrates."""
    if unknown:
        raise InputError(_unknown_option(next(iter(unknown))))
    if max_evaluations is not None:
        max_evaluations = _checks.integer(max_evaluations, "max_evaluations", 1, 10**19)
    return _core.Options(
        ("k",) if loops is None else _loop_names(loops),
        _checks.text(metric, "metric"),
        _checks.integer(order, "order"),
        _checks.integer(dim, "dim"),
        _checks.text(convention, "convention"),
        _checks.real(mu, "mu"),
        _checks.text(method, "method"),
        _checks.text(integrator, "integrator"),
        _checks.real(rtol, "rtol"),
        _checks.real(atol, "atol"),
        max_evaluations,
        0 if threads is None else _checks.integer(threads, "threads", 0),
        _checks.radii(radii),
        _checks.flag(pieces, "pieces"),
    )


_remembered_options = lru_cache(maxsize=64, typed=True)(make_options)


def shared_options(method: str, settings: Settings) -> _core.Options:
    """`make_options`, run once for the calls of a loop. What it returns must not be changed."""
    try:
        return _remembered_options(method=method, **settings)
    except TypeError:  # a value cannot be hashed
        return make_options(method=method, **settings)


def _unknown_option(name: str) -> str:
    import difflib

    known = sorted([*Settings.__annotations__, "kinematics", "method", "progress"])
    if close := difflib.get_close_matches(name.lower(), known, 1, 0.7):
        return f"unknown option {name!r}: did you mean {close[0]!r}?"
    return f"unknown option {name!r}: values belong in kinematics; options are {', '.join(known)}"


def _loop_names(loops: object) -> list[str]:
    if isinstance(loops, str):
        loops = loops.replace(",", " ").split()
    names = _checks.items(loops, "loops", 'a list of names, such as ["k", "q"]')
    return [_checks.text(name, "the name of a loop momentum") for name in names]


def make_kinematics(kinematics: object) -> Entries:
    """(key, value) pairs. A vector's value is a tuple."""
    if kinematics is None:
        return []
    if type(kinematics) is not dict and not isinstance(kinematics, Mapping):
        _checks.refuse("kinematics", 'a dict, such as {"p.p": 1, "m2": 2}', kinematics)
    return [entry if _is_plain(*entry) else _checked_entry(*entry) for entry in kinematics.items()]


def refuse_misplaced_options(
    expr: _core.Expr, entries: Entries, options: _core.Options, settings: Settings
) -> None:
    """Such an entry would be ignored, and the value be that of another integral."""
    for key, _ in entries:
        if key in _OPTIONS and key not in settings:
            uses, _names = _core.find_uses(expr, options.loops, [key], [True])
            if uses == ["unused"]:
                raise InputError(
                    f"{key!r} stands among the kinematics, where it has no effect: it is an "
                    f"option, so give it as a keyword or as --{key.replace('_', '-')}, "
                    "or move it to the top of the job"
                )


def _is_plain(key: object, value: Any) -> bool:
    """Whether the core can take the entry as it is. It refuses NaN itself."""
    kind = type(value)
    plain = kind is float or kind is complex or (kind is int and abs(value) < 1e300)
    return plain and type(key) is str and key.isascii()


def _checked_entry(key: object, value: object) -> tuple[str, complex | tuple[float, ...]]:
    name = _checks.text(key, "a key of the kinematics")
    what = f"the value of {name!r}"
    if isinstance(value, Vector | list | tuple) or _checks.rank(value):
        return name, components_of(value, what)
    if isinstance(value, str):
        return name, _checks.constant(value, what)
    return name, _checks.number(value, what)
