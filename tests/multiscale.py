"""Seeded one-loop integrals with scale ratios up to 1e40, and their values in closed form.

The values are Feynman-parameter integrals, reduced to dilogarithms by Stokes' theorem. They hold
for any real invariants and any masses with Im m^2 <= 0, if there is no infrared divergence.

    python tests/multiscale.py 0 1000    # prints the failures among these seeds
"""

import itertools
import math
import random
import sys
import warnings
from dataclasses import dataclass
from functools import cache

import mpmath
from mpmath import log, mp, mpc, mpf

import dimreg

# The two lines that each invariant lies between, in the order of the arguments of B0, C0 and D0.
PAIRS = {
    2: [(0, 1)],
    3: [(0, 1), (1, 2), (0, 2)],
    4: [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2), (1, 3)],
}
RTOL = 1e-8


def _legs(first, last):
    return [f"p{i + 1}" for i in range(first, last)]


def invariant(first, last):
    """The name of the squared momentum between two lines."""
    legs = _legs(first, last)
    return f"({'+'.join(legs)})^2" if len(legs) > 1 else f"{legs[0]}^2"


@dataclass(frozen=True)
class Point:
    """The lines (k + p1 + ... + pi)^2 - masses[i], with the invariants in the order of PAIRS."""

    squares: tuple
    masses: tuple
    rank: int = 0  # 1 and 2 turn B0 into B1 and B11

    def __str__(self):
        return f"{self.name}{self.squares + self.masses}"

    @property
    def name(self):
        return "BCD"[len(self.masses) - 2] + ("1" * self.rank or "0")

    @property
    def between(self):
        return dict(zip(PAIRS[len(self.masses)], self.squares, strict=True))

    @property
    def infrared(self):
        """Whether there is a soft or a collinear divergence, or no scale at all."""
        shells = [0] * len(self.masses)
        for (i, j), square in self.between.items():
            if square == self.masses[i] == self.masses[j] == 0:
                return True
            shells[i] += self.masses[i] == 0 and square == self.masses[j]
            shells[j] += self.masses[j] == 0 and square == self.masses[i]
        return max(shells) > 1

    def without(self, line):
        kept = [i for i in range(len(self.masses)) if i != line]
        squares = tuple(self.between[kept[i], kept[j]] for i, j in PAIRS[len(kept)])
        return Point(squares, tuple(self.masses[i] for i in kept))

    def line_in_products(self, line):
        """The line with its square multiplied out, apart from the invariant."""
        terms = [*(f"2*k.{leg}" for leg in _legs(0, line)), invariant(0, line)] if line else []
        return " + ".join(["k^2", *terms]) + f" - m{line}"

    def by_function(self):
        return _quietly(getattr(dimreg, self.name), *self.squares, *self.masses)

    def by_text(self, numerator="1"):
        """The scalar integral, whatever the rank, with this numerator."""
        lines = [f"(({'+'.join(['k', *_legs(0, i)])})^2 - m{i})" for i in range(len(self.masses))]
        kinematics = {invariant(*pair): square for pair, square in self.between.items()}
        kinematics |= {f"m{i}": mass for i, mass in enumerate(self.masses)}
        text = f"({numerator})/({' * '.join(lines)})"
        return _quietly(dimreg.integrate, text, kinematics, metric="minkowski")


def _quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
        return function(*arguments, order=0, rtol=RTOL, **options)


def draw(seed):
    """A bubble, a triangle or a box with two to four scales and no infrared divergence."""
    rng = random.Random(f"multiscale {seed}")
    lines = (2, 3, 4, 3, 4)[seed % 5]
    rank = seed // 5 % 3 if lines == 2 else 0
    span = rng.choice([rng.uniform(4, 40), rng.uniform(16, 40), 40])
    lowest = rng.uniform(-span, 0)
    steps = [0, span, *(rng.uniform(0, span) for _ in range(rng.randint(0, 2)))]
    scales = [10 ** (lowest + step) for step in steps]
    widths, timelike = rng.choice([0, 0, 0.6]), rng.choice([0, 0.5, 0.8])

    def size():
        return rng.choice(scales) * rng.uniform(0.5, 2)

    def mass(others):
        kind = rng.random()
        if kind < 0.2:
            return 0.0
        if kind < 0.45 and others:
            return rng.choice(others)
        return size() * (1 - 1j * 10 ** -rng.uniform(0, 6) if rng.random() < widths else 1)

    def square(neighbours):
        kind = rng.random()
        if kind < 0.15:
            return 0.0
        if kind < 0.35 and timelike:
            return rng.choice(neighbours).real
        return size() * (4 if rng.random() < timelike else -1)

    while True:
        masses = []
        for _ in range(lines):
            masses.append(mass(masses))
        squares = [square([masses[i], masses[j]]) for i, j in PAIRS[lines]]
        point = Point(tuple(squares), tuple(masses), rank)
        if not point.infrared and _decades(point) > span - 2:
            return point


def _sizes(point):
    return [abs(value) for value in point.squares + point.masses if value]


def _decades(point):
    return math.log10(max(_sizes(point)) / min(_sizes(point)))


@cache
def reference(point):
    """{power of eps: coefficient} through eps^0, at mu = 1.

    Every argument is moved by a tiny random amount, the masses into the lower half plane. That is
    the i0, and it lifts every degeneracy. The shift shrinks and the precision grows until two
    values agree, which at a singular point they never do.
    """
    last = None
    for extra in (22, 30, 60, 100, 160):
        depth = round(_decades(point)) + extra
        with mp.workdps(3 * depth + extra):
            try:
                value = _finite_part(point, mpf(10) ** -depth * max(_sizes(point)))
            except ZeroDivisionError:
                value = None
            if value and last and abs(value - last) < 1e-17 * abs(value):
                pole = (-1) ** point.rank / (point.rank + 1) if len(point.masses) == 2 else 0
                return {-2: 0, -1: pole, 0: complex(value)}
        last = value
    raise ArithmeticError(f"no two precisions agree on {point}")


def _finite_part(point, shift):
    rng = random.Random(mp.prec)
    masses = [m + shift * mpc(rng.uniform(1, 2), -rng.uniform(1, 2)) for m in point.masses]
    lines = range(len(masses))
    squares = [[0 for _ in lines] for _ in lines]
    for (i, j), square in point.between.items():
        squares[i][j] = squares[j][i] = square + shift * rng.uniform(-2, -1)
    y = [[(masses[i] + masses[j] - squares[i][j]) / 2 for j in lines] for i in lines]
    if len(masses) == 2:
        return _bubble(y, point.rank)
    return -_triangle(y, [mpf(1)] * 3) if len(masses) == 3 else _box(y, squares)


def _dot(a, b):
    return mpmath.fdot(a, b)


def _cross(a, b):
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def _form(y, a, b):
    return _dot(a, [_dot(row, b) for row in y])


def _roots(a, b, c):
    """The zeros of a + 2 b t + c t^2."""
    root = mpmath.sqrt(b * b - a * c)
    larger = max(-b + root, -b - root, key=abs)
    return larger / c, a / larger


def _segment_roots(start, mixed, end):
    """The zeros of start (1 - t)^2 + 2 mixed t (1 - t) + end t^2."""
    return _roots(start, mixed - start, start - 2 * mixed + end)


def _zero(linear):
    """The real point, with coordinates of sum 1, at which a complex linear form vanishes.

    None if it lies outside the triangle.
    """
    x = _cross([c.real for c in linear], [c.imag for c in linear])
    return [c / sum(x) for c in x] if min(x) > 0 or max(x) < 0 else None


def _bubble(y, rank):
    """-int (-t)^rank log(x.y.x) dt, with x = (1 - t, t)."""
    total = log(y[0][0])
    for r in _segment_roots(y[0][0], y[0][1], y[1][1]):
        total += (1 - r ** (rank + 1)) * log(1 - 1 / r)
        total -= sum(r ** (rank - j) / (j + 1) for j in range(rank + 1))
    return -((-1) ** rank) * total / (rank + 1)


def _triangle(y, linear):
    """int d^2x / (L Q) over the simplex, with L = linear.x and Q = x.y.x in the lower half plane.

    With Q = c L^2 + l1 l2 for linear forms l1 and l2, the integrand is the exterior derivative of
    log(Q / (c L^2)) dlog(l2 / l1) / (2 det(L, l1, l2)). Besides the edges, the boundary consists
    of circles around the zeros of l1 and l2, and of a cut from the zero of L to the first corner.
    """
    adjugate = [_cross(y[i - 2], y[i - 1]) for i in range(3)]
    pole = [_dot(row, linear) for row in adjugate]
    c = _dot(y[0], adjugate[0]) / _dot(pole, linear)
    m00, m01, m11 = (y[i][j] - c * linear[i] * linear[j] for i, j in [(0, 0), (0, 1), (1, 1)])
    l1, l2 = ([1, a, -(pole[0] + a * pole[1]) / pole[2]] for a in _roots(m11, -m01, m00))

    edges = [(0, 1), (1, 2), (2, 0)]
    # log(L / L(first corner)) along the boundary, which ends on 2 pi i times a winding number.
    logs = [0, *itertools.accumulate(log(linear[j] / linear[i]) for i, j in edges)]
    centre = _zero(linear)
    factors = []
    for i, j in edges:
        powers = [(r, 1) for r in _segment_roots(y[i][i], y[i][j], y[j][j])]
        if linear[i] != linear[j]:
            powers.append((linear[i] / (linear[i] - linear[j]), -2))
        factors.append([(r, power, log(1 - 1 / r)) for r, power in powers])

    def around(form):
        total = winding = 0
        for (i, j), roots in zip(edges, factors, strict=True):
            step, zero = log(form[j] / form[i]), form[i] / (form[i] - form[j])
            winding += step
            total += (log(y[i][i]) - 2 * logs[i]) * step
            total += sum(power * _edge(r, zero, end, step) for r, power, end in roots)
        if centre:
            total += 2 * logs[3] * log(form[0] / _dot(form, centre))
        if x := _zero(form):
            log_l = log(_dot(linear, x) / linear[0])
            if centre and log_l.imag * logs[3].imag < 0:
                log_l += logs[3]
            total -= (log(_form(y, x, x)) - 2 * log_l) * winding
        return total

    return (around(l2) - around(l1)) / (2 * m00 * _dot(linear, _cross(l1, l2)))


def _box(y, squares):
    """int d^3x / F^2 over the simplex, with F = x.y.x.

    F is linear along a light-like direction v, so 1 / F^2 is the derivative of -1 / (2 L F) along
    v, with L = v.y.x. That leaves the faces and, if v is complex, the segment on which L vanishes.
    """
    t = _roots(squares[0][1], (squares[0][1] + squares[0][2] - squares[1][2]) / 2, squares[0][2])[0]
    v = [-1 - t, 1, t, 0]
    linear = [_dot(row, v) for row in y]
    total, ends = 0, []
    for k in range(4):
        face = [i for i in range(4) if i != k]
        on_face = [linear[i] for i in face]
        if v[k]:
            total += v[k] * _triangle([[y[i][j] for j in face] for i in face], on_face) / 2
        if x := _zero(on_face):
            jacobian = sum(_cross([c.real for c in on_face], [c.imag for c in on_face]))
            ends.append(([*x[:k], 0, *x[k:]], k, abs(jacobian)))
    if len(ends) == 2:
        (a, k, jacobian), (b, _, _) = ends
        start = _form(y, a, a)
        r1, r2 = _segment_roots(start, _form(y, a, b), _form(y, b, b))
        along = (log(1 - 1 / r1) - log(1 - 1 / r2)) * r1 * r2 / ((r1 - r2) * start)
        total += mp.pi / 2 * _dot(v, [c.conjugate() for c in linear]) * b[k] / jacobian * along
    return total


def _edge(root, pole, end, step):
    """int_0^1 log(1 - t/root) / (t - pole) dt, given log(1 - 1/root) and log(1 - 1/pole)."""
    z0, z1 = pole / (pole - root), (pole - 1) / (pole - root)
    log0, log1 = log(root / (root - pole)), log((root - 1) / (root - pole))
    total = _dilog(z0, log0) - _dilog(z1, log1) - log0 * step
    jump = end - log1 + log0  # 0, or 2 pi i where the path from z0 to z1 crosses the cut
    return total + jump * log(z1) if abs(jump.imag) > 1 else total


def _dilog(z, log_rest):
    """Li2(z), given log(1 - z). mpmath's polylog is too slow near the unit circle."""
    if z.real <= 0.5 and abs(z) <= 1:
        return _bernoulli_series(-log_rest)
    if abs(1 - z) <= 1:
        log_z = log(z)
        return mp.pi**2 / 6 - log_z * log_rest - _bernoulli_series(-log_z)
    log_minus = log(-z)
    return -(mp.pi**2) / 6 - log_minus**2 / 2 - _bernoulli_series(log_minus - log_rest)


def _bernoulli_series(u):
    """Li2(1 - exp(-u)), by Horner's rule in fixed point."""
    bits = mp.prec
    w = mpc(u / (2 * mp.pi)) ** 2
    re, im = int(mpmath.ldexp(w.real, bits)), int(mpmath.ldexp(w.imag, bits))
    gain = bits - math.log2(re * re + im * im + 1) / 2
    width = 1 << bits.bit_length()
    a = b = 0
    for n in range(int(bits / gain) + 1, 0, -1):
        a += _coefficient(n, width) >> (width - bits)
        a, b = (a * re - b * im) >> bits, (a * im + b * re) >> bits
    return u * (1 - u / 4 + mpc(mpmath.ldexp(a, -bits), mpmath.ldexp(b, -bits)))


@cache
def _coefficient(n, bits):
    with mp.workprec(bits):
        numerator, denominator = _bernoulli(2 * n)
        value = numerator * (2 * mp.pi) ** (2 * n) / (denominator * math.factorial(2 * n + 1))
        return int(mpmath.ldexp(value, bits))


_bernoulli = cache(mpmath.bernfrac)


def misses(result, expect):
    """The coefficients that lie further from `expect` than ten times their own error, in words."""
    return [
        f"eps^{k} is {result[k]} +- {result.error[k]:.1e}, not {value}"
        for k, value in expect.items()
        if not abs(result[k] - value) <= 10 * result.error[k] + 2e-16 * abs(value)
    ]


def _by_function(point):
    return point.by_function(), reference(point)


def _by_text(point):
    return point.by_text(), reference(Point(point.squares, point.masses))


ROUTES = {"function": _by_function, "text": _by_text}


@cache
def outcome(seed, route):
    """The misses of one of ROUTES at a seeded point, and whether it converged."""
    result, expect = ROUTES[route](draw(seed))
    return misses(result, expect), result.converged


def sweep(seeds):
    """Yields a line for each result that is wrong, refused or not converged."""
    for seed, route in itertools.product(seeds, ROUTES):
        try:
            wrong, converged = outcome(seed, route)
        except dimreg.InputError as refusal:
            yield f"refused: seed {seed}, {route}, {draw(seed)}: {refusal}"
            continue
        if wrong or not converged:
            verdict = "wrong" if wrong else "unconverged"
            yield f"{verdict}: seed {seed}, {route}, {draw(seed)}: {'; '.join(wrong)}"


if __name__ == "__main__":
    for failure in sweep(range(*map(int, sys.argv[1:]))):
        print(failure, flush=True)
