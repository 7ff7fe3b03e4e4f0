"""The flow against reference cases, quadrature, Methods A and B, and identities."""

import math
import random
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import dimreg
from polygons import STYLES, Polygon, agree, bubble_integral, draw, simplex_integral
from reference import assert_series, cases


@pytest.mark.parametrize("case", cases("physical") + cases("euclidean"), ids=str)
def test_reference_cases(case):
    for rtol in (1e-3, 1e-11):
        case.check(case.integrate(method="flow", rtol=rtol), rtol)
    assert case.integrate().method == "flow"


@pytest.mark.parametrize("seed", range(24))
def test_methods_a_and_b_and_the_flow_agree(seed):
    rng = random.Random(seed)
    lines = 1 + seed % 4
    kinematics = {f"p{i}": [rng.uniform(-0.7, 0.7) for _ in range(4)] for i in range(1, lines)}
    kinematics["n"] = [rng.uniform(-1, 1) for _ in range(4)]
    denominator = "*".join(
        f"({f'(k+p{i})' if i else 'k'}^2 + {rng.uniform(0.5, 3)})^{rng.choice([1, 1, 2])}"
        for i in range(lines)
    )
    factors = ["k^2", "(d + k^2)", *(f"(1 + k.{name})" for name in list(kinematics)[:2])]
    numerator = "*".join(rng.choices(factors, k=rng.randint(0, 3))) or "1"
    options = {"order": rng.randint(0, 2), "dim": rng.choice([3, 4, 4, 5]), "rtol": 1e-6}
    a, b, flow = (
        dimreg.integrate(f"{numerator}/({denominator})", kinematics, method=method, **options)
        for method in ("A", "B", "flow")
    )
    assert [r.method for r in (a, b, flow)] == ["A", "B", "flow"]
    agree(a, flow)
    agree(b, flow)


@pytest.mark.parametrize("style", ["generic", "hierarchy", "threshold", "width", "degenerate"])
@pytest.mark.parametrize("seed", range(4))
def test_bubbles_against_their_feynman_parameter(style, seed):
    bubble = replace(draw(style, 2, seed), powers=[1 + seed % 3, 1 + seed // 2])
    dim = 2 + (seed + len(style)) % 5
    result = bubble.integrate(dim=dim, order=2, rtol=1e-12)
    assert_series(result, bubble_integral(bubble, dim, 2), 1e-12)


@pytest.mark.parametrize("dim", range(2, 7))
def test_a_triangle_above_three_thresholds_in_any_dimension(dim):
    triangle = Polygon([1, 1.3 - 0.2j, 0.8], [[0, 9, 7], [9, 0, 40], [7, 40, 0]], [1, 1, 1])
    expect = simplex_integral(triangle.cayley(), [0, 0, 0], 3 - dim / 2, 3, 300, bend=0.2)
    agree(-triangle.integrate(dim=dim, order=3), expect, slack=1e-9)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("lines", [2, 3, 4, 5])
def test_the_error_covers_the_distance_to_more_bits(style, lines):
    for seed in range(3):
        polygon = draw(style, lines, seed).scaled(10.0 ** (12 * (seed - 1)))
        numerator = f"(k.q1)^{seed}"
        quick = polygon.integrate(numerator, order=1, rtol=1e-4)
        agree(quick, polygon.integrate(numerator, order=1, rtol=1e-14))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("lines", [2, 3, 4, 5])
def test_raising_each_line_in_turn_undoes_two_more_dimensions(style, lines):
    polygon, dim = draw(style, lines, 2), 2 + (lines + len(style)) % 3
    higher = sum(polygon.raised(i).integrate(dim=dim + 2, order=1) for i in range(lines))
    agree(-higher, polygon.integrate(dim=dim, order=1))


@pytest.mark.parametrize("style", ["generic", "integer", "infrared", "gram"])
@pytest.mark.parametrize("lines", [2, 3, 4, 5, 7, 8])
def test_a_total_derivative_vanishes(style, lines):
    polygon = draw(style, lines, 1)
    terms = [f"2*k.{polygon.momentum(i)}/{polygon.line(i)}" for i in range(lines)]
    agree(polygon.integrate("+".join(terms), rtol=1e-6), polygon.integrate("d", rtol=1e-6))


@pytest.mark.parametrize("dim", range(2, 7))
def test_a_massless_bubble_to_high_order(dim):
    def regular(e):
        gamma, half = mpmath.gamma, mpmath.mpf(dim) / 2 - e
        value = gamma(2 - half) * gamma(half - 1) ** 2 / gamma(2 * half - 2)
        return e * value * mpmath.exp((half - 2) * mpmath.log(3))

    with mpmath.workdps(30):  # Cauchy's formula on a small circle
        circle = [mpmath.expjpi(mpmath.mpf(n) / 32) / 5 for n in range(64)]
        values = [regular(e) for e in circle]
        expect = {
            k: complex(mpmath.fdot(values, [e ** (-k - 1) for e in circle]) / 64)
            for k in range(-1, 13)
        }
    result = dimreg.integrate(
        "1/(k^2*(k+p)^2)", {"p.p": 3}, dim=dim, order=12, convention="standard", rtol=1e-11
    )
    assert_series(result, expect, 1e-11)


@pytest.mark.parametrize("power", [2, 4])
def test_lost_digits_raise_the_precision(power):
    plain, close = (Polygon([1, 9], [[0, s], [s, 0]], [power, 1]) for s in (3, 4 + 2.0**-40))
    result = close.integrate(order=1, rtol=1e-12)
    assert result.evaluations > 3 * plain.integrate(order=1).evaluations
    assert_series(result, bubble_integral(close, 4, 1), 1e-12)


def test_lost_digits_are_flagged_when_the_precision_may_not_rise():
    close = Polygon([1, 9], [[0, 4 + 2.0**-40], [4 + 2.0**-40, 0]], [3, 1])
    with pytest.warns(dimreg.ConvergenceWarning, match="max_evaluations"):
        result = close.integrate(max_evaluations=1)
    agree(result, bubble_integral(close, 4, 0))


def test_auto_turns_to_method_b_where_the_flow_runs_out_of_digits():
    # A spurious singularity, at the pseudo-threshold, lies next to this harmless point.
    close = Polygon([1, 9], [[0, 4 + 2.0**-45], [4 + 2.0**-45, 0]], [9, 9])
    result = close.integrate(method="auto")
    assert result.method == "B"
    assert_series(result, bubble_integral(close, 4, 0))


@pytest.mark.parametrize("split", [1e-3, 1e-9, 1e-15])
def test_nearly_equal_masses_need_no_more_bits(split):
    bubble = Polygon([1, 1 + split], [[0, split], [split, 0]], [3, 2])
    result = bubble.integrate(order=2, rtol=1e-12, max_evaluations=1)
    assert_series(result, bubble_integral(bubble, 4, 2), 1e-12)


def test_the_error_holds_for_nested_near_degeneracies():
    rng = random.Random(1)

    def tiny():
        return rng.choice([0, 1, -1, 1, -1]) * 10 ** -rng.uniform(1, 9)

    for _ in range(300):
        squares = np.triu([[tiny() for _ in range(4)] for _ in range(4)], 1)
        box = Polygon([1 + tiny() for _ in range(4)], squares + squares.T, [1, 1, 2, 1])
        quick = box.integrate(rtol=1e-3)
        exact = simplex_integral(box.cayley(), [0, 0, 1, 0], 3, 0, 8)[0]
        assert abs(quick[0] + exact) <= 3 * quick.error[0] + 1e-14


def test_a_difference_keeps_its_digits():
    result = dimreg.integrate("1/((k^2+1)*((k+p)^2+1)) - 1/(k^2+1)^2", {"p.p": 1e-20})
    assert_series(result, {0: -1e-20 / 6})


def test_a_difference_beyond_the_digits_of_the_input_is_flagged():
    with pytest.warns(dimreg.ConvergenceWarning, match="cancel"):
        result = dimreg.integrate("1/((k^2+1)*((k+p)^2+1)) - 1/(k^2+1)^2", {"p.p": 1e-27})
    agree(result, {0: -1e-27 / 6})


def test_terms_that_cancel_make_a_true_zero():
    result = dimreg.integrate("1/((k^2+1)*(k^2+2)) + 1/(k^2+2) - 1/(k^2+1)", method="flow")
    assert result.converged
    assert abs(result[0]) <= result.error[0] < 1e-25


def test_a_scaleless_integral_says_so():
    result = dimreg.integrate("k.p/(k^2*(k+p)^2)", {"p.p": 0}, metric="minkowski")
    assert result.converged
    assert "scaleless" in result.reason
    assert not any(result.coefficients.values())


def test_the_value_on_a_threshold():
    assert_series(dimreg.B0(4, 1, 1), {-1: 1, 0: 2}, 1e-13)
    assert_series(dimreg.C0(0, 0, 4, 1, 1, 1), {0: -(math.pi**2) / 8}, 1e-13)


def test_a_threshold_missed_by_rounding_widens_the_error():
    arguments = 0.3**2, 0.1**2, 0.2**2
    on_threshold = 2 - (math.log(0.1**2) + 2 * math.log(0.2**2)) / 3
    agree(dimreg.B0(*arguments, rtol=1e-6), {-1: 1, 0: on_threshold})
    with pytest.warns(dimreg.ConvergenceWarning, match="threshold"):
        dimreg.DB0(*arguments)
