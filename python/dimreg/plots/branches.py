"""The two-loop flow's plane of branch parameters: thresholds, deformation and cells."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arguments import Kinematics, Settings, make_kinematics, make_options
from .._core import InputError
from .._tracing import expression
from ..api import Integrand
from .figures import add_legend, new_figure, panels

_END = 200.0  # how far the cells that have no end are drawn
_ARROWS = 17  # along each side of a panel


def plot_branches(
    integrand: Integrand,
    kinematics: Kinematics | None = None,
    *,
    figure: Any = None,
    **settings: Unpack[Settings],
) -> Any:
    """Integrates a two-loop integrand by the flow, and draws how it went about it.

    Each set of lines gets a panel with the plane of u = log X, where X₀, X₁ and X₂ are the summed
    Feynman parameters of the three branches. It shows the threshold curves, the vector v of the
    contour u − iv, and the cells. The arguments are those of `integrate`, and `figure` is a
    matplotlib figure or subfigure to draw in.

    Returns:
        The figure.
    """
    options = make_options(**{"method": "flow", **settings})
    expr = expression(integrand, options, settings.get("loops") is not None)
    charts = _core.branch_charts(expr, make_kinematics(kinematics), options, _END)
    if not charts:
        raise InputError("only a two-loop integral with lines on three branches has this plane")
    rows, columns = panels(len(charts))
    if figure is None:
        figure = new_figure(5.2 * columns, 5.2 * rows + 0.4)
    for index, (curves, corners) in enumerate(charts, 1):
        axes = figure.add_subplot(rows, columns, index, aspect="equal")
        _draw(axes, np.array(curves, dtype=complex), np.reshape(corners, (-1, 2, 4)))
        if len(charts) > 1:
            axes.set_title(f"diagram {index} of {len(charts)}")
    add_legend(figure, axes, 3)
    return figure


def _draw(axes: Any, curves: NDArray[Any], cells: NDArray[Any]) -> None:
    corners, shifts = cells[:, 0], cells[:, 1]
    # Up to the last cell that has an end on both axes.
    edge = 1.1 * max(4.0, abs(corners[abs(corners).max(axis=1) < _END / 2]).max(initial=0))
    outlines = np.column_stack([corners[:, [0, 1, 3, 2, 0]], np.full(len(cells), np.nan)]).ravel()
    axes.plot(outlines.real, outlines.imag, color="0.6", linewidth=0.4, label="cells")
    axes.plot(curves.real, curves.imag, ".", color="C3", markersize=3, label="threshold curves")
    axes.plot([], [], color="C0", marker=r"$\rightarrow$", ms=12, ls="", label="deformation v")
    steps = np.linspace(-edge, edge, 2 * _ARROWS + 1)[1::2]
    points = (steps[:, None] + 1j * steps).ravel()
    v = np.array([_shift_at(point, corners, shifts) for point in points])
    if abs(v).max() > 0:
        scale = abs(v).max() / (0.9 * (steps[1] - steps[0]))
        style = {"angles": "xy", "scale_units": "xy", "scale": scale, "width": 0.004}
        axes.quiver(points.real, points.imag, v.real, v.imag, color="C0", zorder=3, **style)
    axes.set(xlim=(-edge, edge), ylim=(-edge, edge))
    axes.set_xlabel(r"$\log(X_0/X_1)\,/\sqrt{2}$")
    axes.set_ylabel(r"$\log(X_0 X_1/X_2^2)\,/\sqrt{6}$")


def _shift_at(point: complex, corners: NDArray[Any], shifts: NDArray[Any]) -> complex:
    """v is bilinear on each cell, and the cells are parallelograms."""
    along, across = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    offset = point - corners[:, 0]
    area = (along.conj() * across).imag
    s, t = (offset.conj() * across).imag / area, (along.conj() * offset).imag / area
    i = np.argmin(np.maximum(abs(s - 0.5), abs(t - 0.5)))
    weights = np.outer([1 - t[i], t[i]], [1 - s[i], s[i]]).ravel()
    return complex(weights @ shifts[i])
