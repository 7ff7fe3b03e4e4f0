"""Integrands that break what the contour assumes, with exact values in the standard convention.

Each is text in k and the vectors of KINEMATICS. `exact` is a function of d/2, or a
number for an integral that converges.
"""

from dataclasses import dataclass
from itertools import pairwise

import mpmath as mp
import numpy as np
from scipy import integrate, special

KINEMATICS = {"p": [1, 0, 0, 0], "v": [0, 1, 0, 0], "q": [1, 1e-12, 0, 0]}
G = mp.gamma


def laurent(function, first, last):
    """The coefficients of a function of eps that is meromorphic within |eps| < 1/100."""
    with mp.workdps(90):
        points = [mp.expjpi(mp.mpf(j) / 8) / 10**5 for j in range(16)]
        values = [function(eps) for eps in points]
        return {
            k: complex(sum(v / eps**k for v, eps in zip(values, points, strict=True)) / 16)
            for k in range(first, last + 1)
        }


def tadpole(h, m2, power=1, rank=0):
    """Of (k^2)^rank / (k^2 + m2)^power."""
    m2, power, rank = mp.mpmathify(m2), mp.mpf(power), mp.mpf(rank)
    return m2 ** (h + rank - power) * G(h + rank) * G(power - rank - h) / (G(h) * G(power))


def two_masses(h, a, b):
    """Of 1 / ((k^2 + a) (k^2 + b))."""
    return (tadpole(h, a) - tadpole(h, b)) / (mp.mpmathify(b) - a)


def massless(h, p2, a=1, b=1):
    above = G(h - a) * G(h - b) * G(a + b - h)
    return mp.mpf(p2) ** (h - a - b) * above / (G(a) * G(b) * G(2 * h - a - b))


def radial(function, *breaks):
    """Of a function of t = k^2."""
    points = [0, *breaks, np.inf]
    options = {"epsabs": 1e-14, "epsrel": 1e-11, "limit": 500}
    return sum(
        integrate.quad(lambda t: t * function(t), *ab, **options)[0] for ab in pairwise(points)
    )


def line_average(t, m2):
    """Of 1 / ((k+p)^2 + m2) over the directions of k."""
    a = t + 1 + m2
    return 2 / (a + np.sqrt((t - 1) ** 2 + m2 * (2 * t + 2 + m2)))


def around(centre, width):
    return sorted(
        centre + sign * width * 3.0**n
        for sign in (1, -1)
        for n in range(30)
        if width * 3**n < centre
    )


@dataclass(frozen=True)
class Hostile:
    text: str
    exact: object = None  # None: it has no value, or a double pole
    must_work: bool = True

    def __str__(self):
        return self.text

    def expect(self):
        if callable(self.exact):
            return laurent(lambda eps: self.exact(2 - eps), -1, 0)
        return {0: complex(self.exact)}


def sheet(width):
    """Of 1 / (((k.v - 1)^2 + width^2) (k^2 + 1)^3), from the three other directions."""

    def profile(x):
        return (x * x + 1) ** -1.5 / ((x - 1) ** 2 + width**2) / 4

    points = [-np.inf, *around(1, width), np.inf]
    return sum(integrate.quad(profile, *ab, epsrel=1e-12)[0] for ab in pairwise(points))


LOGARITHMS = [
    Hostile("log(k^2+2)/(k^2+2)^3", lambda h: -mp.diff(lambda a: tadpole(h, 2, a), 3)),
    Hostile(
        "log(k^2)/((k+p)^2+1)/(k^2+1)^2",
        radial(lambda t: np.log(t) * line_average(t, 1) / (t + 1) ** 2, 1, 9),
    ),
    Hostile("log((k^2+2)/(k^2+1))", lambda h: G(-h) * (1 - 2**h)),
    Hostile("log(1+1/k^2)", lambda h: -G(-h)),
    Hostile("log(k^2+2)/(k^2+2)^2"),
    Hostile("log(k^2)/(k^2)^2/(k^2+1)"),
    Hostile("log(k^2+2)", lambda h: -G(-h) * 2**h, must_work=False),
    Hostile("1/(k^2+2)^2 + 1e-9*log(k^2+2)/(k^2+2)^2"),
    Hostile("1/((k^2+2)^2*log(k^2+2))"),
]
BRANCH_POINTS = [
    Hostile("(k^2+2)^(-1/3)", lambda h: tadpole(h, 2, mp.mpf(1) / 3)),
    Hostile("(k^2)^0.1/(k^2+2)^2", lambda h: tadpole(h, 2, 2, 0.1)),
    Hostile("((k+p)^2+2)^(-2.01)", lambda h: tadpole(h, 2, 2.01)),
    Hostile("(k^2+2-3j)^(-1/2)", lambda h: tadpole(h, 2 - 3j, 0.5)),
    Hostile("(k^2-2-1j)^(-3/2)", lambda h: tadpole(h, -2 - 1j, 1.5)),
    Hostile(
        "(k^2+2)^(-1/3) + (k^2+2)^(-0.77)",
        lambda h: tadpole(h, 2, mp.mpf(1) / 3) + tadpole(h, 2, 0.77),
    ),
    Hostile("1/(sqrt(k^2+2) + sqrt(k^2+1))", lambda h: tadpole(h, 2, -0.5) - tadpole(h, 1, -0.5)),
    Hostile("1/(sqrt(k^2+2) - sqrt(k^2+1))", lambda h: tadpole(h, 2, -0.5) + tadpole(h, 1, -0.5)),
    Hostile("sqrt((k^2+2)^2)/(k^2+2)^3", lambda h: tadpole(h, 2, 2)),
    Hostile("sqrt((k^2)^2+1)/((k^2)^2+1)", lambda h: mp.beta(h / 2, (1 - h) / 2) / (2 * G(h))),
    Hostile("1/(sqrt(k^2)+2)^3", lambda h: 2 * 2 ** (2 * h - 3) * mp.beta(2 * h, 3 - 2 * h) / G(h)),
    Hostile(
        "((k+p)^2)^(-0.3)*(k^2)^(-1.7)", lambda h: massless(h, 1, mp.mpf(3) / 10, mp.mpf(17) / 10)
    ),
    Hostile(
        "sqrt((k.v)^2)/(k^2+1)^3",
        lambda h: tadpole(h, 1, 3, 0.5) * G(h) / G(h + 0.5) / G(0.5),
        must_work=False,
    ),
    Hostile(
        "sqrt(k^2-1)/(k^2+1)^4",
        radial(lambda t: abs(t - 1) ** 0.5 * (t > 1) / (t + 1) ** 4, 1)
        + 1j * radial(lambda t: abs(t - 1) ** 0.5 * (t < 1) / (t + 1) ** 4, 1),
        must_work=False,
    ),
]
ADMIXTURES = [
    Hostile("1/(k^2+1)^3 + 1e-7/(k^2+1)", lambda h: tadpole(h, 1, 3) + 1e-7 * tadpole(h, 1)),
    Hostile(
        "(1 + 1e-7*(k^2)^3)/(k^2+1)^3", lambda h: tadpole(h, 1, 3) + 1e-7 * tadpole(h, 1, 3, 3)
    ),
    Hostile(
        "(1 + 1e-7/(k^2)^3)/(k^2+1)^3", lambda h: tadpole(h, 1, 3) + 1e-7 * tadpole(h, 1, 3, -3)
    ),
    Hostile(
        "1/(k^2+1)^2 + 1e-7*(k^2+1)^(-1.5)", lambda h: tadpole(h, 1, 2) + 1e-7 * tadpole(h, 1, 1.5)
    ),
    Hostile("exp(-k^2) + 1e-7/(k^2+1)^2", lambda h: 1 + 1e-7 * tadpole(h, 1, 2)),
    Hostile("1/(k^2+1)/(1 + 1e-12*k^2)", lambda h: 1e12 * two_masses(h, 1, 1e12)),
    Hostile("1/(k^2 + 1 + 1e-12*(k^2)^2 + 1e-12*k^2)", lambda h: 1e12 * two_masses(h, 1, 1e12)),
    Hostile(
        "1/((k^2)^2 + 1e-12*k^2)/(k^2+1)",
        lambda h: (tadpole(h, 1e-12, 1, -1) - tadpole(h, 1, 1, -1)) / (1 - mp.mpf(1e-12)),
    ),
    Hostile("exp(-1e-12*k^2)/(k^2+1)^2", lambda h: mp.hyperu(h, h - 1, 1e-12)),
    Hostile("1/(k^2+1)^3 + 1e-9*exp(k^2)"),
]
CLOSE_CENTRES = [
    Hostile("1/(k^2*(k+p)^2*(k+q)^2)", 2 + np.log(1e24)),
    Hostile("1/((k+128*p)^2*(k+128.0625*p+0.0625*v)^2)", lambda h: massless(h, 1 / 128)),
    Hostile("1/((k+p)^2*(k+p+1e-9*v)^2)", lambda h: massless(h, 1e-18)),
    Hostile("1/((k^2)^2*(k+1e-9*v)^2)", lambda h: massless(h, 1e-18, 2, 1)),
    Hostile("1/((k^2+1)*((k+1e-9*v)^2+1))", lambda h: tadpole(h, 1, 2)),
    Hostile("1/(k^2*(k+1e-7*v)^2*(k+p)^2)", 2 + np.log(1e14)),
    Hostile("1/((k^2+1e-20)*((k+p)^2+1e-20))", lambda h: massless(h, 1)),
    Hostile("1/((k^2+1)*(k^2+1+1e-11))", lambda h: two_masses(h, 1, 1 + 1e-11)),
]
HIGH_POWERS = [
    Hostile(
        "(k.p)^60/(k^2+1)", lambda h: tadpole(h, 1, 1, 30) * G(h) * G(30.5) / G(h + 30) / G(0.5)
    ),
    Hostile("1/((k^2)^30*(k^2+1))", lambda h: tadpole(h, 1, 1, -30)),
    Hostile("1/((k^2)^20*(k+p)^2)", lambda h: massless(h, 1, 20, 1), must_work=False),
    Hostile("1/((k+p)^2+1)^100", lambda h: tadpole(h, 1, 100)),
]


def lifshitz(h, n):
    """Of 1 / (k0^2 + (the rest of k)^4 + 1)^n."""
    rest = h - 0.5
    return G(rest / 2) * G(n - 0.5 - rest / 2) / (2 * G(n) * G(rest))


PEAKS = [
    Hostile("((k.v)^2 + (k^2 - (k.v)^2)^2 + 1)^-2.5", lambda h: lifshitz(h, 2.5), must_work=False),
    Hostile("((k.v)^2 + (k^2 - (k.v)^2)^2 + 1)^-4", lambda h: lifshitz(h, 4)),
    Hostile(
        "exp(-k^2)*(1 + (1 + 300*(k.v)^2)^-20)",
        1
        + integrate.quad(lambda x: 2 * np.exp(-x * x) * (1 + 300 * x * x) ** -20.0, 0, 1)[0]
        / np.sqrt(np.pi),
        must_work=False,
    ),
    Hostile(
        "(1 + exp(-1e3*(k.v)^2))/(k^2+1)^5",
        1 / 12
        + 5
        / 64
        * integrate.quad(lambda x: 2 * np.exp(-1e3 * x * x) * (1 + x * x) ** -3.5, 0, 1)[0],
        must_work=False,
    ),
    Hostile("exp(-k^2 - 100*(k.v)^2)", 101**-0.5),
    Hostile(
        "exp(-k^2)*(1 + exp(-1e4*(k^2-1)^2))",
        1 + radial(lambda t: np.exp(-t - 1e4 * (t - 1) ** 2), 0.9, 1.1),
    ),
    Hostile("1/((k^2-1)^2 + 1e-8)", lambda h: two_masses(h, -1 + 1e-4j, -1 - 1e-4j)),
    Hostile("1/(k^2 - 1 - 1e-6j)", lambda h: tadpole(h, -1 - 1e-6j)),
    Hostile(
        "1/((k^2 - 1 - 1e-3j)*((k+p)^2+1))/(k^2+1)",
        radial(lambda t: (line_average(t, 1) / (t + 1) / (t - 1 - 1e-3j)).real, *around(1, 1e-3))
        + 1j
        * radial(lambda t: (line_average(t, 1) / (t + 1) / (t - 1 - 1e-3j)).imag, *around(1, 1e-3)),
    ),
    Hostile(
        "exp(-1e6*k^2)/((k+p)^2+1)",
        1e-12 * radial(lambda t: np.exp(-t) * line_average(t / 1e6, 1), 1),
    ),
    Hostile("1/(k^2+1)^3 + 1e12*exp(-1e6*(k+p)^2)", 1.5),
    Hostile("(1 + 1e12*exp(-1e6*k^2))/((k+p)^2+1)^3", 0.5 + 0.125),
    Hostile("exp(-1e6*(k^2-4)^2)", 4e-3 * np.sqrt(np.pi)),
    Hostile("(1 + 1e3*exp(-1e8*(k^2-4)^2))/(k^2+1)^3", 0.5 + 0.4 * np.sqrt(np.pi) / 125),
    Hostile("exp(-k^2 - 1e6*(k.v)^2)", (1 + 1e6) ** -0.5, must_work=False),
    Hostile(
        "exp(-k^2)*(1 + 1e3*exp(-1e6*(k.v-1)^2))",
        1 + 1e3 * (1 + 1e6) ** -0.5 * np.exp(-1e6 / (1 + 1e6)),
        must_work=False,
    ),
    Hostile("1/((k.v-1)^2 + 1e-6)/(k^2+1)^3", sheet(1e-3), must_work=False),
    Hostile(
        "1/(k^2 + 1e6*(k.v)^2 + 1)", lambda h: tadpole(h, 1) / mp.sqrt(1 + 1e6), must_work=False
    ),
    Hostile(
        "1/(k^2 - 0.999*(k.v)^2 + 1)",
        lambda h: tadpole(h, 1) / mp.sqrt(1 - mp.mpf(0.999)),
        must_work=False,
    ),
    Hostile("1/(k^2 + 2*k.p + 1 + (k.v)^2 + 1e-8)^3", 0.5e8 / np.sqrt(2), must_work=False),
    Hostile("exp(-k^2 + 30*k.v)", np.exp(225), must_work=False),
    Hostile("exp(-k^2 + 3j*k.v)", np.exp(-2.25)),
    Hostile("exp(2j*k.v)/(k^2+1)", 2 * special.k1(2), must_work=False),
    Hostile("exp(-(0.01+1j)*k^2)", (0.01 + 1j) ** -2, must_work=False),
    Hostile("1/(exp(sqrt(k^2)) - 1)/sqrt(k^2)", 4 * special.zeta(3)),
    Hostile(
        "1/(exp(30*(sqrt(k^2) - 2)) + 1)", radial(lambda t: special.expit(30 * (2 - t**0.5)), 4, 20)
    ),
]
POLES = [
    Hostile("1/(k^2 - 1)"),
    Hostile("1/((k^2)^2 - 1)"),
    Hostile("1/((k^2 - 1)^2*(k^2 + 1))"),
    Hostile("1/(k.v*(k^2 + 1))"),
    Hostile("1/((k.v)^2*(k^2 + 1))"),
    Hostile("1/(k^2 - 2*(k.v)^2 + 1)^3"),
    Hostile("1/((k^2)^2 - 2*k^2 + 1)"),
    Hostile("1/(1 - 1e-12*(k^2)^2 + k^2)^3"),
    Hostile("1/(exp(k^2) - 2)"),
]
TEXTS = LOGARITHMS + BRANCH_POINTS + ADMIXTURES + CLOSE_CENTRES + HIGH_POWERS + PEAKS + POLES
