"""The results of one integral at an array of points."""

import operator
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _array_algebra, _array_json, _causes, _checks, _tables
from ._core import InputError, Series
from ._files import write_whole
from .result import Result


class Coefficients:
    """One array over the points for each power of ε."""

    def __init__(self, table: NDArray[Any], order: int, failed: NDArray[np.bool_]) -> None:
        self._table = table
        self._order = order
        self._failed = failed

    def __getitem__(self, power: int) -> NDArray[Any]:
        row = _checks.integer(power, "a power of eps") - self._order + len(self._table) - 1
        if row >= len(self._table):
            raise IndexError(f"the series are known through eps^{self._order}, not eps^{power}")
        if row < 0:
            return np.where(self._failed, self._table[0], 0)
        return self._table[row, ...]

    __iter__ = None


@dataclass(repr=False, eq=False)
class ResultArray:
    """`r[k]` is the array of the coefficients of ε^k, and `r.error[k]` that of their errors.

    A bad point holds NaN, is true in `failed`, and has its message in `reason`. Arithmetic is
    that of a `Result` at each point, and broadcasts with arrays of numbers or of results.
    """

    values: NDArray[np.complex128]
    """The coefficients. The first axis runs over `powers`, the others over the points."""
    errors: NDArray[np.float64]
    """The absolute errors, in the shape of `values`."""
    converged: NDArray[np.bool_]
    """Whether each point met the tolerance."""
    evaluations: NDArray[np.uint64]
    """How often the method evaluated its integrand, for each point."""
    reason: NDArray[np.object_]
    """Why each point failed, missed the tolerance or is zero. Otherwise empty."""
    method: NDArray[np.object_]
    """The method that computed each point. It is empty at a bad point."""
    integrator: NDArray[np.object_]
    """The rule of integration at each point."""
    order: int
    """The highest power of ε that is known."""
    metric: str
    """"euclidean" or "minkowski"."""
    convention: str
    """The name of the measure, such as "msbar"."""
    mu: Any
    """A number, or an array over the points if they have different scales."""
    dim: int | None
    """The whole number in d = dim − 2ε; None for a combination of results that differ in it."""
    loops: int | None
    """How many times the measure occurs; None for a sum of different loop orders."""
    cause: NDArray[np.object_] = field(default_factory=lambda: np.empty(0, object), kw_only=True)
    """The `cause` of each point, such as "met" or "time". It is empty at a bad point."""

    # Indexing is by the power of ε, so this must not pass for a sequence of points.
    __iter__ = None
    __array_ufunc__ = None
    # Above that of a data frame, or pandas would combine each of its cells with the whole array.
    __pandas_priority__ = 5000

    def __post_init__(self) -> None:
        if self.cause.shape != self.shape:
            inferred = np.vectorize(_causes.inferred, otypes=[object])
            self.cause = np.where(self.failed, "", inferred(self.converged, self.reason))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of 0.2 has no causes."""
        vars(self).update({"cause": np.empty(0, object)} | state)
        self.__post_init__()

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of points."""
        return self.converged.shape

    @property
    def powers(self) -> range:
        """The powers of ε that are held."""
        return range(self.order + 1 - len(self.values), self.order + 1)

    @property
    def failed(self) -> NDArray[np.bool_]:
        """Whether the input of each point was bad."""
        return np.asarray(self.method == "")

    def __getitem__(self, power: int) -> NDArray[np.complex128]:
        return Coefficients(self.values, self.order, self.failed)[power]

    @property
    def error(self) -> Coefficients:
        """`error[k]` is the array of the absolute errors of the coefficient of ε^k."""
        return Coefficients(self.errors, self.order, self.failed)

    def at(self, *index: int) -> Result:
        """The result at one point. For a bad point, raises the InputError that it gave."""
        if len(index) != len(self.shape):
            raise IndexError(f"a point of shape {self.shape} takes {len(self.shape)} indices")
        if not self.method[index]:
            raise InputError(self.reason[index])
        values, errors = (
            np.moveaxis(table, 0, -1)[index].tolist() for table in (self.values, self.errors)
        )
        return Result(
            Series(self.powers.start, values, errors),
            bool(self.converged[index]),
            self.reason[index],
            int(self.evaluations[index]),
            self.method[index],
            self.integrator[index],
            self.metric,
            self.convention,
            float(np.broadcast_to(self.mu, self.shape)[index]),
            self.dim,
            self.loops,
            cause=self.cause[index],
        )

    def _combined(self, operation: Callable[[Any, Any], Result], other: object) -> "ResultArray":
        both = isinstance(other, ResultArray)
        if not (both or _array_algebra.is_operand(other)):
            return NotImplemented  # type: ignore[no-any-return]
        fields = _array_algebra.combined(operation, self, other, both)
        if fields["converged"].shape == self.shape:
            return replace(self, **fields)  # a scan keeps its inputs
        return ResultArray(**fields)

    def _each(self, function: Callable[[Result], Result]) -> "ResultArray":
        return self._combined(lambda result, _: function(result), 0)

    def convert(self, convention: str | None = None, *, mu: Any = None) -> "ResultArray":
        """The same integrals in another convention, or at another scale or an array of scales."""
        if mu is None:
            return self._each(lambda result: result.convert(convention))
        if not isinstance(mu, list | tuple) and not _checks.rank(mu):
            mu = _checks.real(mu, "mu")
        return self._combined(lambda result, scale: result.convert(convention, mu=scale), mu)

    def shifted(self, power: int) -> "ResultArray":
        """These results times ε^power."""
        return self._each(lambda result: result.shifted(power))

    def conjugate(self) -> "ResultArray":
        """The complex conjugate, for real ε."""
        return self._each(Result.conjugate)

    @property
    def real(self) -> "ResultArray":
        """The real part, for real ε."""
        return self._each(lambda result: result.real)

    @property
    def imag(self) -> "ResultArray":
        """The imaginary part, for real ε."""
        return self._each(lambda result: result.imag)

    def evaluate(self, eps: complex) -> NDArray[np.complex128]:
        """The sum of the known terms at a value of ε, at each point."""
        x = _checks.number(eps, "eps")
        powers = [k for k in self.powers if k >= 0 or self[k][~self.failed].any()]
        if x == 0 and min(powers, default=0) < 0:
            raise InputError("the series have a pole at eps = 0: their finite part is r[0]")
        return np.asarray(sum((self[k] * x**k for k in powers), 0 * self.values[0]))

    def __add__(self, other: object) -> "ResultArray":
        return self._combined(operator.add, other)

    def __radd__(self, other: object) -> "ResultArray":
        return self._combined(lambda mine, theirs: theirs + mine, other)

    def __sub__(self, other: object) -> "ResultArray":
        return self._combined(operator.sub, other)

    def __rsub__(self, other: object) -> "ResultArray":
        return self._combined(lambda mine, theirs: theirs - mine, other)

    def __mul__(self, other: object) -> "ResultArray":
        return self._combined(operator.mul, other)

    def __rmul__(self, other: object) -> "ResultArray":
        return self._combined(lambda mine, theirs: theirs * mine, other)

    def __truediv__(self, other: object) -> "ResultArray":
        return self._combined(operator.truediv, other)

    def __rtruediv__(self, other: object) -> "ResultArray":
        return self._combined(lambda mine, theirs: theirs / mine, other)

    def __neg__(self) -> "ResultArray":
        return self * -1

    def __pow__(self, exponent: int) -> "ResultArray":
        return self._each(lambda result: result**exponent)

    def to_json(self) -> str:
        """Versioned JSON that keeps every digit."""
        return _array_json.dumps(self)

    @staticmethod
    def from_json(text: str | bytes) -> "ResultArray":
        """Reads what `to_json` returned."""
        return ResultArray(**_array_json.loads(text, "the text"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `to_json()` to a file."""
        write_whole(path, self.to_json() + "\n")

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "ResultArray":
        """Reads what `save` wrote."""
        with open(path, "rb") as file:
            return ResultArray(**_array_json.loads(file.read(), os.fspath(path)))

    def _repr_html_(self) -> str:
        return _tables.array_html(self)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of shape {self.shape}, eps^{self.powers.start} to "
            f"eps^{self.order}, {self.convention}, {self.metric}: "
            f"{self.converged.sum()} converged, {self.failed.sum()} failed>"
        )


def meaning(options: dict[str, Any]) -> dict[str, Any]:
    """The fields that all points share, from the options as `_core.describe` gives them."""
    shared = {name: options[name] for name in ("order", "metric", "convention", "mu", "dim")}
    return shared | {"loops": len(options["loops"])}


def of_one(result: Result) -> ResultArray:
    """With the shape ()."""
    return ResultArray(**_array_algebra.gathered([result], (), result))


def from_core(
    fields: tuple[Any, ...], shape: tuple[int, ...], options: dict[str, Any]
) -> ResultArray:
    """From the tuple that `_core.Prepared.many` returns."""
    tables, converged, evaluations, *words = fields
    arrays = [table.reshape(len(table), *shape) for table in tables]
    arrays += [converged.reshape(shape), evaluations.reshape(shape)]
    arrays += [np.array(column, dtype=object).reshape(shape) for column in words]
    cause = arrays.pop()
    return ResultArray(*arrays, **meaning(options), cause=cause)
