"""One rule decides what is on a mass shell, in every method, and no width passes for rounding."""

import math

import mpmath
import pytest

import dimreg
from reference import assert_series, cases

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")

WIDTHS = [1e-12, 1e-15, 3e-18, 1e-24, 1e-30]
VERTEX = "1/(k^2 * ((k+p1)^2 - M2) * ((k-p2)^2 - M2))"
RAISED = "1/(k^2 * ((k+p)^2 - M2)^2)"
SUNRISE = "1/(k^2 * q^2 * ((k+q+p)^2 - M2)^4)"
MSBAR = {"convention": "msbar"}


def minkowski(text, kinematics, **options):
    loops = ["k", "q"] if "q" in text else ["k"]
    return dimreg.integrate(text, kinematics, loops=loops, metric="minkowski", **MSBAR, **options)


def assert_honest(result, expect):
    """It may be flagged, but its errors hold."""
    for power in range(-2, 1):
        miss = abs(result[power] - expect.get(power, 0))
        assert miss <= 4 * result.error[power] + 1e-13 * abs(expect[0]), (power, result)


def vertex(mass2, s=-2, moment=0):
    """At p1² = p2² = 1, with x1 + x2 to the power `moment` in the numerator."""
    with mpmath.workdps(50):
        gap = mpmath.mpc(mass2) - 1

        def radial(y):
            a = 1 - s * y * (1 - y)
            log = mpmath.log(a + gap) - mpmath.log(gap)
            return -(1 - gap * log / a if moment else log) / a

        return complex(mpmath.quad(radial, [0, 1]))


def raised(square, mass2):
    """RAISED off its shell."""
    with mpmath.workdps(50):
        return complex(mpmath.log(1 - mpmath.mpf(square) / mpmath.mpc(mass2)) / square)


RAISED_ON_SHELL = {-1: 0.5, 0: 0}  # at p² = M2 = 1


def sunrise(square, mass2):
    """SUNRISE off its shell. The massless bubble is a line with the power eps."""
    with mpmath.workdps(60):
        eps, gamma, mass2 = mpmath.mpf("1e-20"), mpmath.gamma, mpmath.mpc(mass2)

        def value(e):
            bubble = gamma(e) * gamma(1 - e) ** 2 / gamma(2 - 2 * e)
            outer = gamma(2 - 2 * e) * gamma(2 + 2 * e) / (gamma(4) * gamma(2 - e))
            series = mpmath.hyp2f1(e, 2 + 2 * e, 2 - e, square / mass2)
            return (
                bubble * outer * series * mass2 ** (-2 - 2 * e) * mpmath.exp(2 * e * mpmath.euler)
            )

        up, down = value(eps), value(-eps)
        return {-1: complex((up - down) * eps / 2), 0: complex((up + down) / 2)}


@pytest.mark.parametrize("case", cases("wrong", "tiny-width"), ids=str)
def test_tiny_width_cases(case):
    case.check(case.integrate(), 1e-8)


@pytest.mark.parametrize("order", [0, 1], ids=["quick", "flow"])
@pytest.mark.parametrize("width", WIDTHS)
def test_functions_keep_a_tiny_width(width, order):
    mass2 = 1 - 1j * width
    for square in (1, 1 + 2**-52) if width < 1.5e-15 else (1,):
        arguments = (square, -2, square, 0, mass2, mass2)
        assert_series(dimreg.C0(*arguments, order=order, **MSBAR), {0: vertex(mass2)})
        tensor = dimreg.C0i("cc1", *arguments, order=order, **MSBAR)
        assert_series(tensor, {0: -vertex(mass2, moment=1) / 2})


@pytest.mark.parametrize("order", [0, 1], ids=["quick", "flow"])
@pytest.mark.parametrize("width", WIDTHS)
def test_box_keeps_a_tiny_width(width, order):
    """Its third line has the momentum of the first, so partial fractions give two triangles."""
    mass2 = 1 - 1j * width
    with mpmath.workdps(17):

        def heavy(y):
            a, gap = 1 + 2 * y * (1 - y), mpmath.mpc(mass2) - 1
            return -mpmath.quad(lambda x: x / (a * x * x + gap * x + 3 * (1 - x)), [0, 1])

        expect = (complex(mpmath.quad(heavy, [0, 1], method="gauss-legendre")) - vertex(mass2)) / 3
    box = dimreg.D0(1, 1, 1, 1, 0, -2, 0, mass2, 3, mass2, order=order, **MSBAR)
    assert_series(box, {0: expect})


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize(
    "text", [RAISED, "1/(k^2 * (k^2 + 2*k.p + 1 - M2)^2)", "1/((k-p)^2 * (k^2 - M2)^2)"]
)
@pytest.mark.parametrize(
    "momentum", [{"p^2": 1}, {"p": [2, 0, 0, 3**0.5]}], ids=["square", "parts"]
)
@pytest.mark.parametrize("method", ["flow", "sectors"])
def test_text_keeps_a_tiny_width(text, width, momentum, method):
    mass2 = 1 - 1j * width
    if "k.p" in text and "p" in momentum:
        text = text.replace("+ 1", "+ p^2")
    result = minkowski(text, momentum | {"M2": mass2}, method=method, rtol=1e-5)
    assert_series(result, {0: raised(1, mass2)}, 1e-5)


@pytest.mark.parametrize("width", WIDTHS)
def test_lines_that_differ_by_a_width_stay_apart(width):
    mass2 = 1 - 1j * width
    text = "1/(k^2 * (k^2 + 2*k.p) * ((k+p)^2 - M2))"
    assert_series(minkowski(text, {"p^2": 1, "M2": mass2}), {0: raised(1, mass2) - 1})


@pytest.mark.parametrize("width", WIDTHS)
def test_an_equal_width_is_on_shell(width):
    mass2 = 1 - 1j * width
    for method in ("flow", "sectors"):
        result = minkowski(RAISED, {"p^2": mass2, "M2": mass2}, method=method, rtol=1e-5)
        assert result[-1] == pytest.approx(RAISED_ON_SHELL[-1], rel=1e-5)


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("rtol", [1e-1, 1e-4])
def test_sectors_are_honest_about_a_tiny_width(width, rtol):
    mass2 = 1 - 1j * width
    options = {"method": "sectors", "rtol": rtol, "max_evaluations": 10**6}
    kinematics = {"p1^2": 1, "p2^2": 1, "(p1+p2)^2": -2, "M2": mass2}
    assert_honest(minkowski(VERTEX, kinematics, **options), {0: vertex(mass2)})
    assert_honest(minkowski(SUNRISE, {"p^2": 1, "M2": mass2}, **options), sunrise(1, mass2))


@pytest.mark.parametrize("width", WIDTHS)
def test_two_loops_keep_a_tiny_width(width):
    mass2 = 1 - 1j * width
    result = minkowski(SUNRISE, {"p^2": 1, "M2": mass2}, rtol=1e-6)
    assert_series(result, sunrise(1, mass2), 1e-6)


@pytest.mark.parametrize("width", [1e-13, 3e-18, 1e-30])
@pytest.mark.parametrize("rtol", [1e-1, 1e-3])
def test_two_loops_follow_a_logarithm_down_to_the_width(width, rtol):
    """The pole is that of the inner bubble times the one-loop integral."""
    text = "1/(k^2 * ((k+p)^2 - M2)^2 * (q^2 - 1) * ((k+q)^2 - 1))"
    mass2 = 1 - 1j * width
    result = minkowski(text, {"p^2": 1, "M2": mass2}, method="flow", rtol=rtol)
    assert result.converged or width < 1e-16
    assert abs(result[-1] - raised(1, mass2)) <= result.error[-1]


MISSES = [0, 2**-52, 2**-50, 2**-48, 1e-14, 4e-14, 1e-12, 1e-11, 1e-9, 1e-6]


@pytest.mark.parametrize("miss", MISSES)
@pytest.mark.parametrize("method", ["flow", "sectors"])
def test_a_typed_square_is_literal_beyond_its_rounding(miss, method):
    kinematics, options = {"p^2": 1 - miss, "M2": 1}, {"method": method, "rtol": 1e-4}
    on_shell = miss < 2e-15
    expect = RAISED_ON_SHELL if on_shell else {0: raised(1 - miss, 1)}
    assert_series(minkowski(RAISED, kinematics, **options), expect, 1e-4)
    two = minkowski(SUNRISE, kinematics, max_evaluations=10**7, **options)
    if on_shell:
        assert two[-1] == pytest.approx(1 / 8, rel=1e-3)  # by Gauss's sum; off shell it is 1/6
    else:
        assert_honest(two, sunrise(1 - miss, 1))


def converged(text, kinematics, method, **options):
    """The result, unless the method refuses or flags it."""
    try:
        result = dimreg.integrate(
            text, kinematics, method=method, rtol=1e-3, max_evaluations=3 * 10**6, **options
        )
    except dimreg.UnsupportedError:
        return None
    return result if result.converged else None


@pytest.mark.parametrize("miss", MISSES)
@pytest.mark.parametrize("energy", [2, 3000])
@pytest.mark.parametrize("method", ["flow", "sectors", "B"])
def test_components_have_one_reading(miss, energy, method):
    """The miss is relative to E² + |p|²."""
    gap = miss * 2 * energy**2
    vector = [energy, 0, 0, math.sqrt(energy**2 - 1 + gap)]
    result = converged(RAISED, {"p": vector, "M2": 1}, method, metric="minkowski", **MSBAR)
    if 6e-14 < miss < 1e-10:
        assert result is None
    elif result is None:
        assert method == "B"
    else:
        with mpmath.workdps(50):
            square = energy**2 - mpmath.mpf(vector[3]) ** 2
        assert_series(result, RAISED_ON_SHELL if miss < 6e-14 else {0: raised(square, 1)}, 1e-3)


@pytest.mark.parametrize("gap", [0, 2**-52, 1e-14, 5e-14, 1e-12, 1e-10, 1e-9, 1e-6])
@pytest.mark.parametrize("method", ["auto", "flow", "sectors", "B"])
@pytest.mark.parametrize("loops", [["k"], ["k", "q"]], ids=["one", "two"])
def test_massless_lines_merge_by_one_rule(gap, method, loops):
    """Both integrals are powers of (a - b)², and so are zero once the lines merge."""
    text = "1/((k+a)^2 * (k+b)^2)" if len(loops) == 1 else "1/((k+a)^2 * (k+b)^2 * q^2 * (k+q+a)^2)"
    kinematics = {"a": [1, 0, 0, 0], "b": [1 + gap, 0, 0, 0]}
    result = converged(text, kinematics, method, loops=loops, **MSBAR)
    is_doubtful = 1.2e-13 < gap < 2e-10
    if result is None:
        assert is_doubtful or method == "B"
    elif is_doubtful and result.method != "B":
        pytest.fail("only Method B takes such lines as they stand")
    elif gap < 1e-13:
        assert result[-1] == result[0] == 0
    else:
        log = math.log((1 + gap - 1) ** 2)
        one = {-1: 1, 0: 2 - log}
        two = {-2: 0.5, -1: 2.5 - log, 0: 9.5 - math.pi**2 / 12 - 5 * log + log**2}
        assert_series(result, one if len(loops) == 1 else two, 1e-3)


@pytest.mark.parametrize("method", ["flow", "sectors", "B"])
def test_weights_that_differ_by_rounding_are_equal(method):
    text = "1/((k + 0.3*p)^2 * (k + 0.1*p + 0.2*p)^2)"
    result = dimreg.integrate(text, {"p^2": 1}, method=method)
    assert result.converged
    assert result[-1] == result[0] == 0


@pytest.mark.parametrize("method", ["flow", "sectors"])
def test_a_small_invariant_survives_the_shells_of_its_legs(method):
    """Putting a and b on their shells moves a² and b² by far more than (a - b)²."""
    text = "1/((k^2 - 1) * (k+a)^2 * (k+b)^2 * (q^2 - 1) * ((k+q)^2 - 1))"
    a, b = [2, 0, 0, 3**0.5], [2, 3**0.5 * 1e-8, 0, 3**0.5 * (1 - 2**-52)]
    square = -(b[1] ** 2) - (a[3] - b[3]) ** 2
    options = {"method": method, "rtol": 1e-2, "max_evaluations": 10**7}
    expect = minkowski(text, {"a^2": 1, "b^2": 1, "(a-b)^2": square}, **options)
    result = minkowski(text, {"a": a, "b": b}, **options)
    assert result[-1] == pytest.approx(expect[-1], rel=1e-3)


def test_the_warning_about_rounded_components_follows_the_rule():
    kinematics = {"p": [2, 0, 0, 1.732051], "M2": 1 - 1e-15j}
    with pytest.warns(dimreg.InputWarning, match="just misses the mass shell"):
        minkowski(RAISED, kinematics)
    # The rule puts this difference on its shell, so nothing may say that it is missed.
    text = "1/((k+a)^2 * ((k+b)^2 - M2)^2)"
    a, b = [1e6 + 0.001, 0, 0, 1e6], [1e6 + 2.001, 0, 0, 1e6 + 1.732050808]
    assert minkowski(text, {"a": a, "b": b, "M2": 1})[-1] == pytest.approx(RAISED_ON_SHELL[-1])
