"""The sectors: reference cases, closed forms, the flow, and what they say when they cannot."""

import math
import re
import runpy
from pathlib import Path

import mpmath
import numpy as np
import pytest

import dimreg
import lattice_runs
from hostile import laurent
from reference import assert_series, case_named, cases

SLOW = ("potential", "benz", "ladder", "banana-above")
SUNRISE = "1/((k^2 + 1) * (q^2 + 2) * ((k+q+p)^2 + 3))"
TETRAHEDRON = case_named("three-loop", "tetrahedron-equal-mass")


def quick(file):
    return [case for case in cases(file) if not any(word in case.name for word in SLOW)]


def sectors(text, kinematics=None, **options):
    return dimreg.integrate(text, kinematics, **{"method": "sectors"} | options)


def minkowski(text, kinematics=None, **options):
    return sectors(text, kinematics, metric="minkowski", **options)


@pytest.mark.parametrize("case", quick("linear"), ids=str)
def test_linear_lines_and_powers(case):
    case.check(case.integrate(rtol=1e-6), 1e-6)


@pytest.mark.parametrize("case", quick("three-loop"), ids=str)
def test_three_and_four_loops(case):
    result = case.integrate(rtol=1e-4)
    assert result.method == "sectors" and result.integrator == "lattice"
    case.check(result, 1e-4)


@pytest.mark.parametrize(
    "case",
    [c for kind in ("sunrise", "four-lines", "kite") for c in cases("two-loop-physical", kind)],
    ids=str,
)
def test_two_loops_above_thresholds(case):
    case.check(case.integrate(method="sectors", rtol=1e-3), 1e-3)


# One-loop pentagons above threshold and near-singular points, of which the sectors find no digit.
BEYOND_REACH = (1, 2, 10, 14, 15, 19, 38)


@pytest.mark.parametrize("seed", BEYOND_REACH)
def test_what_is_beyond_reach_is_flagged(seed):
    own, flow = lattice_runs.both_results(seed)
    assert flow.converged and not own.converged
    assert lattice_runs.distance(own, flow) <= 1


@pytest.mark.parametrize("seed", [seed for seed in range(47) if seed not in BEYOND_REACH])
def test_agreement_with_the_flow(seed):
    own, flow = lattice_runs.both_results(seed)
    for result in (own, flow):
        assert lattice_runs.is_informative(result), f"{result.method}: {result.reason}"
    assert lattice_runs.distance(own, flow) <= 1


@pytest.mark.parametrize("dim", [1, 3, 4, 7, 10])
def test_powers_that_depend_on_eps(dim):
    def bubble(eps):
        a, b, h, gamma = 0.75 + eps, 1.5 - 2.5 * eps, dim / 2 - eps, mpmath.gamma
        g = gamma(h - a) * gamma(h - b) * gamma(a + b - h)
        return g / (gamma(a) * gamma(b) * gamma(2 * h - a - b)) * 3 ** (h - a - b)

    text = "(k^2)^(-3/4 - eps) * ((k+p)^2)^(-3/2 + 5/2*eps)"
    result = sectors(text, {"p^2": 3}, dim=dim, order=1, convention="standard", rtol=1e-6)
    assert_series(result, laurent(bubble, -6, 1), 1e-6)


@pytest.mark.parametrize("convention", ["msbar", "rgamma", "caravaglios-a", "caravaglios-b"])
def test_conventions_and_the_scale(convention):
    options = {"loops": "k q", "convention": convention, "mu": 3, "order": 1, "rtol": 1e-6}
    flow = dimreg.integrate(f"k.q * {SUNRISE}", {"p^2": 1}, method="flow", **options)
    assert_series(sectors(f"k.q * {SUNRISE}", {"p^2": 1}, **options), flow.coefficients, 2e-6)


@pytest.mark.parametrize("integrator", ["cubature-h", "cubature-p"])
@pytest.mark.parametrize("name", ["sunrise-above-threshold", "sunrise-on-shell-two-massless"])
def test_cubature(integrator, name):
    case = case_named("two-loop-physical", name)
    result = case.integrate(method="sectors", integrator=integrator, rtol=1e-3)
    assert result.integrator == integrator
    case.check(result, 1e-3)


@pytest.mark.parametrize(
    ("integrand", "sign"),
    [
        ("1/((k^2 - 1) * k.v)", -1),
        ("-1/((k^2 - 1) * (-k.v))", 1),
        ("1/((1 - k^2) * (-k.v))", 1),
        ("3/((k^2 - 1) * (3*k.v))", -1),
        ("-3/((k^2 - 1) * (-3*k.v))", 1),
        ("c/((k^2 - 1) * (c*k.v))", 1),
        ("1/((k^2 - 1) * (k.v - 2*k.v)) * (-1)", 1),
        (lambda k: 1 / (k @ k - 1) / (k @ dimreg.vector("v")), -1),
        (lambda k: -1 / (k @ k - 1) / (-(k @ dimreg.vector("v"))), 1),
    ],
)
def test_a_linear_line_carries_its_i0_as_written(integrand, sign):
    """Only the delta function counts, and leaves a tadpole in three dimensions."""
    result = dimreg.integrate(integrand, {"v^2": 1, "c": -2}, metric="minkowski")
    assert_series(result, {0: sign * 2 * math.pi})


def test_the_cusp_anomalous_dimension(capsys):
    path = Path(__file__).parents[1] / "examples" / "cusp_anomalous_dimension.py"
    example = runpy.run_path(str(path), None, "__main__")
    assert capsys.readouterr().out.count("0.31303529") == 4
    for angle in (0.1, 1.3, 6):
        for sign, phase in ((1, 0), (-1, 1j * math.pi)):
            exact = (angle - phase) / math.tanh(angle) - 1
            assert example["cusp"](angle, sign) == pytest.approx(exact, rel=1e-7, abs=1e-7)


def test_a_function_of_three_momenta():
    def tetrahedron(k, q, r):
        return 1 / math.prod(v @ v + 1 for v in (k, q, r, k - q, q - r, r - k))

    arguments = {"convention": TETRAHEDRON.arguments["convention"], "rtol": 1e-3}
    TETRAHEDRON.check(dimreg.integrate(tetrahedron, **arguments), 1e-3)


def test_the_result_does_not_depend_on_the_threads():
    one, two = (TETRAHEDRON.integrate(rtol=1e-5, threads=threads) for threads in (1, 2))
    assert one.coefficients == two.coefficients and one.evaluations == two.evaluations


def test_prepared_points_equal_single_calls():
    options = {"loops": "k q", "method": "sectors", "rtol": 1e-5}
    squares = [0, 1, -30]  # the polytope changes, and then the contour
    many = dimreg.prepare(SUNRISE, **options)({"p^2": np.array(squares)})
    for i, square in enumerate(squares):
        assert many[0][i] == dimreg.integrate(SUNRISE, {"p^2": square}, **options)[0]


@pytest.mark.parametrize(
    ("limit", "name"),
    [({"max_evaluations": 300_000}, "max_evaluations"), ({"max_seconds": 0.3}, "max_seconds")],
)
def test_a_run_that_is_cut_short_says_what_more_would_buy(limit, name):
    with pytest.warns(dimreg.ConvergenceWarning, match=f"would give about .* needs about {name}"):
        result = TETRAHEDRON.integrate(rtol=1e-11, **limit)
    TETRAHEDRON.check_honest(result)
    assert result.error[0] < 1e-2 * abs(result[0])
    assert result.evaluations <= limit.get("max_evaluations", math.inf)


def test_the_bar_shows_the_value_and_the_error(capsys):
    with pytest.warns(dimreg.ConvergenceWarning):
        result = TETRAHEDRON.integrate(rtol=1e-11, max_seconds=1, progress=True)
    value, error = re.findall(r"evaluations, (\S+) ± (\d\.\de-\d\d)", capsys.readouterr().err)[-1]
    assert float(value) == pytest.approx(result[0].real, abs=3 * float(error) + 1e-5)


@pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")
@pytest.mark.parametrize("rtol", [1e-5, 1e-7, 1e-10])
@pytest.mark.parametrize(("mass", "square"), [(1, 4), (4, 9), (1, 4 - 1e-12), (1, 4 + 1e-12)])
def test_the_error_on_a_threshold_covers_the_rounding_of_f(mass, square, rtol):
    text, kinematics = f"1/((k^2 - 1) * ((k+p)^2 - {mass}))", {"p^2": square}
    result = minkowski(text, kinematics, rtol=rtol, max_evaluations=3_000_000)
    exact = minkowski(text, kinematics, method="flow")
    assert abs(result[0] - exact[0]) <= result.error[0] < 1e-3
    assert abs(result[-1] - 1) <= result.error[-1] < 1e-3


@pytest.mark.parametrize(
    ("text", "square"),
    [
        ("1/((k^2 - 1)^2 * ((k+p)^2 - 1))", 4),
        ("1/((k^2 - 1) * ((k+p)^2 - 4)^2)", 9),
        ("1/((k^2 - 1) * k.p * (-k.p))", 1),
    ],
)
def test_a_pinch_is_named(text, square):
    with pytest.warns(dimreg.ConvergenceWarning, match="pinched"):
        result = minkowski(text, {"p^2": square})
    assert result.error[0] == math.inf


def test_a_rapidity_divergence_names_the_lines_that_would_regulate_it():
    kinematics = {"n^2": 0, "m^2": 0, "n.m": 2}
    with pytest.raises(dimreg.UnsupportedError, match=r"does not regulate.*: k\.n, k\.m"):
        minkowski("1/((k^2 - 1) * k.n * k.m)", kinematics)
    assert "scaleless" in minkowski("1/((k^2 - 1) * (k.n)^(1+eps) * k.m)", kinematics).reason
    with pytest.raises(dimreg.UnsupportedError, match="does not regulate"):
        minkowski("1/((k^2 - 1) * (k+n)^2 * k.m)", kinematics)


def test_a_scaleless_integral_says_so():
    result = dimreg.integrate("1/(k^2 * q^2 * l^2 * (k+q+l)^2)", loops="k q l")
    assert result.converged and result[0] == 0 and "scaleless" in result.reason


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1/(" + "*".join(f"((k+q+l)^2 + {i})" for i in range(13)) + "*k^2*q^2*l^2)", {}, "14"),
        ("1/(k^2 * q^2 * l^2 * (k.q + q.l + 1))", {}, "is not a line"),
        ("1/((k^2+1) * q^2 * l^2 * (k+q+l)^2)", {"method": "flow"}, "loops"),
        (
            "1/((k^2+1) * q^2 * l^2 * (k+q+l)^2)",
            {"method": "sectors", "integrator": "gauss"},
            "lattice",
        ),
    ],
)
def test_what_is_past_the_limits_is_named(text, options, message):
    with pytest.raises(dimreg.UnsupportedError, match=message) as caught:
        dimreg.integrate(text, loops="k q l", **options)
    assert "use method B" not in str(caught.value)


def test_a_black_box_is_declined():
    box = dimreg.BlackBox(lambda k: 1 / ((k * k).sum(axis=1) + 1), [(0, 1)], vectors=[])
    with pytest.raises(dimreg.UnsupportedError, match="as text"):
        dimreg.integrate(box, method="sectors")
