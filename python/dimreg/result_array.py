"""The results of one integral at an array of points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks
from ._core import InputError, Series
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

    A bad point holds NaN, is true in `failed`, and has its message in `reason`.
    """

    values: NDArray[np.complex128]
    """The coefficients. The first axis runs over `powers`, the others over the points."""
    errors: NDArray[np.float64]
    converged: NDArray[np.bool_]
    evaluations: NDArray[np.uint64]
    reason: NDArray[np.object_]
    method: NDArray[np.object_]
    """Empty at a bad point."""
    integrator: NDArray[np.object_]
    order: int
    metric: str
    convention: str
    mu: float
    dim: int
    loops: int

    # Indexing is by the power of ε, so this must not pass for a sequence of points.
    __iter__ = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self.converged.shape

    @property
    def powers(self) -> range:
        return range(self.order + 1 - len(self.values), self.order + 1)

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.asarray(self.method == "")

    def __getitem__(self, power: int) -> NDArray[np.complex128]:
        return Coefficients(self.values, self.order, self.failed)[power]

    @property
    def error(self) -> Coefficients:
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
            self.mu,
            self.dim,
            self.loops,
        )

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


def from_core(
    fields: tuple[Any, ...], shape: tuple[int, ...], options: dict[str, Any]
) -> ResultArray:
    """From the tuple that `_core.Prepared.many` returns."""
    tables, converged, evaluations, *words = fields
    arrays = [table.reshape(len(table), *shape) for table in tables]
    arrays += [converged.reshape(shape), evaluations.reshape(shape)]
    arrays += [np.array(column, dtype=object).reshape(shape) for column in words]
    return ResultArray(*arrays, **meaning(options))
