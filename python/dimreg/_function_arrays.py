"""The one-loop functions at arrays of arguments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _core
from ._arrays import as_array, broadcast
from ._core import InputError
from ._function_names import ARGUMENTS
from ._progress import Progress, Reporter
from .result_array import ResultArray, meaning

_NAMES = {len(names): names for names in ARGUMENTS.values()}


def evaluate(
    ids: Sequence[str], arguments: Sequence[object], options: _core.Options, progress: Progress
) -> list[ResultArray]:
    """One for each id. The arguments are numbers and arrays, which broadcast together."""
    function = _core.PreparedFunction(ids, options)
    names = _NAMES[function.width]
    if len(arguments) != len(names):
        raise InputError(f"the arguments are {', '.join(names)}: not {len(arguments)} of them")
    blocks = {}
    for place, (name, value) in enumerate(zip(names, arguments, strict=True), 1):
        is_array = isinstance(value, list | tuple | range) or _checks.rank(value)
        read = as_array if is_array else _checks.number
        blocks[name] = np.asarray(read(value, f"argument {place}"))[..., np.newaxis]
    shape, points = broadcast(blocks)
    with Reporter(progress) as reporter:
        lowest, deep, values, errors, evaluations, codes, verdicts = function.many(
            np.ascontiguousarray(points), reporter
        )

    converged = np.array([verdict[0] for verdict in verdicts], dtype=bool)
    words = [np.array([verdict[i] for verdict in verdicts], dtype=object) for i in (1, 2, 3, 4)]
    shared = meaning(_core.describe(options) | {"metric": "minkowski"})
    tables = [
        [_last_rows(table[index], options.order - first + 1) for table in (values, errors)]
        for index, first in enumerate(lowest)
    ]
    for index, point, series in deep:
        for table, numbers in zip(tables[index], (series.values, series.errors), strict=True):
            table[-len(numbers) :, point] = numbers
    results = []
    for pair, counts, own in zip(tables, evaluations, codes, strict=True):
        arrays: list[Any] = [table.reshape(len(table), *shape) for table in pair]
        arrays += [x.reshape(shape) for x in (converged[own], counts, *(w[own] for w in words))]
        cause = arrays.pop()
        results.append(ResultArray(*arrays, **shared, cause=cause))
    return results


def _last_rows(table: NDArray[Any], count: int) -> NDArray[Any]:
    """Rows that the table lacks are zero, or NaN at a bad point."""
    if count <= len(table):
        return table[-count:]
    zeros = np.where(np.isnan(table[0]), table[0], 0)
    return np.vstack([*[zeros] * (count - len(table)), table])
