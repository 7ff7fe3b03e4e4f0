"""Draws the planar two-loop top-quark vertex across its threshold, s = 4 m².

A current of squared momentum s makes a pair of top quarks of mass m. They exchange a gluon and
annihilate into two massless particles, of momenta p1 and p2. The scalar integral is finite, except
at the threshold itself, where the gluon's Coulomb force makes it diverge logarithmically.

python examples/top_quark_vertex.py [PICTURE]
"""

import sys

import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

import dimreg

INTEGRAND = (
    "1/(((k+p1)^2 - m2) * ((k-p2)^2 - m2) * ((q+p1)^2 - m2) * ((q-p2)^2 - m2)"
    " * (q^2 - m2) * (k-q)^2)"
)
# Values of s / m², which crowd towards the threshold from both sides.
BELOW = 4 - np.linspace(1.9, 0.2, 10) ** 2
ABOVE = 4 + np.linspace(0.2, 5**0.5, 15) ** 2
POINTS = np.concatenate([BELOW, ABOVE])


def vertex(s: np.ndarray) -> dimreg.ResultArray:
    """The integral at m = 1, for each value of s."""
    prepared = dimreg.prepare(
        INTEGRAND,
        {"p1^2": 0, "p2^2": 0, "m2": 1},
        loops=["k", "q"],
        metric="minkowski",
        method="flow",
        threads=1,
    )
    return prepared({"(p1+p2)^2": s})


def draw(s: np.ndarray, values: np.ndarray) -> Figure:
    figure, axes = pyplot.subplots(figsize=(7, 4.2), layout="constrained")
    axes.axhline(0, color="0.8", linewidth=0.8)
    axes.axvline(4, color="0.5", linewidth=0.8, linestyle="--", label="threshold, $s = 4m_t^2$")
    for part, style, name in ((values.real, "o-", "real"), (values.imag, "s-", "imaginary")):
        # A NaN breaks the curve at the threshold.
        x, y = (np.insert(column, np.searchsorted(s, 4), np.nan) for column in (s, part))
        axes.plot(x, y, style, markersize=4, label=f"{name} part")
    axes.set(xlabel="$s / m_t^2$", ylabel=r"$m_t^4 \times$ integral")
    axes.set_title("The planar two-loop top-quark vertex")
    axes.legend(frameon=False)
    return figure


if __name__ == "__main__":
    results = vertex(POINTS)
    picture = sys.argv[1] if len(sys.argv) > 1 else "top_quark_vertex.png"
    draw(POINTS, results[0]).savefig(picture, dpi=100)
