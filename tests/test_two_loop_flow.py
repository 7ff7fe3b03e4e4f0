"""Two loops by the flow: references, closed forms, identities, thresholds and the interface."""

import cmath
import itertools
import math

import numpy as np
import pytest

import diagrams
import dimreg
import two_loop_forms as forms
from reference import assert_series, case_named, cases

SLOW = "pentabox"  # bench/accuracy.py has them
CASES = cases("two-loop") + [
    case for case in cases("two-loop-physical") if not case.name.startswith(SLOW)
]
KITE = case_named("two-loop-physical", "kite-above-all-thresholds")
BOX = case_named("two-loop-physical", "box-planar-top-loop-above-threshold")


def flow(integrand, kinematics=None, **options):
    defaults = {"loops": ["k", "q"], "convention": "standard", "method": "flow"}
    return dimreg.integrate(integrand, kinematics, **defaults | options)


def physical(integrand, kinematics=None, **options):
    return flow(integrand, kinematics, metric="minkowski", **options)


def agree(result, expect, tolerance):
    """`expect` is a result, or {power: coefficient} to a hundredth of the tolerance."""
    assert result.converged, result.reason
    powers = range(-2, result.order + 1)
    scale = max(abs(expect[k]) for k in powers)
    for k in powers:
        allowed = expect.error[k] if isinstance(expect, dimreg.Result) else 0.01 * tolerance * scale
        assert abs(result[k] - expect[k]) <= result.error[k] + allowed, k
        assert result.error[k] <= 1.01 * tolerance * scale


@pytest.mark.parametrize("case", CASES, ids=str)
def test_reference_cases(case):
    rtol = 1e-6 if case.name.startswith(("box", "hexa")) else 1e-8
    case.check(case.integrate(method="flow", rtol=rtol, max_seconds=600), rtol)


@pytest.mark.parametrize(
    "seed", [0, 1, 2, 5, 6, 7, 8, 9, 10, 13, 14, 15, 16, 17, 21, 22, 23, 25, 26]
)
def test_identities_of_random_diagrams(seed):
    left, right = diagrams.two_sides(seed)
    assert left.converged and right.converged
    assert diagrams.excess(left, right) <= 1


@pytest.mark.parametrize("dim", range(1, 11))
def test_any_dimension(dim):
    result = flow("1/((k^2+2) * q^2 * (k+q+p)^2)", {"p.p": 0.5}, dim=dim, order=1, rtol=1e-7)
    agree(result, forms.laurent(lambda d: forms.sunrise_one_mass(d, 0.5, 2), 1, dim), 1e-7)


@pytest.mark.parametrize("dim", range(1, 11))
def test_any_dimension_at_one_loop(dim):
    result = dimreg.integrate(
        "1/(k^2*(k+p)^2)", {"p.p": 2}, dim=dim, convention="standard", order=1
    )
    assert_series(result, forms.laurent(lambda d: forms.bubble(d, 2), 1, dim), 1e-11)


def test_high_orders():
    text = "1/(k^2 * (k+p)^2 * q^2 * (q+p)^2 * (k-q)^2)"
    expect = forms.laurent(lambda d: -forms.kite(d, complex(-2, -1e-300)), 6, radius=0.2)
    agree(physical(text, {"p.p": 2}, order=6, rtol=1e-6), expect, 1e-6)


@pytest.mark.parametrize("powers", [(2, 1, 1, 1), (1, 2, 3, 1), (1, 1, 1, -2)], ids=str)
def test_raised_lines_with_power_divergences(powers):
    text = "1/((q^2)^{} * ((k+q)^2)^{} * (k^2)^{} * ((k+p)^2)^({}))".format(*powers)
    result = flow(text, {"p.p": 2}, rtol=1e-6)
    if powers[3] < 0:
        assert result.converged and "scaleless" in result.reason
    else:
        agree(result, forms.laurent(lambda d: forms.insertion(d, 2, *powers), 0), 1e-6)


@pytest.mark.parametrize(
    "numerator", ["k.p", "k.q", "d * (k.q)^2", "k.a * q.a * q.p", "(k^2 + q.a)^2 * k.p"]
)
@pytest.mark.parametrize("dim", [3, 4])
def test_numerators_agree_with_method_b(numerator, dim):
    text = f"{numerator} / ((k^2+1)^2 * ((k+p)^2+2) * ((2*q)^2+3)^2 * ((k-q)^2+1.5))"
    vectors = {"p": [1, 0.5], "a": [0.3, 1]}
    options = {"dim": dim, "rtol": 1e-6, "convention": "caravaglios-b", "mu": 1.3}
    agree(flow(text, vectors, **options), flow(text, vectors, method="B", **options), 1e-6)


def test_a_numerator_couples_two_one_loop_integrals():
    kinematics = {"p.p": 12, "a": 1 - 0.1j}
    options = {"convention": "standard", "order": 3}
    product = dimreg.B1(12, 1 - 0.1j, 2, **options) * dimreg.B1(12, 0, 0.5, **options) * 12
    text = "k.q / ((k^2-a) * ((k+p)^2-2) * q^2 * ((q+p)^2-0.5))"
    agree(physical(text, kinematics, order=2), product, 1e-8)


def test_a_complex_mass_above_threshold():
    """The sunrise is analytic in a squared mass, so it is the mean of its values on a circle."""
    text = "1/((k^2-m) * (q^2-1) * ((k+q+p)^2-2))"
    points = [1 - 0.5j + 0.1 * cmath.exp(2j * math.pi * n / 8) for n in range(8)]
    mean = sum(physical(text, {"p.p": 30, "m": m})[0] for m in points) / 8
    assert physical(text, {"p.p": 30, "m": 1 - 0.5j})[0] == pytest.approx(mean, rel=1e-7)
    near, real = (physical(text, {"p.p": 30, "m": m})[0] for m in (1 - 1e-9j, 1))
    assert near == pytest.approx(real, rel=1e-7)


@pytest.mark.parametrize("m2", [1e-8, 1e-14, 1e-20])
def test_light_masses_approach_the_massless_kite(m2):
    text = "1/((k^2-m) * ((k+p)^2-m) * (q^2-m) * ((q+p)^2-m) * ((k-q)^2-m))"
    result = physical(text, {"p.p": 1, "m": m2}, rtol=1e-6)
    assert result.converged
    expect = forms.laurent(lambda d: forms.kite(d, 1), 0)[0]
    assert abs(result[0] - expect) <= result.error[0] + 20 * m2 * math.log(m2) ** 2


def test_a_light_scale_without_a_tail_is_found():
    """m^4 / (k^2 + m^2)^4 is a peak at k = 0 that holds 1/6, however small m is."""
    rest = "((k+q)^2+1)^2 * (q^2+2)"
    result = flow(f"m^2/((k^2+m)^4 * {rest})", {"m": 1e-12}, rtol=1e-6)
    agree(result, {-2: 0, -1: 0, 0: (2 * math.log(2) - 1) / 6}, 1e-6)


@pytest.mark.parametrize("miss", [0, 1e-12, -1e-12, 1e-6])
def test_at_and_beside_a_threshold(miss):
    case = case_named("two-loop-physical", "sunrise-at-threshold")
    kinematics = case.arguments["kinematics"] | {"p.p": 16 + miss}
    case.check(case.integrate(method="flow", kinematics=kinematics, rtol=1e-6), 1e-6)


def test_a_singular_threshold_is_flagged():
    """With two raised lines more, the sunrise diverges at its threshold like a logarithm."""
    text = "1/((k^2-1)^2 * (q^2-1)^2 * ((k+q+p)^2-1))"
    with pytest.warns(dimreg.ConvergenceWarning, match="pinched|threshold"):
        result = physical(text, {"p.p": 9})
    assert result.error[0] > 0.1 * abs(result[0])


def test_nine_lines():
    """A hexagon times a tadpole, through a numerator that cancels a line of the second loop."""
    legs = ["a", "a+b", "b", "2*a-b", "b-a"]
    hexagon = "(k^2+1) * " + " * ".join(f"((k+{leg})^2+1.5)" for leg in legs)
    vectors = {"a": [1, 0.2], "b": [-0.3, 0.8]}
    text = f"1/({hexagon} * (q^2+2) * ((q+a)^2+1) * ((k-q)^2+3))"
    agree(flow(text, vectors, rtol=1e-5), flow(text, vectors, method="B", rtol=1e-5), 1e-5)


def test_shells_survive_the_rounding_of_components():
    case = case_named("two-loop-physical", "vertex-on-shell-qed-bubble-insertion")
    energy, momentum = math.sqrt(1.5), math.sqrt(0.5)
    vectors = {"p1": [energy, 0.6 * momentum, 0.8 * momentum], "m2": 1}
    vectors["p2"] = [energy, -0.6 * momentum, -0.8 * momentum]
    case.check(case.integrate(method="flow", kinematics=vectors, rtol=1e-7), 1e-7)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1/(k^2 * q^2 * (k+q+p)^2)", "scaleless"),
        ("1/(k^2 * q^2 * (k+q)^2 * (k+p)^2)", "scaleless"),
        ("k.p/((k^2-1) * (q^2-2) * ((k+q)^2-3))", "zero"),
    ],
)
def test_zeros_say_why(text, reason):
    result = physical(text, {"p.p": 0})
    assert result.converged and reason in result.reason
    assert_series(result, {0: 0})


@pytest.mark.parametrize(
    ("text", "kinematics", "message"),
    [
        ("1/((k^2-1) * (q^2-1) * ((k+q+p)^2-1))", {"p.p": -1j}, "off the physical sheet"),
        ("1/((k^2-1-1j) * (q^2-1) * ((k+q)^2-1))", {}, "positive imaginary part"),
        ("1/((k^2-1e-30) * (q^2-1) * ((k+q)^2-1))", {}, "24 orders"),
        ("1/(sqrt(1-k^2) * (q^2-1) * ((k+q)^2-1))", {}, "integer powers"),
        ("1/((k^2-1) * (q^2-1) * ((k+q)^2-1) * ((k-q)^2-1))", {}, "fourth combination"),
        ("1/(q^2 * (k+q)^2 * " + "*".join(f"(k^2-{n})" for n in range(9)) + ")", {}, "than 10"),
    ],
)
def test_objections_name_their_cause(text, kinematics, message):
    with pytest.raises(dimreg.UnsupportedError, match=message):
        physical(text, kinematics)


def test_auto_chooses():
    assert KITE.integrate().method == "flow"
    assert case_named("two-loop", "sunrise-massive").integrate().method == "flow"
    assert case_named("two-loop", "kite-massive").integrate().method == "B"
    complex_leg = flow("1/((k^2+1) * q^2 * (k+q+p)^2)", {"p.p": 0.3j}, method="auto", rtol=1e-6)
    assert complex_leg.method == "B"


def test_threads_do_not_change_the_result():
    one, two, five = (KITE.integrate(threads=n) for n in (1, 2, 5))
    assert one.coefficients == two.coefficients == five.coefficients
    assert one.evaluations == five.evaluations


def test_prepare_gives_the_same_numbers():
    arguments = dict(KITE.arguments)
    fixed = arguments.pop("kinematics")
    values = [3.0, 12.0, 40.0]
    many = dimreg.prepare(KITE.integrand, **arguments, rtol=1e-6)(fixed | {"p.p": np.array(values)})
    singly = [KITE.integrate(kinematics=fixed | {"p.p": s}, rtol=1e-6)[0] for s in values]
    assert list(many[0]) == singly


@pytest.mark.parametrize("limit", [{"max_seconds": 0.5}, {"max_evaluations": 10**8}], ids=str)
def test_a_limit_returns_the_best_value_so_far(limit):
    with pytest.warns(dimreg.ConvergenceWarning, match=next(iter(limit))):
        result = BOX.integrate(rtol=1e-12, threads=1, **limit)
    BOX.check_honest(result)
    assert result.evaluations <= 1.2 * limit.get("max_evaluations", math.inf)


def test_progress_rises_and_can_stop_the_run():
    seen = []

    def watch(evaluations, fraction):
        seen.append((evaluations, fraction))
        if len(seen) == 6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        BOX.integrate(rtol=1e-12, progress=watch)
    assert all(a[0] <= b[0] and a[1] <= b[1] < 1 for a, b in itertools.pairwise(seen))
    assert seen[-1][0] > seen[0][0]


def test_the_plot_shows_curves_deformation_and_cells():
    import matplotlib

    matplotlib.use("Agg")
    figure = dimreg.plot_branches(KITE.integrand, **KITE.arguments, rtol=1e-4)
    (axes,) = figure.axes
    cells, curves, _ = axes.lines
    assert len(cells.get_xdata()) > 6 * 20 and len(curves.get_xdata()) > 50
    assert 0.3 < np.hypot(axes.collections[0].U, axes.collections[0].V).max() < 1.2
    with pytest.raises(dimreg.InputError, match="three branches"):
        dimreg.plot_branches("1/(k^2+1)")
