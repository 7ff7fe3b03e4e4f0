"""Arithmetic on arrays of results. Each point follows the rules of `Result`."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _checks
from ._core import InputError, Series
from ._factors import Symbolic
from .result import Result

if TYPE_CHECKING:
    from .result_array import ResultArray

MEANING = ("metric", "convention", "mu", "dim", "loops")
PER_POINT: dict[str, Any] = {
    "converged": bool,
    "reason": object,
    "evaluations": np.uint64,
    "method": object,
    "integrator": object,
}
"""With their types, in the order of the fields of a `Result`."""


def points(array: "ResultArray", shape: tuple[int, ...]) -> Iterator[Result | str]:
    """The result at each point of a shape that the array broadcasts to, or why there is none."""
    size, rows = math.prod(shape), len(array.values)
    tables = [
        np.broadcast_to(np.moveaxis(table, 0, -1), (*shape, rows)).reshape(size, rows).tolist()
        for table in (array.values, array.errors)
    ]
    columns = [np.broadcast_to(getattr(array, name), shape).ravel().tolist() for name in PER_POINT]
    columns += [np.broadcast_to(getattr(array, name), shape).ravel().tolist() for name in MEANING]
    causes = np.broadcast_to(array.cause, shape).ravel().tolist()
    for cause, values, errors, *fields in zip(causes, *tables, *columns, strict=True):
        result = Result(Series(array.powers.start, values, errors), *fields, cause=cause)  # type: ignore[misc]
        yield result if result.method else result.reason


def _model(array: "ResultArray", partner: object) -> Result:
    """Stands for all points, to find what a result means and to refuse what no point could do."""
    series = Series(array.powers.start, [1] * len(array.powers), [])
    scales = (array.mu, getattr(partner, "mu", 1.0), 1.0)
    mu = next(scale for scale in scales if not np.ndim(scale))
    return Result(
        series, True, "", 0, "", "", array.metric, array.convention, mu, array.dim, array.loops
    )


def is_operand(value: object) -> bool:
    if isinstance(value, Result | Symbolic | list | tuple) or _checks.rank(value):
        return True
    return _checks.as_number(value) is not None


def combined(
    operation: Callable[[Any, Any], Result], array: "ResultArray", other: Any, both: bool
) -> dict[str, Any]:
    """The fields of the outcome. `both` says that `other` is an array of results too."""
    from ._arrays import as_array  # it imports the arrays of results, which import this

    numbers = not both and (isinstance(other, list | tuple) or _checks.rank(other))
    if numbers:
        other = as_array(other, "what is combined with results")
    model = operation(
        _model(array, other), _model(other, array) if both else 1 if numbers else other
    )
    try:
        shape = np.broadcast_shapes(array.shape, other.shape if both or numbers else ())
    except ValueError:
        raise InputError(f"the shapes {array.shape} and {other.shape} do not broadcast") from None
    if both:
        others = list(points(other, shape))
    elif numbers:
        others = np.broadcast_to(other, shape).ravel().tolist()
    else:
        others = [other] * math.prod(shape)
    found = [_attempt(operation, *pair) for pair in zip(points(array, shape), others, strict=True)]
    return gathered(found, shape, model)


def _attempt(operation: Callable[[Any, Any], Result], a: Result | str, b: Any) -> Result | str:
    if isinstance(a, str) or isinstance(b, str):
        return a if isinstance(a, str) else str(b)
    try:
        return operation(a, b)
    except (InputError, ZeroDivisionError) as error:
        return str(error)


def gathered(found: list[Result | str], shape: tuple[int, ...], model: Result) -> dict[str, Any]:
    good = [(i, point) for i, point in enumerate(found) if isinstance(point, Result)]
    order = min((point.order for _, point in good), default=model.order)
    lowest = min(order, min((point.series.lowest for _, point in good), default=order))
    values = np.full((len(found), order + 1 - lowest), complex(math.nan, math.nan))
    errors = np.full(values.shape, math.nan)
    for i, point in good:
        zeros = [0.0] * (point.series.lowest - lowest)
        values[i] = [*zeros, *point.series.values][: order + 1 - lowest]
        errors[i] = [*zeros, *point.series.errors][: order + 1 - lowest]
    fields: dict[str, Any] = {name: getattr(model, name) for name in MEANING} | {"order": order}
    if len(scales := {point.mu for _, point in good}) > 1:
        fields["mu"] = np.reshape([getattr(point, "mu", model.mu) for point in found], shape)
    elif scales:
        fields["mu"] = scales.pop()
    for name, table in (("values", values), ("errors", errors)):
        fields[name] = table.T.reshape(order + 1 - lowest, *shape)
    for index, (name, kind) in enumerate(PER_POINT.items()):
        column: list[Any] = [
            (False, point, 0, "", "")[index] if isinstance(point, str) else getattr(point, name)
            for point in found
        ]
        if name == "evaluations":
            column = [min(count, 2**64 - 1) for count in column]
        fields[name] = np.array(column, dtype=kind).reshape(shape)
    causes = ["" if isinstance(point, str) else point.cause for point in found]
    fields["cause"] = np.array(causes, dtype=object).reshape(shape)
    return fields
