"""Seeded two-loop integrals above several thresholds, and identities that they must obey.

python tests/diagrams.py 0 300     checks these seeds, and prints a tally
"""

import math
import random
import sys
import warnings
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

import dimreg

# Each line is (its share of k, its share of q, its external momentum).
TOPOLOGIES = {
    "sunrise": [(1, 0, ""), (0, 1, ""), (1, 1, "+p1")],
    "eye": [(1, 0, ""), (1, 0, "+p1"), (0, 1, ""), (1, -1, "")],
    "kite": [(1, 0, ""), (1, 0, "+p1"), (0, 1, ""), (0, 1, "+p1"), (1, -1, "")],
    "planar vertex": [
        *[(1, 0, shift) for shift in ("+p1", "-p2")],
        *[(0, 1, shift) for shift in ("+p1", "-p2", "")],
        (1, -1, ""),
    ],
    "crossed vertex": [
        *[(1, 0, shift) for shift in ("+p1", "-p2")],
        *[(0, 1, shift) for shift in ("", "-p2")],
        *[(1, -1, shift) for shift in ("", "+p1")],
    ],
    "planar box": [
        *[(1, 0, shift) for shift in ("", "+p1", "+p1+p2")],
        *[(0, 1, shift) for shift in ("", "+p1+p2", "-p3")],
        (1, -1, ""),
    ],
    "crossed box": [
        *[(1, 0, shift) for shift in ("", "+p1", "+p1+p2")],
        *[(0, 1, shift) for shift in ("", "-p3")],
        *[(1, -1, shift) for shift in ("", "+p1+p2+p3")],
    ],
}
STYLES = ("generic", "generic", "hierarchy", "width")
IDENTITIES = ("cancelling a line", "integration by parts", "another routing", "another contour")


@dataclass(frozen=True)
class Diagram:
    topology: str
    style: str
    kinematics: dict
    k: str = "k"
    q: str = "q"

    @property
    def lines(self):
        return TOPOLOGIES[self.topology]

    def momentum(self, i):
        a, b, shift = self.lines[i]
        return f"({a}*({self.k}) + {b}*({self.q}){shift})"

    def line(self, i):
        return f"({self.momentum(i)}^2 - m{i})"

    def text(self, without=None):
        lines = (self.line(i) for i in range(len(self.lines)) if i != without)
        return f"1/({'*'.join(lines)})"

    def integrate(self, text=None, **options):
        defaults = {"loops": ["k", "q"], "metric": "minkowski", "method": "flow", "rtol": 1e-6}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
            return dimreg.integrate(text or self.text(), self.kinematics, **defaults | options)


def draw(seed):
    rng = random.Random(f"diagram {seed}")
    topology = list(TOPOLOGIES)[seed % len(TOPOLOGIES)]
    style = rng.choice(STYLES)
    masses = [rng.uniform(0.3, 2) for _ in TOPOLOGIES[topology]]
    if style == "hierarchy":  # ratios of the masses, not of their squares
        for i in rng.sample(range(len(masses)), 2):
            masses[i] *= 10 ** -rng.uniform(1, 6)
    squares = [mass**2 for mass in masses]
    if style == "width":
        squares = [square * (1 - 1j * 10 ** -rng.uniform(0.7, 4)) for square in squares]
    s = rng.uniform(8, 50)
    kinematics = {f"m{i}": square for i, square in enumerate(squares)}
    if "vertex" in topology or "box" in topology:
        kinematics |= _scattering(s, "box" in topology, rng)
    else:
        kinematics["p1^2"] = s
    return Diagram(topology, style, kinematics)


def _scattering(s, four_legs, rng):
    """Physical invariants: p1 and p2 come in, and -p3 goes out."""
    legs = [rng.choice([0, rng.uniform(0, 1.5)]) for _ in range(4)]
    entries = {"p1^2": legs[0], "p2^2": legs[1], "(p1+p2)^2": s}
    if not four_legs:
        return entries
    energies = [(s + legs[i] - legs[i + 1]) / (2 * math.sqrt(s)) for i in (0, 2)]
    momenta = [math.sqrt(e**2 - legs[i]) for e, i in zip(energies, (0, 2), strict=True)]
    t = legs[0] + legs[2] - 2 * (np.prod(energies) - np.prod(momenta) * rng.uniform(-0.9, 0.9))
    return entries | {"p3^2": legs[2], "(p1+p2+p3)^2": legs[3], "(p1+p3)^2": float(t)}


def two_sides(seed, identity=None):
    """Two results that must be equal, from different integrands or contours."""
    diagram = draw(seed)
    rng = random.Random(f"identity {seed}")
    identity = identity or IDENTITIES[seed // len(TOPOLOGIES) % len(IDENTITIES)]
    i = rng.randrange(len(diagram.lines))
    if identity == "cancelling a line":
        # The mass term stays apart, so that nothing cancels before the integration.
        left = diagram.integrate(f"({diagram.momentum(i)}^2 + 1) * {diagram.text()}")
        right = diagram.integrate(f"{diagram.text(i)} + (m{i} + 1) * {diagram.text()}")
    elif identity == "integration by parts":
        # d/dk . v of the integrand, with v the momentum of a line that holds k.
        inner = [n for n, line in enumerate(diagram.lines) if line[0]]
        v = diagram.momentum(rng.choice(inner))
        slopes = " + ".join(f"2*{v}.{diagram.momentum(n)}/{diagram.line(n)}" for n in inner)
        left = diagram.integrate(f"d * {diagram.text()}")
        right = diagram.integrate(f"({slopes}) * {diagram.text()}")
    elif identity == "another routing":
        # With the determinant 2, against the factor 2^d = 16 exp(-2 eps log 2).
        moved = replace(diagram, k="k + q + p1", q="k - q")
        left = diagram.integrate()
        right = moved.integrate(f"16 * {moved.text()}", mu=2**-0.5)
    else:
        left, right = diagram.integrate(), diagram.integrate(deformation=0.6)
    return left, right


def excess(left, right):
    """The largest distance of two coefficients, over the sum of their errors."""
    return max(
        abs(left[k] - right[k]) / (left.error[k] + right.error[k] or 1e-300) for k in range(-4, 1)
    )


def main(seeds):
    tally, worst = Counter(), 0
    for seed in seeds:
        left, right = two_sides(seed)
        ratio, diagram = excess(left, right), draw(seed)
        worst = max(worst, ratio)
        verdict = "converged" if left.converged and right.converged else "flagged"
        tally["dishonest" if ratio > 10 else verdict] += 1
        work = left.evaluations + right.evaluations
        print(
            f"{seed:4} {diagram.topology:15}{diagram.style:10}{work:8.0e} {ratio:8.2g}",
            (left.reason or right.reason)[:60],
            flush=True,
        )
    print(dict(tally), f"; the worst distance over the errors is {worst:.2g}")
    return tally["dishonest"] > 0 or tally["converged"] < 0.95 * len(seeds)


if __name__ == "__main__":
    sys.exit(main(range(*map(int, sys.argv[1:]))))
