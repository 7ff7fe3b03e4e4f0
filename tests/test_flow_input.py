"""The ways to write an integrand for the flow, and what it refuses."""

import math

import numpy as np
import pytest

import dimreg
from polygons import agree
from reference import assert_series

POINT = {"p.p": 7, "m2": 1.5}


def flow(integrand, kinematics=None, **options):
    options = {"metric": "minkowski", "method": "flow", "order": 1} | options
    return dimreg.integrate(integrand, kinematics, **options)


@pytest.mark.parametrize(
    "text",
    [
        "1/((k^2 - m2) * ((k+p)^2 - m2))",
        "1/((m2 - k^2) * (m2 - (p-k)^2))",
        "1/(k.k - m2)/(k^2 + 2*k.p + p^2 - m2)",
        "16/(((2*k+p)^2 - 4*m2) * ((2*k-p)^2 - 4*m2))",
        "(k^2 - m2)^-1 * (k.(k+p) + p.(k+p) - m2)^-1",
        "(k^2 - m2)/((m2 - k^2)^2 * ((k+p)^2 - m2))",
        "(1 + (2*k.p + p^2)/(k^2 - m2)) / ((k+p)^2 - m2)^2",
        "((k^2/(k^2 - m2) - 1)/m2 + eps*k.p/(k^2 - 1)*((k+p)^2 - m2)) / ((k+p)^2 - m2)",
    ],
)
def test_ways_to_write_a_bubble(text):
    beta = math.sqrt(1 - 6 / 7)
    finite = 2 - math.log(1.5) - beta * (math.log((1 + beta) / (1 - beta)) - 1j * math.pi)
    assert_series(flow(text, POINT, rtol=1e-12), {-1: 1, 0: finite}, 1e-12)


def test_a_traced_function():
    p = dimreg.vector(3, 1, 0, 1)
    traced = flow(lambda k: (k @ p) / ((k @ k - 1.5) * ((k + p) @ (k + p) - 1.5)))
    agree(traced, -3.5 * dimreg.B0(7, 1.5, 1.5, order=1))


def test_a_euclidean_integral_continues_to_the_minkowski_one():
    euclidean = flow("1/((k^2+m2)*((k+p)^2+m2))", {"p.p": -7, "m2": 1.5}, metric="euclidean")
    agree(euclidean, dimreg.B0(7, 1.5, 1.5, order=1))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("mass", [0, 0.000511, 80.4])
def test_momenta_that_are_on_shell_to_rounding(mass, unit):
    def momentum(energy, theta, phi):
        direction = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
        return unit * np.array([energy, *np.sqrt(energy**2 - mass**2) * np.array(direction)])

    p, q, m2 = momentum(100.3, 0.7, 1.1), momentum(91.7, 2.1, 0.4), (unit * mass) ** 2
    t = (p - q) ** 2 @ [1, -1, -1, -1]
    result = flow("1/(k^2*((k+p)^2-m2)*((k+q)^2-m2))", {"p": p, "q": q, "m2": m2})
    assert abs(result[-1]) > 1e6 * result.error[-1]
    agree(result, dimreg.C0(m2, t, m2, 0, m2, m2, order=1), slack=1e-13)


def test_momenta_that_add_up_to_zero_only_to_rounding():
    sine, cosine = math.sin(0.9), math.cos(0.9)
    momenta = {
        "p1": [0.7, 0, 0, 0.7],
        "p2": [0.7, 0, 0, -0.7],
        "p3": [-0.7, 0.7 * sine, 0, 0.7 * cosine],
        "p4": [-0.7, -0.7 * sine, 0, -0.7 * cosine],
    }
    result = flow("1/(k^2*(k+p1)^2*(k+p1+p2)^2*(k-p4)^2)", momenta)
    agree(result, dimreg.D0(0, 0, 0, 0, 1.96, -0.98 * (1 - cosine), 0, 0, 0, 0, order=1), 1e-13)


def test_a_small_virtuality_that_is_given_as_such_stays():
    result = flow("1/(k^2*(k+p)^2*(k+q)^2)", {"p^2": -1e-20, "q^2": 0, "(p-q)^2": -1})
    assert_series(result, {-1: math.log(1e-20) * -1, 0: math.log(1e-20) ** 2 / 2})


@pytest.mark.parametrize("angle", [1e-4, 1e-6, 1e-9])
def test_a_small_angle_between_components_stays(angle):
    momenta = {"p": [1, 0, 0, 1], "q": [1, math.sin(angle), 0, math.cos(angle)]}
    result = flow("(p-q)^2/(k^2*(k+p)^2*(k+q)^2)", momenta, order=0, convention="rgamma")
    log = math.log(4 * math.sin(angle / 2) ** 2)
    agree(result, {-2: 1, -1: -log, 0: log**2 / 2}, slack=1e-13)


def test_components_too_coarse_for_the_mass_are_flagged():
    p = [1e5, 1e5 * math.sin(1), 0, 1e5 * math.cos(1)]
    with pytest.warns(dimreg.ConvergenceWarning, match="too coarsely"):
        flow("1/(k^2*((k+p)^2-m^2)^2)", {"p": p, "m": 0.000511})


@pytest.mark.parametrize("text", ["1/(k^2*(k+p)^2*(k+q)^2)", "1/(k^2*(k^2+2*k.p)*(k+q)^2)"])
def test_components_with_eleven_digits_are_flagged_where_that_matters(text):
    momenta = {"p": [1, 0.70710678118, 0.70710678118, 0], "q": [1, 0, 0, 1]}
    with pytest.warns(dimreg.ConvergenceWarning, match="too coarsely"):
        result = flow(text, momenta)
    agree(result, dimreg.C0(0, -2, 0, 0, 0, 0, order=1), slack=1e-9)
    massive = flow("1/((k^2-1)*(k+p)^2*((k+q)^2-1))", momenta, rtol=1e-12)
    agree(massive, dimreg.C0(0, -2, 0, 1, 0, 1, order=1), slack=1e-9)


def test_the_rounding_of_a_few_boosts_is_on_shell():
    momenta = {"p": [1 + 2e-14, 0.6, 0.8, 0], "q": [1, 0, 0, 1]}
    agree(flow("1/(k^2*(k+p)^2*(k+q)^2)", momenta), dimreg.C0(0, -2, 0, 0, 0, 0, order=1), 1e-12)


def test_a_threshold_is_as_literal_in_text_as_in_a_function():
    with pytest.warns(dimreg.ConvergenceWarning, match="threshold"):
        flow("1/((k^2-a^2)*((k+p)^2-b^2))", {"p^2": 0.3**2, "a": 0.1, "b": 0.2}, rtol=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/(k^2*(k.p))", r"k\.p is linear in k"),
        ("1/(k^4 + k.p + 1)", "not quadratic"),
        ("1/sqrt(k^2 - m2)", "only integer powers"),
        ("exp(k^2)/(k^2 - m2)", "only polynomials"),
        ("1/(k^2 - 1 - 0.1j)", "positive imaginary part"),
        ("1/(" + "*".join(f"(k^2-{n})" for n in range(9)) + ")", "more than 8"),
        ("1/(k^2 - m2)^61", "more than 60"),
        ("(k.p)^41/(k^2 - m2)", "rank 41"),
    ],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(dimreg.InputError, match=cause):
        flow(text, POINT)


def test_three_loops_are_refused():
    with pytest.raises(dimreg.UnsupportedError, match="one or two loops"):
        flow("1/((k^2-1)*(q^2-1)*(l^2-1)*((k+q+l)^2-1))", loops=["k", "q", "l"])


@pytest.mark.parametrize("method", ["auto", "flow"])
def test_a_minkowski_line_in_the_euclidean_metric_is_refused(method):
    with pytest.raises(dimreg.InputError, match="metric"):
        dimreg.integrate("1/(k^2 - 1)", method=method)


def test_auto_turns_to_method_b_where_the_flow_does_not_apply():
    result = dimreg.integrate("1/(k^2 + 1)^2.5")
    assert result.method == "B"
    assert_series(result, {0: 4 / 3})


def test_auto_keeps_a_doubt_about_the_input():
    with pytest.warns(dimreg.ConvergenceWarning, match="too coarsely"):
        result = dimreg.integrate(
            "1/(k^2*(k+p)^2*(k+q)^2)", {"p": [1, 0, 0, 0], "q": [1, 1e-12, 0, 0]}
        )
    agree(result, {0: 2 - 2 * math.log(1e-12)})


def test_auto_says_why_neither_method_applies():
    lines = "*".join(f"((k+{n}*p)^2-m2)" for n in range(1, 16))
    with pytest.raises(dimreg.InputError, match="more than 14"):
        flow(f"1/({lines})", POINT, method="auto")
    with pytest.raises(dimreg.InputError, match="threshold.*But"):
        flow("exp(k^2)/((k^2-m2) * ((k+p)^2-m2))", POINT, method="auto")


def test_auto_divides_a_sum_that_no_method_takes_whole():
    text = "1/((k^2-m2)*((k+p)^2-m2)) + 3*exp(k^2) + (1-k^2)^-2.5"
    result = flow(text, POINT, method="auto", order=0)
    beta = math.sqrt(1 - 4 * 1.5 / 7)
    bubble = 2 - math.log(1.5) + beta * (math.log((1 - beta) / (1 + beta)) + 1j * math.pi)
    assert result.converged
    assert_series(result, {-1: 1, 0: bubble + 3 + 4 / 3})
    with pytest.raises(dimreg.InputError, match="threshold"):
        flow(text + " + 1/(sqrt(m2-k^2)*((k+p)^2-m2))", POINT, method="auto")
