"""Seeded one-loop integrals at awkward Minkowski kinematics, and values for them by quadrature."""

import itertools
import math
import random
from dataclasses import dataclass, replace

import mpmath
import numpy as np

import dimreg
from dimreg._core import Series


@dataclass(frozen=True)
class Polygon:
    """The lines (k + q_i)^2 - masses[i], with q_0 = 0 and (q_i - q_j)^2 = squares[i][j]."""

    masses: list
    squares: list
    powers: list

    @property
    def kinematics(self):
        entries = {f"m{i}": mass for i, mass in enumerate(self.masses)}
        for j, i in itertools.combinations(range(len(self.masses)), 2):
            entries[f"(q{i}-q{j})^2" if j else f"q{i}^2"] = self.squares[i][j]
        return entries

    @staticmethod
    def momentum(i):
        return f"(k+q{i})" if i else "k"

    def line(self, i):
        return f"({self.momentum(i)}^2-m{i})"

    @property
    def denominator(self):
        return "(" + "*".join(f"{self.line(i)}^{n}" for i, n in enumerate(self.powers)) + ")"

    def integrate(self, numerator="1", **options):
        options = {"metric": "minkowski", "method": "flow", "convention": "standard"} | options
        return dimreg.integrate(f"({numerator})/{self.denominator}", self.kinematics, **options)

    def raised(self, line):
        return replace(self, powers=[n + (i == line) for i, n in enumerate(self.powers)])

    def scaled(self, factor):
        squares = [[s * factor for s in row] for row in self.squares]
        return Polygon([m * factor for m in self.masses], squares, self.powers)

    def cayley(self):
        masses = np.array(self.masses)
        return (masses[:, None] + masses - np.array(self.squares)) / 2


STYLES = ("generic", "integer", "hierarchy", "threshold", "degenerate", "width", "gram", "cayley")
STYLES += ("infrared", "heavy")


def draw(style, lines, seed):
    rng = random.Random(f"{style} {lines} {seed}")
    masses = _masses(style, lines, rng)
    squares = [[0.0] * lines for _ in range(lines)]
    polygon = Polygon(masses, squares, [1] * lines)
    # Momenta that nearly span fewer dimensions than they could.
    span, excess = rng.randint(1, max(1, min(4, lines - 2))), rng.choice([0, _tiny(rng, 10)])
    q = [[rng.uniform(-3, 3) * (1 if c < span else excess) for c in range(4)] for _ in masses]
    for j, i in itertools.combinations(range(lines), 2):
        if style == "gram":
            energy, *space = np.subtract(q[i], q[j])
            square = float(energy**2 - np.dot(space, space))
        else:
            square = _square(style, masses[i], masses[j], i - j in (1, lines - 1), rng)
        squares[i][j] = squares[j][i] = square
    if style == "cayley" and lines > 2:
        _approach_landau(polygon, rng.randint(3, lines), rng)
    if style == "width":
        masses[:] = [m * (1 - 1j * _tiny(rng, 14)) for m in masses]
    return polygon


def _tiny(rng, digits):
    return 10 ** -rng.uniform(1, digits)


def _near(value, rng):
    return value * (1 + rng.choice([1, -1]) * _tiny(rng, 12))


def _masses(style, lines, rng):
    pool = [rng.uniform(0.1, 3) for _ in range(rng.choice([1, 2, lines]))]
    if style == "integer":
        pool = [0, 0, 1, 1, 2, 4, 9]
    elif style == "hierarchy":
        pool = [1] + [_tiny(rng, 12) for _ in pool]
    elif style == "degenerate":
        pool = [_near(pool[0], rng) for _ in range(lines)]
    elif style == "heavy":
        pool += [0, _tiny(rng, 9)]
    elif style == "infrared":
        pool += [0, 0]
    return [rng.choice(pool) for _ in range(lines)]


def _square(style, first, second, adjacent, rng):
    s = rng.uniform(-12, 12)
    a, b = math.sqrt(first), math.sqrt(second)
    edges = [s, s, 0, _near((a + b) ** 2, rng), _near((a - b) ** 2, rng), _near(first, rng)]
    choices = {
        "integer": [0, 0, 1, 1, 2, 3, 4, 9, -1, -2, first, second],
        "hierarchy": [0, first, second, s, s * _tiny(rng, 12)],
        "threshold": edges,
        "width": edges,
        "degenerate": [0, s, s * _tiny(rng, 14), first],
        "infrared": [0, first, second, s] if adjacent else [s],
        "heavy": [0, s * _tiny(rng, 9), s * 1e-7],
    }
    return rng.choice(choices.get(style, [s]))


def _approach_landau(polygon, size, rng):
    """Moves one invariant close to a zero of the Cayley determinant of the first lines."""

    def determinant(square):
        polygon.squares[0][size - 1] = polygon.squares[size - 1][0] = square
        return np.linalg.det(polygon.cayley()[:size, :size])

    roots = np.roots(np.polyfit([-1, 0, 1], [determinant(s) for s in (-1, 0, 1)], 2))
    real = [float(root.real) for root in roots if abs(root.imag) < 1e-9 and abs(root) < 1e4]
    determinant(_near(rng.choice(real), rng) if real else 1.5)


def agree(a, b, slack=0.0):
    """Asserts that a result and another, or {power: value}, agree within the errors of each power.

    `slack` is a further allowance, over the largest coefficient.
    """
    if isinstance(b, dict):
        values = [b.get(k, 0) for k in range(-2, max(b) + 1)]
        b = replace(a, series=Series(-2, values, []))
        slack = max(slack, 1e-15)
    powers = range(min(a.powers[0], b.powers[0]), min(a.order, b.order) + 1)
    allowance = slack * max(abs(b[k]) for k in powers)
    for k in powers:
        assert abs(a[k] - b[k]) <= a.error[k] + b.error[k] + allowance, (k, a[k], b[k])


def _with_gamma(moments, s, order):
    """Gamma(s + eps) sum_n moments[n] eps^n, as {power: coefficient}."""
    pole = int(s <= 0 and s == int(s))
    factors = range(int(s), 0) if pole else ()

    def regular(e):
        return mpmath.gamma((1 if pole else s) + e) / mpmath.fprod(a + e for a in factors)

    gamma = [complex(c) for c in mpmath.taylor(regular, 0, order + pole)]
    series = np.convolve(gamma, [complex(m) for m in moments])
    return {n - pole: series[n] for n in range(order + pole + 1)}


def simplex_integral(cayley, exponents, s, order, points, bend=0.0):
    """Gamma(s + eps) int prod x_i^exponents[i] (x.Y.x - i0)^(-s - eps) by a product Gauss rule.

    `bend` deforms x to x (1 - i bend (Y x - x.Y.x)), which gives x.Y.x a negative imaginary part.
    """
    size = len(cayley)
    nodes, weights = np.polynomial.legendre.leggauss(points)
    x, weight = np.ones((1, 1)), np.ones(1)
    for _ in range(size - 1):
        rest = np.repeat(x[:, -1], points)
        share = np.tile((nodes + 1) / 2, len(x))
        weight = np.outer(weight, weights / 2).ravel() * rest
        x = np.column_stack(
            [np.repeat(x[:, :-1], points, axis=0), rest * share, rest - rest * share]
        )
    slope = x @ cayley.real
    stretch = 1 - 1j * bend * (slope - np.sum(slope * x, axis=1, keepdims=True))
    jacobian = -1j * bend * x[:, :, None] * (cayley.real - 2 * slope[:, None, :])
    jacobian += stretch[:, :, None] * np.eye(size)
    weight = weight * np.linalg.det(jacobian[:, :-1, :-1] - jacobian[:, :-1, -1:])
    z = x * stretch
    log = np.log(np.sum((z @ cayley) * z, axis=1) * 1j) - 0.5j * np.pi
    values = weight * np.prod(z ** np.array(exponents), axis=1) * np.exp(-s * log)
    moments = [np.sum(values * (-log) ** n) / math.factorial(n) for n in range(order + 2)]
    return _with_gamma(moments, s, order)


def bubble_integral(polygon, dim, order):
    """A bubble with two massive lines, on a path that passes each zero of F on its proper side."""
    with mpmath.workdps(60):
        (m0, m1), s = map(mpmath.mpmathify, polygon.masses), mpmath.mpf(polygon.squares[0][1])
        a, b = polygon.powers
        exponent = a + b - mpmath.mpf(dim) / 2
        linear = m1 - m0 - s
        if s == 0:
            roots = [-m0 / linear] if linear else []
        else:
            roots = [(-linear + r * mpmath.sqrt(linear**2 - 4 * s * m0)) / (2 * s) for r in (1, -1)]
        # The path is a polygon with corners beside the zeros, in steps that grow away from them.
        corners = {mpmath.mpf(0), mpmath.mpf(1)}
        for root in roots:
            gaps = [abs(root), abs(root - 1), *(abs(root - r) for r in roots if r is not root)]
            step = min(gaps) / 8
            while step < 1:
                corners |= {root.real - step, root.real + step}
                step *= 2
            corners.add(root.real)
        if s > 0:
            corners.add(-linear.real / (2 * s))

        def lifted(x):
            slope = 2 * s * x + linear.real
            room = min(x, 1 - x, abs(slope / (2 * s)) if s else 1)
            return x - 0.5j * mpmath.sign(slope) * room * (s > 0)

        path = [lifted(x) for x in sorted(corners) if 0 <= x <= 1]
        rule = mpmath.calculus.quadrature.GaussLegendre(mpmath.mp).get_nodes(-1, 1, 4, 150)
        moments = [0] * (order + 2)
        for start, end in itertools.pairwise(path):
            for node, weight in rule:
                x = start + (end - start) * (node + 1) / 2
                log = mpmath.log(1j * ((s * x + linear) * x + m0)) - 0.5j * mpmath.pi
                term = weight * (end - start) / 2 * (1 - x) ** (a - 1) * x ** (b - 1)
                term *= mpmath.exp(-exponent * log)
                for n in range(order + 2):
                    moments[n] += term
                    term *= -log / (n + 1)
        norm = (-1) ** (a + b) * math.factorial(a - 1) * math.factorial(b - 1)
        return _with_gamma([m / norm for m in moments], float(exponent), order)
