"""The scalar functions and the tensor coefficients."""

import itertools
import math

import numpy as np
import pytest

import dimreg
from polygons import agree, simplex_integral
from reference import assert_series

METRIC = np.diag([1.0, -1, -1, -1])
MOMENTA = np.array([[4, 0.3, 1, 0], [-1, 0.2, 0.5, 2], [0.4, 1, -1, 0.3], [-2, 0.1, 0.7, -0.6]])
MASSES = [1, 1.4 - 0.3j, 0.6, 2.2, 0.9]
SCALAR = [dimreg.A0, dimreg.B0, dimreg.C0, dimreg.D0, dimreg.E0]
ONE = [dimreg.A0i, dimreg.B0i, dimreg.C0i, dimreg.D0i, dimreg.E0i]
ALL = [dimreg.Aget, dimreg.Bget, dimreg.Cget, dimreg.Dget, dimreg.Eget]


def dot(u, v):
    return u @ METRIC @ v


def arguments(lines):
    p = [*MOMENTA[: lines - 1], -sum(MOMENTA[: lines - 1])]
    invariants = {
        1: list,
        2: lambda: [p[0]],
        3: lambda: [p[0], p[1], p[0] + p[1]],
        4: lambda: [*p, p[0] + p[1], p[1] + p[2]],
        5: lambda: [*p, p[0] + p[1], p[1] + p[2], p[2] + p[3], p[3] + p[4], p[4] + p[0]],
    }[lines]()
    return [dot(v, v) for v in invariants] + MASSES[:lines]


@pytest.mark.parametrize("rank", range(5))
@pytest.mark.parametrize("lines", range(1, 6))
def test_coefficients_rebuild_the_tensor_integral(lines, rank):
    n = np.array([0.8, -0.5, 0.3, 1.1])
    shifts = np.cumsum([np.zeros(4), *MOMENTA], axis=0)[:lines]
    kinematics = {"n": n} | {f"q{i}": q for i, q in enumerate(shifts)}
    kinematics |= {f"m{i}": MASSES[i] for i in range(lines)}
    denominator = "*".join(f"((k+q{i})^2-m{i})" for i in range(lines))
    direct = dimreg.integrate(
        f"(k.n)^{rank}/({denominator})", kinematics, metric="minkowski", order=1
    )

    coefficients = ALL[lines - 1](*arguments(lines), order=1)
    total = 0 * direct
    for pairs in range(rank // 2 + 1):
        ways = math.comb(rank, 2 * pairs) * math.prod(range(1, 2 * pairs, 2))
        for indices in itertools.product(range(1, lines), repeat=rank - 2 * pairs):
            name = "00" * pairs + "".join(map(str, sorted(indices))) or "0"
            weight = ways * dot(n, n) ** pairs * math.prod(dot(n, shifts[i]) for i in indices)
            total += weight * coefficients["abcde"[lines - 1] * 2 + name]
    agree(total, direct, slack=1e-12)


@pytest.mark.parametrize("lines", range(1, 6))
def test_the_three_ways_to_ask_agree(lines):
    at, prefix = arguments(lines), "abcde"[lines - 1] * 2
    everything = ALL[lines - 1](*at)
    agree(SCALAR[lines - 1](*at), everything[prefix + "0"])
    for name in (prefix + "00", prefix[0].upper() + "00", "00"):
        agree(ONE[lines - 1](name, *at), everything[prefix + "00"])


def test_coefficients_of_a_box_against_feynman_parameters():
    p1, p2, p3, p4, s, t, masses = 0.3, -1, 0.5, -2, 1, -3, np.array([1, 2, 3, 4])
    squares = np.array([[0, p1, s, p4], [p1, 0, p2, t], [s, p2, 0, p3], [p4, t, p3, 0]])
    cayley = (masses[:, None] + masses - squares) / 2
    d = dimreg.Dget(p1, p2, p3, p4, s, t, *masses, order=2, convention="standard")
    assert len(d) == 46
    agree(-d["dd123"], simplex_integral(cayley, [0, 1, 1, 1], 2, 2, 24), 1e-12)
    agree(2 * d["dd003"], simplex_integral(cayley, [0, 0, 0, 1], 1, 2, 24), 1e-12)
    agree(4 * d["dd0000"], simplex_integral(cayley, [0, 0, 0, 0], 0, 2, 24), 1e-12)


@pytest.mark.parametrize("lepton", [0.000511, 0.10566])
def test_a_radiative_decay_through_a_heavy_line_needs_no_slow_precision(lepton):
    light, heavy = lepton**2, np.array([0, 80.4, 80.4]) ** 2
    c = dimreg.Cget(
        light, 0, 0, *heavy, order=1, convention="standard", rtol=1e-12, max_evaluations=300_000
    )
    squares = np.array([[0, light, 0], [light, 0, 0], [0, 0, 0]])
    cayley = (heavy[:, None] + heavy - squares) / 2
    agree(-c["cc1122"], simplex_integral(cayley, [0, 2, 2], 1, 1, 60), 1e-13)
    agree(c["cc112"], simplex_integral(cayley, [0, 2, 1], 1, 1, 120), 1e-13)


def test_closed_forms():
    assert_series(dimreg.A0(3, mu=2), {-1: 3, 0: 3 * (1 - math.log(3 / 4))}, 1e-14)
    assert_series(dimreg.A00(1), {-1: 1 / 4, 0: 3 / 8}, 1e-14)
    assert_series(dimreg.B0(1, 0, 0), {-1: 1, 0: 2 + 1j * math.pi}, 1e-14)
    assert_series(dimreg.B1(1, 0, 1), {-1: -1 / 2, 0: -1 / 2}, 1e-14)
    assert_series(dimreg.B11(0, 1, 1), {-1: 1 / 3, 0: 0}, 1e-14)
    assert_series(dimreg.B111(0, 1, 1), {-1: -1 / 4, 0: 0}, 1e-14)
    assert_series(dimreg.B00(0, 1, 1), {-1: 1 / 2, 0: 1 / 2}, 1e-14)
    assert_series(dimreg.B001(0, 1, 1), {-1: -1 / 4, 0: -1 / 4}, 1e-14)
    assert_series(dimreg.DB0(0, 2, 2), {0: 1 / 12}, 1e-14)
    assert_series(dimreg.DB0(1, 0, 1), {-1: -1 / 2, 0: -1}, 1e-14)
    assert_series(dimreg.C0(0, 0, 0, 2, 2, 2), {0: -1 / 4}, 1e-14)
    assert_series(dimreg.C0(0, 0, -1, 0, 0, 0, convention="rgamma", order=3), {-2: -1, 3: 0}, 1e-13)
    assert_series(dimreg.D0(*[0] * 6, *[1] * 4), {0: 1 / 6}, 1e-14)
    assert_series(dimreg.E0(*[0] * 10, *[1] * 5), {0: -1 / 12}, 1e-14)


@pytest.mark.parametrize("name", ["B0", "B1", "B00", "B11", "B001", "B111"])
@pytest.mark.parametrize("p", [-2, 0, 9])
def test_derivatives_against_differences(name, p):
    step = 2.0**-14
    above, below = (getattr(dimreg, name)(p + x, 1, 2, order=1) for x in (step, -step))
    derivative = getattr(dimreg, "D" + name)(p, 1, 2, order=1)
    agree((above - below) / (2 * step), derivative, slack=1e-8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dimreg.C0i("cc3", 1, 2, 3, 1, 1, 1), "cannot exceed 2"),
        (lambda: dimreg.C0i("cc01", 1, 2, 3, 1, 1, 1), "pairs"),
        (lambda: dimreg.C0i("dd0", 1, 2, 3, 1, 1, 1), "C0i takes"),
        (lambda: dimreg.B0i("bbx", 1, 2, 3), "names no coefficient"),
        (lambda: dimreg.Cget(1, 2, 3), "3 invariants and 3 squared masses"),
        (lambda: dimreg.Bget(1, 2, 3, rank=13), "rank"),
        (lambda: dimreg.B0(math.nan, 1, 1), "argument 1"),
        (lambda: dimreg.B0(1, "m", 1), "argument 2"),
        (lambda: dimreg.B0(1, 1 + 0.1j, 1), "positive imaginary part"),
        (lambda: dimreg.B0(5 - 0.1j, 1, 1), "physical sheet"),
        (lambda: dimreg.A0(1, metric="euclidean"), "unknown option"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(dimreg.InputError, match=cause):
        call()
