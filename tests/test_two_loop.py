"""Two loops by Method B, from text and functions: references, closed forms, refusals."""

import math
import runpy
from pathlib import Path

import pytest

import dimreg
import two_loop_forms as forms
from reference import assert_series, case_named, cases

SUNRISE = "1/((k^2 + 1) * (q^2 + 2) * ((k+q+p)^2 + 3))"
SUNRISE_CASE = case_named("two-loop", "sunrise-massive")
LADDER = "1/(((k+a)^2-m) * ((k-b)^2-m) * ((q+a)^2-m) * ((q-b)^2-m) * (q^2-m) * ((k-q)^2-m))"
VECTORS = {
    "a": [1, 0, 0, 0],
    "b": [0.3, 0.8, 0, 0],
    "c": [-0.2, 0.4, 0.9, 0],
    "e": [0.1, -0.5, 0.2, 0.7],
}


def two_loops(integrand, kinematics=None, **options):
    defaults = {"loops": ["k", "q"], "convention": "standard", "method": "B"}
    return dimreg.integrate(integrand, kinematics, **defaults | options)


def check_form(integrand, kinematics, form, order=0, dim=4, rtol=1e-8, **options):
    result = two_loops(integrand, kinematics, order=order, dim=dim, rtol=rtol, **options)
    assert_agree(result, forms.laurent(form, order, dim), rtol)


def assert_agree(result, expect, tolerance):
    """`expect` is good to a hundredth of the tolerance."""
    powers = range(-2, result.order + 1)
    scale = max(abs(expect[k]) for k in powers)
    assert result.converged, result.reason
    for k in powers:
        assert abs(result[k] - expect[k]) <= result.error[k] + 0.01 * tolerance * scale
        assert result.error[k] <= 1.01 * tolerance * scale


@pytest.mark.parametrize("rtol", [1e-3, 1e-8])
@pytest.mark.parametrize("case", cases("two-loop"), ids=str)
def test_reference_cases(case, rtol):
    case.check(case.integrate(method="B", rtol=rtol), rtol)


def example(name):
    return runpy.run_path(str(Path(__file__).parents[1] / "examples" / f"{name}.py"))


def test_kite_example():
    kite = example("massless_kite")
    assert_series(kite["kite"](2.5), {0: kite["closed_form"](2.5)})


def test_sunrise_example():
    sunrise = example("sunrise_in_three_dimensions")
    assert_series(sunrise["sunrise"](2.5), sunrise["closed_form"](2.5))


@pytest.mark.parametrize("dim", [3, 4, 5])
@pytest.mark.parametrize(
    "powers", [(1, 1, 1), (1, 2, 3), (1, 1, -2), (9, 1, 1), (0.5, 1, 1), (1.5, 0.5, 0.5)], ids=str
)
def test_raised_and_fractional_powers(powers, dim):
    text = "1/((k^2+m)^({}) * (q^2+m)^({}) * ((k-q)^2)^({}))".format(*powers)
    check_form(text, {"m": 2}, lambda d: forms.vacuum_two_masses(d, 2, *powers), 1, dim)


@pytest.mark.parametrize("p2", [0.5, 1e-10, -0.6, 0.3 + 0.4j])
@pytest.mark.parametrize("m2", [1, 1 - 0.2j])
def test_sunrise_with_one_mass(p2, m2):
    text = "1/((k^2+m) * q^2 * (k+q+p)^2)"
    check_form(text, {"p.p": p2, "m": m2}, lambda d: forms.sunrise_one_mass(d, p2, m2), rtol=1e-7)


def test_minkowski_below_threshold():
    text = "-1/((k^2-1) * q^2 * (k+q+p)^2)"
    check_form(text, {"p.p": 0.5}, lambda d: forms.sunrise_one_mass(d, -0.5, 1), metric="minkowski")


def test_soft_divergence_of_an_insertion():
    text = "1/(q^2 * (k+q)^2 * (k^2)^2 * (k+p)^2)"
    check_form(text, {"p.p": 2}, lambda d: forms.insertion(d, 2, 1, 1, 2, 1), 1, rtol=1e-6)


def test_tiny_masses_approach_the_massless_kite():
    text = "1/((k^2+m) * ((k+p)^2+m) * (q^2+m) * ((q+p)^2+m) * ((k-q)^2+m))"
    check_form(text, {"p.p": 1, "m": 1e-14}, lambda d: forms.kite(d, 1), rtol=1e-5)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_any_scale(scale):
    text = "1/((k^2 + s) * (q^2 + 2*s) * ((k+q+p)^2 + 3*s))"
    result = two_loops(text, {"p.p": 3 * scale**2, "s": scale**2}, mu=scale, order=2)
    assert_agree(result, {k: scale**2 * c for k, c in SUNRISE_CASE.expect.items()}, 1e-8)


@pytest.mark.parametrize(
    "momenta",
    [
        ("k", "q", "k-q+p"),
        ("k+q", "q-7*p", "k+8*p"),
        ("k+l", "q-l", "k+q+p"),
        ("k+q", "k+2*q", "2*k+3*q+p"),
    ],
    ids=str,
)
def test_any_routing(momenta):
    text = "1/((({})^2 + 1) * (({})^2 + 2) * (({})^2 + 3))".format(*momenta)
    assert_agree(two_loops(text, {"p": [1, 1, 1], "l": [0, 5, 2]}), SUNRISE_CASE.expect, 1e-8)


def test_routing_with_a_jacobian():
    text = "1/(((k+q)^2 + 2) * ((k-q)^2 + 2) * (2*k)^2)"
    check_form(text, {}, lambda d: forms.vacuum_two_masses(d, 2) / 2**d, 1)


@pytest.mark.parametrize("convention", ["msbar", "rgamma", "caravaglios-a", "caravaglios-b"])
def test_conventions_apply_per_loop(convention):
    """q.k keeps the integrand from factorising, and averages to -k.k."""
    options = {"convention": convention, "mu": 1.7}
    product = dimreg.integrate("-k^2/(k^2+1)^2", order=2, **options)
    product *= dimreg.integrate("1/(k^2+2)", order=2, **options)
    assert_agree(two_loops("q.k/((k^2+1)^2 * ((k+q)^2+2))", order=1, **options), product, 1e-8)


def test_gaussians_factorise():
    options = {"convention": "standard", "order": 2}
    product = dimreg.integrate("exp(-(k+p)^2)/(k^2+1)", {"p.p": 2}, **options)
    product *= dimreg.integrate("exp(-2*(k-p)^2)/k^4", {"p.p": 2}, **options)
    for q in ("q", "(q+k/3)"):
        text = f"exp(-(k+p)^2)/(k^2+1) * exp(-2*({q}-p)^2)/{q}^4"
        assert_agree(two_loops(text, {"p.p": 2}, order=1), product, 1e-8)
    # The matrix of this form has the determinant 3, and its minimum is p.p / 3.
    result = two_loops("exp(-k^2 - q^2 - (k+q+p)^2)", {"p.p": 3}, order=1)
    assert_series(result, {0: 1 / (9 * math.e), 1: math.log(3) / (9 * math.e)})
    with pytest.raises(dimreg.InputError, match="factorises"):
        two_loops("exp(-k^2 - (k+q)^2)/((k^2+1) * (q^2+1))")


def test_a_product_takes_physical_kinematics():
    options = {"metric": "minkowski", "convention": "standard", "order": 1}
    product = dimreg.integrate("1/(k^2-1)", **options)
    product *= dimreg.integrate("1/((k^2-2) * ((k+p)^2-2))", {"p.p": 30}, **options)
    text = "1/(((k+q)^2-1) * (q^2-2) * ((q+p)^2-2))"
    result = two_loops(text, {"p.p": 30}, metric="minkowski", method="auto")
    assert_agree(result, product, 1e-8)
    assert abs(result[-1].imag) > 1


@pytest.mark.parametrize("numerator", ["1", "(k.q)^2"])
def test_integration_by_parts(numerator):
    degree = 0 if numerator == "1" else 2
    left = two_loops(f"(d + {degree}) * {numerator} * {SUNRISE}", {"p.p": 3}, rtol=1e-8)
    derivative = "(2*k^2/(k^2+1) + 2*k.(k+q+p)/((k+q+p)^2+3))"
    right = two_loops(f"{numerator} * {derivative} * {SUNRISE}", {"p.p": 3}, rtol=1e-6)
    assert_agree(right, left, 1e-6)


def test_light_like_legs_on_massive_lines_are_smooth():
    def ladder(leg):
        kinematics = {"a^2": leg, "b^2": leg, "(a+b)^2": -1, "m": 1}
        return two_loops(LADDER, kinematics, metric="minkowski", rtol=1e-5)[0]

    # From real Euclidean vectors, which need (a+b)^2 >= 4 a^2, by extrapolation.
    far = [ladder(-0.3 * n) for n in range(1, 6)]
    guess = 5 * far[0] - 10 * far[1] + 10 * far[2] - 5 * far[3] + far[4]
    assert ladder(0) == pytest.approx(guess, rel=2e-3)


@pytest.mark.parametrize(("legs", "dim", "power"), [("abc", 4, 2), ("abc", 3, 1), ("abce", 4, 3)])
def test_polygon_times_a_tadpole_through_k_plus_q(legs, dim, power):
    """The numerator keeps the integrand from factorising: q averages to -k."""
    polygon = "(k^2+1)" + "".join(f" * ((k+{leg})^2 + 1.5)" for leg in legs)
    options = {"dim": dim, "convention": "standard", "order": 2}
    vectors = {leg: VECTORS[leg][:dim] for leg in legs}
    product = dimreg.integrate(f"(1 - k.a)/({polygon})", vectors, **options)
    product *= dimreg.integrate(f"1/(k^2+2)^{power}", **options)
    text = f"(1 + q.a)/({polygon} * ((k+q)^2+2)^{power})"
    assert_agree(two_loops(text, vectors, dim=dim, rtol=1e-3), product, 1e-3)


@pytest.mark.parametrize("extra", ["bc", "bce"])
def test_self_energy_in_general_position(extra):
    """Numerators that are too small to matter make it depend on every direction."""
    case = case_named("two-loop", "kite-massive")
    numerator = " + ".join(f"1e-9 * k.{leg} * q.{leg}" for leg in extra)
    scalars = {name: x for name, x in case.arguments["kinematics"].items() if name != "p.p"}
    kinematics = scalars | {leg: VECTORS[leg] for leg in extra} | {"p": [1, -1, 1, 0]}
    result = two_loops(f"(1 + ({numerator})/(k^2+1)) * {case.integrand}", kinematics, rtol=1e-3)
    case.check(result, 1e-3)
    assert result.evaluations > 10 * case.integrate(method="B", rtol=1e-3).evaluations


def test_a_tolerance_out_of_reach_is_given_up_early():
    text = "1/((k^2+1) * ((k+a)^2+1) * ((k+b)^2+1) * ((k-q)^2+1) * (q^2+1) * ((q+c)^2+1)^2)"
    with pytest.warns(dimreg.ConvergenceWarning, match="three or four external directions"):
        result = two_loops(text, VECTORS, max_evaluations=10**8)
    assert result.error[0] < 1e-3 * abs(result[0])
    assert result.evaluations < 5 * 10**7


@pytest.mark.parametrize("budget", [1, 10**5, 10**6])
def test_a_small_budget_is_flagged(budget):
    with pytest.warns(dimreg.ConvergenceWarning, match="max_evaluations"):
        SUNRISE_CASE.check_honest(SUNRISE_CASE.integrate(method="B", max_evaluations=budget))


def test_rounding_does_not_pass_for_a_zero():
    with pytest.warns(dimreg.ConvergenceWarning, match="rounding"):
        two_loops("1/((k^2)^30 * (q^2+1) * ((k+q)^2+1))")


def test_almost_symmetric_cells_stay_apart():
    def vacuum(m2):
        return two_loops("1/((k^2+1) * (q^2+1) * ((k+q)^2+m))", {"m": m2}, rtol=1e-11)

    assert vacuum(1).evaluations < vacuum(1 + 1e-9).evaluations
    assert vacuum(1 + 1e-9)[-2] == pytest.approx(-(3 + 1e-9) / 2, abs=2e-11)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1/(k^2 * q^2 * (k+q)^2)", "scaleless"),
        ("1/((k^2+1) * q^2)", "scaleless"),
        ("k.p/((k^2+1) * (q^2+2) * ((k+q)^2+3))", "zero"),
    ],
)
def test_zeros_say_why(text, reason):
    result = two_loops(text, {"p.p": 1})
    assert result.converged
    assert reason in result.reason
    assert abs(result[0]) < 1e-10


def test_threads_do_not_change_the_result():
    one, two = (SUNRISE_CASE.integrate(method="B", threads=n) for n in (1, 2))
    assert one.coefficients == two.coefficients


@pytest.mark.parametrize(
    ("text", "kinematics", "message"),
    [
        ("1/((k^2-1) * (q^2-1) * ((k+q+p)^2-1))", {"p.p": 9.01}, "above threshold"),
        ("1/((k^2-m) * (q^2-m) * ((k+q+p)^2-m))", {"p.p": 20, "m": 1 - 0.1j}, "above threshold"),
        ("1/((k^2-1) * q^2 * (k+q+p)^2)", {"p.p": 1}, "on-shell"),
        ("1/(k^2 * q^2 * (k+q+p)^2)", {"p.p": 1}, "above threshold"),
        (LADDER, {"a^2": 0, "b^2": 0, "(a+b)^2": -1, "m": 0}, "on-shell massless leg"),
        (LADDER, {"a^2": -1, "b^2": -1, "(a+b)^2": -5, "m": 0}, "no real Euclidean vectors"),
        ("1/((k^2+1) * (q^2-1) * ((k+q)^2-1))", {}, "negative mass squared"),
        ("1/(sqrt(-k^2) * q^2 * (k+q+p)^2)", {"p.p": -1}, "square root"),
        ("exp(k^2)/((q^2-1) * ((k+q)^2-1))", {}, "not a line"),
        ("1/((k^2-1) * (q^2-1) * ((k+q)^2-1) * ((k-q)^2-1))", {}, "fourth combination"),
    ],
)
def test_refusals(text, kinematics, message):
    with pytest.raises(dimreg.InputError, match=message):
        two_loops(text, kinematics, metric="minkowski")


@pytest.mark.parametrize("method", ["B", "auto"])
@pytest.mark.parametrize("gap", [1e-6, 1e-9, 1e-12])
def test_nearly_coincident_massless_lines_stay_apart(gap, method):
    """The pole is that of the bubble in q, times a triangle that grows like log(gap)."""
    vectors = {"p": [1, 0, 0, 0], "r": [1, gap, 0, 0]}
    text = "1/(k^2 * (k+p)^2 * (k+r)^2 * (q^2+1) * ((k+q)^2+1))"
    result = two_loops(text, vectors, rtol=1e-2, method=method)
    assert result[-2] == pytest.approx(0, abs=10 * result.error[-2])
    assert result[-1] == pytest.approx(2 - 2 * math.log(gap), abs=10 * result.error[-1] + 1e-5)
