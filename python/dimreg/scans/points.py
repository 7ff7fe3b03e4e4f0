"""The points of a scan, made one at a time."""

import cmath
import math
import os
import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from decimal import Context, Decimal, localcontext
from typing import Any, NamedTuple

from .. import _checks
from .._core import InputError
from ..prepared import Prepared
from .columns import Columns, Point, make_columns
from .frames import NPY_MAGIC, columns_of, is_frame, map_npy
from .job import RANGE_FIELDS, flattened, number_from
from .numbers import read_text
from .sources import as_text, open_bytes, starts_with
from .table import Table, decimal_mark

_MOST_POINTS = 10**15


class Points(NamedTuple):
    columns: Columns
    total: int
    stream: Iterator[Point]
    comments: Container[int] = ()
    """The lines among a table's points that are comments after ! or %."""
    skipped: Sequence[int] = ()
    """The lines above them that were taken for titles."""


class _Axis(NamedTuple):
    size: int
    value: Callable[[int], complex]


@contextmanager
def open_points(
    grid: object, points: object, prepared: Prepared, decimal: str | None, columns: object
) -> Iterator[Points]:
    if (grid is None) == (points is None):
        raise InputError("a scan needs either a grid or points, and not both")
    names = None if columns is None else _names(columns)
    if names is not None and (grid is not None or isinstance(points, Mapping)):
        raise InputError("'columns' names those of a file or an array, not of a grid or a dict")
    if grid is not None:
        yield _grid(flattened(grid, "grid"), prepared)
    elif isinstance(points, str | os.PathLike):
        with ExitStack() as stack:
            mark = decimal_mark(decimal)
            raw = stack.enter_context(open_bytes(points))
            try:
                if starts_with(raw, NPY_MAGIC):
                    found = _frame(map_npy(raw), names, prepared, mark)
                else:
                    table = Table(stack.enter_context(as_text(raw)), prepared, mark, names)
                    found = Points(
                        table.columns, table.total, table.points(), table.comments, table.skipped
                    )
            except InputError as error:
                raise InputError(f"{os.fspath(points)}: {error}") from None
            yield found
    elif isinstance(points, Mapping):
        yield _arrays(flattened(points, "points"), prepared)
    elif is_frame(points):
        yield _frame(points, names, prepared, decimal_mark(decimal))
    else:
        expected = "the path of a table, a dict of equally long lists, a data frame or an array"
        _checks.refuse("points", expected, points)


def _names(columns: object) -> list[str]:
    if isinstance(columns, str):
        columns = re.split("[,;]" if re.search("[,;]", columns) else r"\s+", columns.strip())
    given = _checks.items(columns, "columns", "a list of names")
    names = [_checks.text(name, "a name in columns").strip() for name in given]
    if not any(names):
        raise InputError("'columns' names no column")
    return names


def _frame(points: object, names: list[str] | None, prepared: Prepared, mark: str | None) -> Points:
    """A data frame keeps as text what its reader did not take for a number, such as 2-0.5j."""

    def number(value: object) -> complex | None:
        return read_text(value, mark) if isinstance(value, str) else _checks.as_number(value)

    return _arrays(columns_of(points, names), prepared, number)


def _plain(value: complex) -> complex:
    return value if value.imag else value.real


def _grid(grid: dict[str, Any], prepared: Prepared) -> Points:
    """All combinations, with the last axis running fastest."""
    if not grid:
        raise InputError("the grid has no axis")
    columns = make_columns(list(grid), prepared, labels_allowed=False)
    axes = [_axis(values, f"the grid of {name!r}") for name, values in grid.items()]
    total = math.prod(axis.size for axis in axes)
    if total > _MOST_POINTS:
        raise InputError(f"the grid has more than {_MOST_POINTS:.0e} points")

    def cells(depth: int, outer: tuple[complex, ...]) -> Iterator[Point]:
        for value in map(axes[depth].value, range(axes[depth].size)):
            if depth + 1 < len(axes):
                yield from cells(depth + 1, (*outer, value))
            else:
                yield columns.checked((*outer, value))

    return Points(columns, total, cells(0, ()))


def _axis(given: object, what: str) -> _Axis:
    if isinstance(given, Mapping):
        return _range(given, what)
    expected = "a list of values, or a table with start, stop and count"
    values = [
        _plain(_checks.number(number_from(value, what), f"a value in {what}"))
        for value in _checks.items(given, what, expected)
    ]
    if not values:
        raise InputError(f"{what} is empty")
    return _Axis(len(values), values.__getitem__)


def _range(given: Mapping[Any, Any], what: str) -> _Axis:
    if not set(RANGE_FIELDS[:3]) <= set(given) <= set(RANGE_FIELDS):
        _checks.refuse(what, "a table of start, stop, count and perhaps spacing", given)
    start, stop, count = (number_from(given[name], what) for name in RANGE_FIELDS[:3])
    # Decimal arithmetic gives 0.3 between 0.2 and 0.4, and the same digits on every machine.
    first = Decimal(repr(_checks.real(start, f"the start of {what}")))
    last = Decimal(repr(_checks.real(stop, f"the stop of {what}")))
    size = _checks.integer(count, f"the count of {what}", 1, _MOST_POINTS)
    spacing = _checks.text(given.get("spacing", "linear"), "spacing").strip().lower()
    if spacing not in ("linear", "log"):
        _checks.refuse(f"the spacing of {what}", "linear or log", spacing)
    if spacing == "log" and not first * last > 0:
        raise InputError(f"{what} is logarithmic, so its start and stop need the same sign")
    steps = max(size - 1, 1)

    context = Context(prec=45)
    with localcontext(context):
        ratio = (last / first) ** (Decimal(1) / steps) if spacing == "log" else None

    def value(index: int) -> float:
        with localcontext(context):
            if ratio is not None:
                return float(first * ratio**index)
            return float((first * (steps - index) + last * index) / steps)

    return _Axis(size, value)


def _arrays(
    arrays: dict[str, Any],
    prepared: Prepared,
    read: Callable[[object], complex | None] = _checks.as_number,
) -> Points:
    columns = make_columns(list(arrays), prepared, labels_allowed=True)
    for name, values in arrays.items():
        if isinstance(values, str) or not (isinstance(values, Sequence) or _checks.rank(values)):
            _checks.refuse(f"the points of {name!r}", "a list or an array", values)
    lengths = {name: len(values) for name, values in arrays.items()}
    if len(set(lengths.values())) > 1:
        raise InputError(f"the lists of points differ in length: {lengths}")

    def cell(value: object, key: object) -> complex | str:
        number = read(value) if key else None
        return _plain(number) if number is not None and cmath.isfinite(number) else str(value)

    rows = zip(*arrays.values(), strict=True)
    stream = (columns.checked(tuple(map(cell, row, columns.keys))) for row in rows)
    return Points(columns, max(lengths.values()), stream)
