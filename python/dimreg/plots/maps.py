"""The coefficients over a plane of points, as heat maps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..result_array import ResultArray
from .figures import add_legend, new_figure, space_ticks


class Axis(NamedTuple):
    values: NDArray[np.float64]
    """One for each point."""
    label: str
    is_math: bool
    log: bool


def fills_grid(xs: NDArray[Any], ys: NDArray[Any]) -> bool:
    """Whether no two points coincide, and they take at least half the cells of their grid."""
    columns, rows = len(np.unique(xs)), len(np.unique(ys))
    distinct = len(np.unique(xs + 1j * ys))
    return min(columns, rows) > 1 and distinct == len(xs) and columns * rows <= 2 * distinct


def draw_maps(results: ResultArray, x: Axis, y: Axis, powers: Sequence[int], figure: Any) -> Any:
    """A row for each power of ε: the real part, the imaginary part if there is one, the error."""
    complex_valued = any((abs(results[k].imag) > results.error[k]).any() for k in powers)
    parts = ["Re", "Im", "error"] if complex_valued else ["Re", "error"]
    if figure is None:
        figure = new_figure(4.0 * len(parts), 3.0 * len(powers) + 0.3)
    grid = figure.add_gridspec(len(powers), len(parts))
    failed = results.failed.ravel()
    missed = ~results.converged.ravel() & ~failed
    for row, power in enumerate(powers):
        values, errors = results[power].ravel(), results.error[power].ravel()
        for column, part in enumerate(parts):
            axes = figure.add_subplot(grid[row, column])
            axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
            numbers = {"Re": values.real, "Im": values.imag, "error": errors}[part]
            style: dict[str, Any] = {"cmap": "cividis" if part == "error" else "viridis"}
            if part == "error" and (errors > 0).any():
                style["norm"] = "log"
            bar = figure.colorbar(_paint(axes, x, y, np.where(failed, np.nan, numbers), style))
            if "norm" not in style:
                bar.formatter.set_useOffset(False)
            for bad, marker, label in ((missed, "o", "not converged"), (failed, "x", "failed")):
                if bad.any():
                    mark = {"color": "C3", "markerfacecolor": "none", "markersize": 4}
                    axes.plot(x.values[bad], y.values[bad], marker, label=label, **mark)
            axes.set_title(rf"{part}, $\varepsilon^{{{power}}}$")
            axes.set_xlabel(x.label, parse_math=x.is_math)
            axes.set_ylabel(y.label if column == 0 else "", parse_math=y.is_math)
            space_ticks(axes)
    if not results.converged.all():
        add_legend(figure, axes, 2)
    return figure


def _paint(axes: Any, x: Axis, y: Axis, numbers: NDArray[Any], style: dict[str, Any]) -> Any:
    placed = np.ones(len(numbers), dtype=bool)
    for axis in (x, y):
        placed &= np.isfinite(axis.values) & (axis.values > (0 if axis.log else -np.inf))
    xs, ys, numbers = x.values[placed], y.values[placed], numbers[placed]
    if not fills_grid(xs, ys):
        return axes.scatter(xs, ys, c=numbers, s=14, **style)
    (columns, across), (rows, up) = (np.unique(v, return_inverse=True) for v in (xs, ys))
    cells = np.full((len(rows), len(columns)), np.nan)
    cells[up, across] = numbers
    return axes.pcolormesh(_edges(columns, x.log), _edges(rows, y.log), cells, **style)


def _edges(centres: NDArray[Any], log: bool) -> NDArray[Any]:
    """Halfway between the points, as they are drawn."""
    at = np.log(centres) if log else centres
    padded = np.concatenate([[2 * at[0] - at[1]], at, [2 * at[-1] - at[-2]]])
    edges: NDArray[Any] = (padded[1:] + padded[:-1]) / 2
    return np.exp(edges) if log else edges
