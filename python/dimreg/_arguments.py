"""The options and the kinematics of a call, checked and in the core's form."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, TypeAlias, TypedDict, get_args

from . import _checks, _core, _sympy
from ._core import InputError
from ._definitions import find_uses, number_or_text
from .symbolic import Vector, components_of

Kinematics: TypeAlias = Mapping[Any, Any]
Entries: TypeAlias = list[tuple[str, complex | str | tuple[float, ...]]]


def _loop_names(loops: object, what: str) -> list[str]:
    if isinstance(loops, str):
        loops = loops.replace(",", " ").split()
    elif getattr(loops, "is_Symbol", False):
        loops = [loops]
    names = _checks.items(loops, what, 'a list of names, such as ["k", "q"]')
    return [_checks.text(_sympy.name(name), "the name of a loop momentum") for name in names]


class Option(NamedTuple):
    """How an option is read. Its default and its range are the core's."""

    check: Callable[[object, str], object]
    kind: type | None = None
    """Of its text on the command line and in a job; bool for a flag; None if it is no word."""
    placeholder: str = ""
    help: str = ""


def _name(help: str) -> Option:
    return Option(_checks.text, str, "NAME", help)


def _real(help: str) -> Option:
    return Option(_checks.real, float, "X", help)


def _whole(help: str, *bounds: int, kind: type = int) -> Option:
    return Option(lambda value, what: _checks.integer(value, what, *bounds), kind, "N", help)


class Keywords(TypedDict, total=False):
    """The options of `integrate` that the one-loop functions take too."""

    order: Annotated[int, _whole("the highest power of eps (default: 0)")]
    convention: Annotated[
        str, _name("msbar (default), standard, rgamma, caravaglios-a, caravaglios-b")
    ]
    mu: Annotated[float, _real("each loop is multiplied by mu^(dim - d) (default: 1)")]
    dim: Annotated[int, _whole("d = dim - 2 eps (default: 4)")]
    rtol: Annotated[
        float, _real("the tolerance, relative to the largest coefficient (default: 1e-8)")
    ]
    atol: Annotated[float, _real("the absolute tolerance (default: 0)")]
    max_evaluations: Annotated[
        int | None,
        _whole("give up after so many evaluations (default: 4e9)", 1, 10**19, kind=float),
    ]


class Settings(Keywords, total=False):
    """The options of `integrate`, but for the method."""

    loops: Annotated[
        Sequence[str] | None,
        Option(_loop_names, str, "NAMES", "the loop momenta, such as k,q (default: k)"),
    ]
    metric: Annotated[str, _name("euclidean (default), or minkowski: (+,-,-,-) with +i0")]
    integrator: Annotated[str, _name("auto (default), gauss, lattice, cubature-h or cubature-p")]
    threads: Annotated[int | None, _whole("how many threads to use (default: all cores)", 0)]
    max_seconds: Annotated[float | None, _real("then return the best value so far, flagged")]
    deformation: Annotated[float, _real("of the contour around thresholds (default: 1)")]
    radii: Annotated[tuple[float, float] | None, Option(lambda value, _: _checks.radii(value))]
    pieces: Annotated[bool, Option(_checks.flag)]
    check: Annotated[
        bool,
        Option(_checks.flag, bool, help="compute it again by an independent route, and compare"),
    ]


_HINTS = {name: get_args(hint) for name, hint in Settings.__annotations__.items()}
_TAKE_NONE = {name for name, (hint, _) in _HINTS.items() if type(None) in get_args(hint)}
OPTIONS: dict[str, Option] = {name: option for name, (_, option) in _HINTS.items()}
OPTIONS["method"] = _name("auto (default), A, B, flow or sectors")
STEERING = ("max_seconds", "deformation", "check")
"""Options that the integral does not depend on. They are free to be names of keys and labels."""


def make_options(**given: object) -> _core.Options:
    """Checks the types. The core checks the ranges when it integrates."""
    checked = {}
    for name, value in given.items():
        if name not in OPTIONS:
            raise InputError(_unknown_option(name))
        if value is not None or name not in _TAKE_NONE:
            checked[name] = OPTIONS[name].check(value, name)
    return _core.Options(checked)


_remembered_options = lru_cache(maxsize=64, typed=True)(make_options)


def shared_options(method: str, settings: Settings) -> _core.Options:
    """`make_options`, run once for the calls of a loop. What it returns must not be changed."""
    try:
        return _remembered_options(method=method, **settings)
    except TypeError:  # a value cannot be hashed
        return make_options(method=method, **settings)


def _unknown_option(name: str) -> str:
    import difflib

    known = sorted([*OPTIONS, "kinematics", "progress"])
    if close := difflib.get_close_matches(name.lower(), known, 1, 0.7):
        return f"unknown option {name!r}: did you mean {close[0]!r}?"
    return f"unknown option {name!r}: values belong in kinematics; options are {', '.join(known)}"


def make_kinematics(kinematics: object) -> Entries:
    """(key, value) pairs. A vector's value is a tuple."""
    if kinematics is None:
        return []
    if type(kinematics) is not dict and not isinstance(kinematics, Mapping):
        _checks.refuse("kinematics", 'a dict, such as {"p.p": 1, "m2": 2}', kinematics)
    return [
        entry if _is_plain(*entry) else _checked_entry(*_sympy.entry(*entry), kinematics)
        for entry in kinematics.items()
    ]


def refuse_misplaced_options(
    expr: _core.Expr, entries: Entries, options: _core.Options, settings: Settings
) -> None:
    """Such an entry would be ignored, and the value be that of another integral."""
    for key, _ in entries:
        if key in _HINTS and key not in settings and key not in STEERING:
            values = dict(entries)
            uses, _names = find_uses(expr, options.loops, [*values], [False] * len(values), values)
            if uses[[*values].index(key)] == "unused":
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


def _checked_entry(
    key: object, value: object, kinematics: Kinematics
) -> tuple[str, complex | str | tuple[float, ...]]:
    name = _checks.text(key, "a key of the kinematics")
    what = f"the value of {name!r}"
    if isinstance(value, Vector | list | tuple) or _checks.rank(value):
        return name, components_of(value, what)
    if isinstance(value, str):
        return name, number_or_text(name, value, kinematics)
    return name, _checks.number(value, what)
