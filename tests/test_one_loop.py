"""Methods A and B on the reference cases, and what they promise about threads and budgets."""

import math
import subprocess
import sys

import pytest

import dimreg
from hostile import laurent, massless, tadpole
from multiscale import Point, reference
from reference import assert_series, case_named, cases

EUCLIDEAN = cases("euclidean") + cases("general")
BELOW_THRESHOLD = [
    "tadpole-massive",
    "tadpole-complex-mass",
    "bubble-below-threshold",
    "bubble-at-pseudo-threshold",
    "bubble-lightlike-rank2",
    "bubble-lightlike-rank3",
    "triangle-below-threshold",
    "box-below-threshold",
]


@pytest.mark.parametrize("case", EUCLIDEAN, ids=str)
@pytest.mark.parametrize(("method", "rtol"), [("B", 1e-8), ("A", 1e-6)])
def test_reference(case, method, rtol):
    result = case.integrate(method=method, rtol=rtol)
    case.check(result, rtol)
    assert result.method == method


@pytest.mark.parametrize("rtol", [1e-3, 1e-5, 1e-10, 1e-12])
@pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")
def test_errors_are_honest_at_every_tolerance(rtol):
    for case in EUCLIDEAN:
        result = case.integrate(method="B", rtol=rtol)
        case.check(result, rtol) if rtol > 1e-12 or result.converged else case.check_honest(result)


@pytest.mark.parametrize("case", cases("euclidean", "bubble"), ids=str)
@pytest.mark.parametrize("integrator", ["cubature-h", "cubature-p"])
def test_cubature(case, integrator):
    result = case.integrate(method="B", integrator=integrator, rtol=1e-6)
    case.check(result, 1e-6)
    assert result.integrator == integrator


@pytest.mark.parametrize("name", BELOW_THRESHOLD)
@pytest.mark.parametrize(("method", "rtol"), [("B", 1e-8), ("A", 1e-6)])
def test_minkowski_below_threshold(name, method, rtol):
    case = case_named("physical", name)
    case.check(case.integrate(method=method, rtol=rtol), rtol)


@pytest.mark.parametrize("case", cases("physical", "just-below"), ids=str)
def test_method_b_just_below_threshold(case):
    case.check(case.integrate(method="B", max_evaluations=10**7), 1e-8)


@pytest.mark.parametrize("gap", [1e-2, 1e-3, 5e-4, 1e-4, 1e-7])
@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
@pytest.mark.parametrize("method", "AB")
def test_threshold_peak_is_not_missed(gap, rtol, method):
    arguments = ("1/((k^2 - 1)*((k+p)^2 - 1))", {"p.p": 4 * (1 - gap)})
    options = {"metric": "minkowski", "method": method, "rtol": rtol}
    if method == "A" and gap < 4e-4:
        with pytest.raises(dimreg.InputError, match="near a threshold"):
            dimreg.integrate(*arguments, **options)
        return
    beta = math.sqrt(gap / (1 - gap))
    exact = {-1: 1, 0: 2 - 2 * beta * math.atan(1 / beta)}
    assert_series(dimreg.integrate(*arguments, **options), exact, rtol)


@pytest.mark.parametrize("case", cases("physical"), ids=str)
@pytest.mark.parametrize("method", "AB")
@pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")
def test_minkowski_is_right_or_refused(case, method):
    try:
        result = case.integrate(method=method, integrator="gauss", max_evaluations=10**7)
    except dimreg.InputError as refusal:
        assert "threshold" in str(refusal) and "flow" in str(refusal)
    else:
        case.check(result, 1e-8) if result.converged else case.check_honest(result)


@pytest.mark.parametrize("dim", range(2, 7))
@pytest.mark.parametrize("powers", [(1, 1), (2, 1), (3, 2), (0.5, 1.5)])
@pytest.mark.parametrize("method", "AB")
def test_massless_bubble_in_every_dimension(dim, powers, method):
    a, b = powers

    result = dimreg.integrate(
        f"1/((k^2)^{a} * ((k+p)^2)^{b})",
        {"p.p": 3},
        dim=dim,
        order=3,
        convention="standard",
        method=method,
    )
    assert_series(result, laurent(lambda eps: massless(dim / 2 - eps, 3, a, b), -1, 3))


@pytest.mark.parametrize("method", "AB")
def test_high_order(method):
    result = dimreg.integrate(
        "1/((k+p)^2 + 2)", {"p.p": 1}, order=12, convention="standard", method=method
    )
    assert_series(result, laurent(lambda eps: tadpole(2 - eps, 2), -1, 12))


@pytest.mark.parametrize("method", "AB")
@pytest.mark.parametrize("mu", [1e-12, 1e12])
def test_high_order_at_a_far_scale(method, mu):
    result = dimreg.integrate(
        "1/(k^2 + m2)^2", {"m2": 2 * mu**2}, mu=mu, order=8, convention="standard", method=method
    )
    assert_series(result, laurent(lambda eps: tadpole(2 - eps, 2, 2), -1, 8))


@pytest.mark.parametrize("method", "AB")
def test_result_does_not_depend_on_threads(method):
    case = case_named("euclidean", "box-massless-offshell")
    one, *others = (case.integrate(method=method, rtol=1e-6, threads=n) for n in (1, 2, 5))
    for other in others:
        assert [other[k] for k in range(-1, 3)] == [one[k] for k in range(-1, 3)]
        assert other.evaluations == one.evaluations


def test_small_budget_is_flagged():
    case = case_named("euclidean", "box-massless-offshell")
    with pytest.warns(dimreg.ConvergenceWarning, match="max_evaluations"):
        result = case.integrate(method="B", max_evaluations=200_000)
    assert not result.converged
    assert result.evaluations < 400_000
    case.check_honest(result)


def test_unreachable_tolerance_is_flagged():
    case = case_named("euclidean", "bubble-rank4-quartic-uv")
    with pytest.warns(dimreg.ConvergenceWarning, match="rounding"):
        result = case.integrate(method="B", rtol=1e-15)
    assert not result.converged
    case.check_honest(result)


def test_scaleless_integral_says_why_it_is_zero():
    result = dimreg.method_b("(k.p)^2/((k+p)^2)^3", {"p.p": 1})
    assert result[-1] == result[0] == 0
    assert "scaleless" in result.reason


@pytest.mark.parametrize("radii", [(0, 3), (0.3, 5), (0.1, math.inf)])
def test_pieces_add_up_for_any_radii(radii):
    case = case_named("euclidean", "bubble-unequal-mass")
    result = case.integrate(method="B", radii=radii)
    case.check(result, 1e-8)
    pieces = result.pieces
    # The pole of a scalar bubble does not depend on the direction, so P3 starts at eps.
    assert abs(pieces.P3[0]) < 1e-8
    assert (pieces.P1 + pieces.P2)[0] == pytest.approx(case.expect[0], rel=1e-8)


@pytest.mark.parametrize("radii", [(0, 3), (0.3, 5)])
def test_transverse_piece_has_its_closed_form(radii):
    """(k.p)^2 averages to k^2 / d, and P1 and P2 take k^2 / 4."""
    result = dimreg.method_b(
        "(k.p)^2/(k^2 + 2)^3", {"p.p": 1}, radii=radii, order=2, convention="standard"
    )
    exact = laurent(lambda eps: tadpole(2 - eps, 2, 3, 1) * (1 / (4 - 2 * eps) - 0.25), -1, 2)
    assert exact[0] == pytest.approx(1 / 8)
    assert result.pieces.P3.coefficients == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("light", [1e-12, 1e-20, 1e-32, 1e-38, 1e-45, 1e-60])
@pytest.mark.parametrize("method", "AB")
def test_overflow_beside_a_light_line_is_not_taken_for_zero(light, method):
    text = "1/((k^2 - 2) * ((k+p)^2 - 3) * ((k+q)^2 - m))"
    kinematics = {"p.p": -7, "q.q": 0, "(p-q)^2": 0, "m": light}
    try:
        result = dimreg.integrate(text, kinematics, metric="minkowski", method=method, rtol=1e-6)
    except dimreg.InputError as refusal:
        assert light < (1e-20 if method == "A" else 1e-45) and "flows a double" in str(refusal)
    else:
        assert_series(result, reference(Point((-7, 0, 0), (2, 3, light))), 1e-6)


@pytest.mark.parametrize("gap2", [1e-16, 1e-24, 1e-27, 1e-32, 1e-40])
@pytest.mark.parametrize("method", "AB")
def test_close_lines_are_not_moved_by_the_frame(gap2, method):
    kinematics = {"(a-b)^2": gap2, "a.a": 1.3, "b.b": 1.3}
    try:
        result = dimreg.integrate(
            "1/(k^2 * (k+a)^2 * (k+b)^2)", kinematics, method=method, rtol=1e-4
        )
    except dimreg.UnsupportedError as refusal:
        assert gap2 < 1e-24 and "lost in the rounding" in str(refusal)
    else:
        assert_series(result, {0: (2 - math.log(gap2 / 1.3)) / 1.3}, 1e-4)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the memory from /proc")
def test_memory_does_not_grow_with_the_evaluations():
    script = """
import dimreg, re
for rtol in (1e-3, 1e-12):
    r = dimreg.method_b("1/(k^2 (k+a)^2 (k+b)^2 (k+c)^2)".replace(" ", "*"), order=2, rtol=rtol,
                        kinematics={"a": [1, 0, 0], "b": [0, 2, 0], "c": [1, 1, 1]})
    print(r.evaluations, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    few, before, many, after = map(int, output.split())
    assert many > 30 * few
    assert after < min(before + 15_000, 100_000)
