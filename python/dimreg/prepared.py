"""`prepare`: an integral that is read once and evaluated at many points."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _checks, _core, _sympy, result, result_array
from ._arguments import (
    Entries,
    Kinematics,
    Settings,
    make_kinematics,
    make_options,
    refuse_misplaced_options,
)
from ._core import InputError
from ._definitions import find_uses, meaning_of, number_or_text, redefined
from ._doubts import doubts
from ._json import without_repeats
from ._members import unpacked
from ._progress import Progress, Reporter
from ._sympy_doubts import product_doubts
from ._tracing import expression
from ._warnings import InputWarning
from .api import ConvergenceWarning, Integrand
from .black_box import BlackBox
from .result_array import ResultArray
from .symbolic import Vector, components_of

_Layout: TypeAlias = tuple[tuple[str, int | str], ...]
"""Each key with its length as a vector, with 0 for a number, or with its text."""
_LAYOUTS = 16  # how many sets of keys an integral remembers


def prepare(
    integrand: Integrand,
    kinematics: Kinematics | None = None,
    *,
    method: str = "auto",
    progress: Progress = None,
    **settings: Unpack[Settings],
) -> "Prepared":
    """Takes the arguments of `integrate`, and returns a function of the rest of the kinematics.

    Examples:
        >>> bubble = prepare("1/((k^2 + m2) * ((k+p)^2 + m2))", {"m2": 1})
        >>> r = bubble({"p.p": [1, 2, 3]})
        >>> r[0].shape
        (3,)
    """
    return Prepared(integrand, kinematics, method, progress, settings)


class Prepared:
    """What `prepare` returns. It may be called from many threads, and pickles if it was text."""

    def __init__(
        self,
        integrand: Integrand,
        kinematics: Kinematics | None,
        method: str,
        progress: Progress,
        settings: Settings,
    ) -> None:
        if isinstance(integrand, BlackBox):
            raise InputError("a black box takes no kinematics: call integrate for each point")
        integrand, kinematics, settings = unpacked(integrand, kinematics, settings)
        self._options = make_options(method=method, **settings)
        self._expr = expression(integrand, self._options, settings.get("loops") is not None)
        self._progress = progress
        self.kinematics = without_repeats(make_kinematics(kinematics))
        """The values that hold wherever a call gives no other."""
        self._written = {_sympy.name(key): value for key, value in (kinematics or {}).items()}
        self._spelt = {
            key: text
            for key, text in self._written.items()
            if isinstance(text, str) and not isinstance(self.kinematics[key], str)
        }
        refuse_misplaced_options(self._expr, [*self.kinematics.items()], self._options, settings)
        self.options = _core.describe(self._options)
        """The options that decide the numbers, defaults included."""
        self._arguments = (integrand, self.kinematics | self._spelt, method, progress, settings)
        self._layout = lru_cache(_LAYOUTS)(partial(_solve, self._expr, self._options))
        self._layout(_lengths(self.kinematics))
        self._unused = lru_cache(_LAYOUTS)(self._find_unused)
        self._settings = settings
        self._doubted: set[str] = set()
        _warn(self._new_doubts([*self.kinematics.items()], {}), stacklevel=3)

    def __reduce__(self) -> tuple[Any, ...]:
        return Prepared, self._arguments

    def __call__(self, kinematics: Kinematics | None = None, /, **scalars: Any) -> Any:
        """A `Result` for plain values, or a `ResultArray` for arrays, which broadcast together.

        The last axis of a name that the integrand uses as a vector holds its components.
        Among arrays, a bad point gives NaN and a ConvergenceWarning, and the others go on.
        """
        if kinematics is not None and not isinstance(kinematics, Mapping):
            _checks.refuse("kinematics", 'a dict, such as {"p.p": [1, 2, 3]}', kinematics)
        values = _without_sympy(kinematics or {}) | _without_sympy(scalars)
        scale = self._take_scale(values)
        # A dict may serve several integrals, but a keyword or an option is meant for this one.
        if meant := [key for key in values if key in scalars or key in self.options]:
            unused = self._unused_among(values)
            for key in (key for key in meant if key in unused):
                if key in self.options:
                    raise InputError(f"{key!r} is an option: give it to prepare, not to a call")
                raise InputError(f"the integral does not depend on {key!r}")
        merged = self._merged(values)
        for point in self._samples(merged):
            _warn(self._new_doubts(point, values), stacklevel=2)
        found = _at_scale(self._evaluate(merged), scale)
        if complaint := _complaint(found):
            warnings.warn(complaint, ConvergenceWarning, stacklevel=2)
        return found

    def evaluate(self, kinematics: Kinematics) -> result.Result | ResultArray:
        """The same as a call, but without any warning."""
        values = _without_sympy(kinematics)
        scale = self._take_scale(values)
        return _at_scale(self._evaluate(self._merged(values)), scale)

    def doubts(self, kinematics: Kinematics) -> list[str]:
        """The texts of the InputWarnings that a call would give, which then gives them no more."""
        values = _without_sympy(kinematics)
        self._take_scale(values)
        points = self._samples(self._merged(values))
        return [doubt for point in points for doubt in self._new_doubts(point, values)]

    def redefinitions(self, keys: Collection[object]) -> dict[str, str]:
        """The fixed values such as "2*pi" that these keys would change, each with such a key."""
        found = ((key, redefined(key, text, keys)) for key, text in self._spelt.items())
        return {key: other for key, other in found if other and key not in keys}

    def takes_mu_as_scale(self, given: Kinematics) -> bool:
        """Whether a `mu` among these is the option, since the integral has no such name."""
        return "mu" in given and "mu" in self._unused_among(given)

    def _unused_among(self, given: Kinematics) -> set[str]:
        """Of the values only text counts, so that all points share one remembered answer."""
        entries = [(key, x) for key, x in given.items() if isinstance(key, str)]
        return self._unused(tuple((key, x if isinstance(x, str) else 0) for key, x in entries))

    def _take_scale(self, values: dict[str, Any]) -> Any:
        if not self.takes_mu_as_scale(values):
            return None
        scale = _numbers("mu", values.pop("mu"), [*self.kinematics, *values])
        if isinstance(scale, str | tuple):
            _checks.refuse("mu", "a positive number, or an array of them", scale)
        return scale

    def _new_doubts(self, point: Entries, given: Mapping[str, Any]) -> Iterator[str]:
        """Each warning comes once for a prepared integral."""
        written = {**self._written, **given}
        found = doubts(self._expr, self._expr, point, self._options, self._settings, written)
        found += product_doubts(self._arguments[0], self._expr, self._options, point, written)
        for doubt in found:
            if doubt not in self._doubted:
                yield doubt
                self._doubted.add(doubt)  # not if the warning was raised as an error

    def _samples(self, values: Mapping[str, Any]) -> list[Entries]:
        """The points to be doubted: of arrays the first, and where each scalar is lowest."""
        if not any(isinstance(value, np.ndarray) for value in values.values()):
            return [[*values.items()]]
        lengths, blocks = self._blocks(values)
        texts: Entries = [(key, text) for key, text in lengths if isinstance(text, str)]
        sizes = {key: size for key, size in lengths if isinstance(size, int)}
        return [point + texts for point in _arrays.samples(sizes, blocks)]

    def _evaluate(self, values: Mapping[str, Any]) -> result.Result | ResultArray:
        with Reporter(self._progress) as reporter:
            if not any(isinstance(value, np.ndarray) for value in values.values()):
                point = [x for value in values.values() for x in _flat(value)]
                return result.from_core(self._layout(_lengths(values)).one(point, reporter))
            lengths, blocks = self._blocks(values)
            shape, points = _arrays.broadcast(blocks)
            if not shape:  # the arrays were single vectors
                return result.from_core(self._layout(lengths).one(points[0].tolist(), reporter))
            fields = self._layout(lengths).many(points, reporter)
        return result_array.from_core(fields, shape, self.options)

    def check(self, kinematics: Kinematics) -> None:
        """Raises what these keys of one point would raise, whatever their values."""
        self._layout(_lengths(self._merged(kinematics)))

    def uses(
        self, keys: Sequence[str], numbers: Sequence[bool], values: Kinematics | None = None
    ) -> tuple[list[str], list[str]]:
        """For each key "scalar", "vector", "either" or "unused"; and the names that lack a key.

        `numbers` tells which keys are known to be scalars. `values` replace the fixed kinematics.
        """
        values = self.kinematics if values is None else values
        return find_uses(self._expr, self._options.loops, keys, numbers, values)

    def _merged(self, kinematics: Kinematics) -> dict[str, Any]:
        keys = [*self.kinematics, *kinematics]
        given = {
            key: _numbers(_checks.text(key, "a key of the kinematics"), value, keys)
            for key, value in kinematics.items()
        }
        return self._in_force(given)

    def _in_force(self, given: Mapping[str, Any]) -> dict[str, Any]:
        texts = {key: self._spelt[key] for key in self.redefinitions(given)} if self._spelt else {}
        return replaced(self.kinematics | texts, given)

    def _find_unused(self, given: _Layout) -> set[str]:
        values = self._in_force(dict(given))
        uses, _ = self.uses([*values], [False] * len(values), values)
        return {key for key, use in zip(values, uses, strict=True) if use == "unused"}

    def _blocks(self, values: Mapping[str, Any]) -> tuple[_Layout, dict[str, NDArray[Any]]]:
        """Each key's length as a vector or 0, and its numbers with one point's on the last axis."""
        longest = max(self._options.dim, 4)
        numbers = [not _may_be_vector(value, longest) for value in values.values()]
        uses, undefined = self.uses(list(values), numbers, values)
        if undefined:
            raise InputError(f"unknown name {undefined[0]!r}: give its value in the kinematics")
        arrays = {
            key: use
            for key, use in zip(values, uses, strict=True)
            if isinstance(values[key], np.ndarray)
        }
        if set(arrays.values()) == {"unused"}:
            raise InputError(f"the integral does not depend on {next(iter(arrays))!r}")
        lengths: list[tuple[str, int | str]] = []
        blocks = {}
        for (key, value), use in zip(values.items(), uses, strict=True):
            if isinstance(value, str):
                lengths.append((key, value))
                continue
            array = np.asarray(value)
            if arrays.get(key) == "unused":
                _solve(self._expr, self._options, ((key, 0),))  # refuses what is no key at all
                continue
            is_vector = isinstance(value, tuple) or (use == "vector" and array.ndim > 0)
            if is_vector and array.dtype.kind == "c" and array.imag.any():
                raise InputError(f"{key!r} is a vector, so its components must be real")
            if is_vector and not 0 < array.shape[-1] <= longest:
                raise InputError(
                    f"{key!r} is a vector, so its last axis holds 1 to {longest} components, "
                    f"but its shape is {array.shape}"
                )
            lengths.append((key, array.shape[-1] if is_vector else 0))
            blocks[key] = array if is_vector else array[..., np.newaxis]
        return tuple(lengths), blocks


def _without_sympy(kinematics: Kinematics) -> dict[str, Any]:
    if not _sympy.is_loaded():
        return dict(kinematics)
    return without_repeats([_sympy.entry(*entry) for entry in kinematics.items()])


def _warn(doubts: Iterable[str], stacklevel: int) -> None:
    """`stacklevel` counts from the caller."""
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel + 1)


def _at_scale(found: result.Result | ResultArray, scale: Any) -> result.Result | ResultArray:
    if scale is None:
        return found
    if isinstance(found, result.Result) and np.ndim(scale):
        found = result_array.of_one(found)
    return found.convert(mu=scale)


def replaced(fixed: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Both together. A given key replaces a fixed one however it is spelt, as p^2 does p.p."""
    if respelt := {meaning_of(key) for key in given if key not in fixed}:
        fixed = {key: value for key, value in fixed.items() if meaning_of(key) not in respelt}
    return {**fixed, **given}


def _solve(expr: _core.Expr, options: _core.Options, lengths: _Layout) -> _core.Prepared:
    """Solves the kinematic equations for a set of keys."""
    entries: Entries = [
        (key, length if isinstance(length, str) else (0.0,) * length or 0j)
        for key, length in lengths
    ]
    return _core.Prepared(expr, entries, options)


def _numbers(key: str, value: object, keys: Iterable[object]) -> Any:
    """A complex number, text, a tuple for what is certainly one vector, or else an array."""
    what = f"the value of {key!r}"
    if isinstance(value, Vector):
        return components_of(value, what)
    if isinstance(value, str):
        return number_or_text(key, value, keys)
    if not isinstance(value, list | tuple | range) and not _checks.rank(value):
        return _checks.number(value, what)
    if isinstance(value, list | tuple) and value and isinstance(value[0], Vector):
        value = [components_of(vector, what) for vector in value]
    return _arrays.as_array(value, what)


def _flat(value: Any) -> tuple[complex, ...]:
    return () if isinstance(value, str) else value if isinstance(value, tuple) else (value,)


def _lengths(values: Mapping[str, Any]) -> _Layout:
    return tuple(
        (key, len(v) if isinstance(v, tuple) else v if isinstance(v, str) else 0)
        for key, v in values.items()
    )


def _may_be_vector(value: object, longest: int) -> bool:
    if isinstance(value, np.ndarray):
        return bool(value.dtype.kind != "c" and value.shape[-1] <= longest)
    return isinstance(value, tuple)


def _complaint(found: result.Result | ResultArray) -> str:
    if isinstance(found, result.Result):
        return "" if found.converged else f"not converged: {found.reason}"
    return _arrays.complaint(found)
