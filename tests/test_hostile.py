"""Integrands that break the contour's assumptions give the right value, a flag or a refusal."""

import numpy as np
import pytest

import dimreg
from hostile import (
    KINEMATICS,
    TEXTS,
    Hostile,
    around,
    lifshitz,
    massless,
    radial,
    tadpole,
    two_masses,
)
from reference import Case

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")


# Of those that Method B must do: too many derivatives, rounding, and thin shells.
BEYOND_METHOD_A = {
    "(k.p)^60/(k^2+1)",
    "1/((k^2)^30*(k^2+1))",
    "exp(-k^2)*(1 + exp(-1e4*(k^2-1)^2))",
    "1/((k^2-1)^2 + 1e-8)",
    "1/(k^2 - 1 - 1e-6j)",
    "1/((k^2 - 1 - 1e-3j)*((k+p)^2+1))/(k^2+1)",
    "exp(-1e6*(k^2-4)^2)",
    "(1 + 1e3*exp(-1e8*(k^2-4)^2))/(k^2+1)^3",
    "1/(exp(30*(sqrt(k^2) - 2)) + 1)",
}


def judge(hostile, result, must_work):
    assert hostile.exact is not None or not result.converged
    assert result.converged or result.reason
    if hostile.exact is not None:
        case = Case(hostile.text, "", {"order": 0, "loops": "k"}, hostile.expect(), 1e-12)
        case.check(result, 1e-8) if must_work or result.converged else case.check_honest(result)


@pytest.mark.parametrize("hostile", TEXTS, ids=str)
@pytest.mark.parametrize("method", "BA")
def test_text(hostile, method):
    excused = method == "A" and hostile.text in BEYOND_METHOD_A
    must_work = not excused and hostile.must_work and hostile.exact is not None
    options = {} if must_work else {"max_evaluations": 500_000}
    try:
        result = dimreg.integrate(
            hostile.text, KINEMATICS, method=method, convention="standard", **options
        )
    except dimreg.InputError as refusal:
        assert not must_work, refusal
    else:
        judge(hostile, result, must_work)


def integrate_black_box(function, **options):
    """`function` takes k^2 and k.p. It declares radii that hold for 1/(k^2 + 1) alone."""
    box = dimreg.BlackBox(
        lambda k: function((k * k).sum(axis=1), k[:, 0]), radii=(0.5, 2), vectors=[[1, 0, 0, 0]]
    )
    return dimreg.method_b(box, convention="standard", **options)


def shell(t, x=0):
    return (1 + 30 * np.exp(-1e6 * (t - 1.3) ** 2)) / (t + 1) ** 3


RIGHT = {
    "a pole outside the radii": (
        lambda t, x: 1 / (t + 1) / (t + 1e6),
        lambda h: two_masses(h, 1, 1e6),
    ),
    "a pole inside the radii": (
        lambda t, x: 1 / (t + 1) / (t + 1e-7) / t,
        lambda h: (tadpole(h, 1e-7, 1, -1) - tadpole(h, 1, 1, -1)) / (1 - 1e-7),
    ),
    "a weak pole outside the radii": (
        lambda t, x: 1 / (t + 1) ** 2 + 1e-6 / (t + 100) ** 2,
        lambda h: tadpole(h, 1, 2) + 1e-6 * tadpole(h, 100, 2),
    ),
    "a small, more divergent term": (
        lambda t, x: 1 / (t + 1) ** 3 + 1e-7 / (t + 1),
        lambda h: tadpole(h, 1, 3) + 1e-7 * tadpole(h, 1),
    ),
    "a small infrared divergence": (
        lambda t, x: (1 + 1e-7 / t**2) / (t + 1) ** 3,
        lambda h: tadpole(h, 1, 3) + 1e-7 * tadpole(h, 1, 3, -2),
    ),
    "a principal root": (lambda t, x: np.sqrt(t + 2), lambda h: tadpole(h, 2, -0.5)),
    "a power near a pole": (lambda t, x: (t + 2) ** -2.01, lambda h: tadpole(h, 2, 2.01)),
    "a convergent logarithm": (lambda t, x: np.log(t + 1) / (t + 1) ** 3, 0.75),
    "a thin shell": (shell, radial(shell, *around(1.3, 1e-3))),
    "a thick sheet": (lambda t, x: np.exp(-t - 100 * x * x), 101**-0.5),
}
REFUSED = {
    "a divergent logarithm": (lambda t, x: np.log(t + 2) / (t + 2) ** 2, "logarithm"),
    "a scale far above the radii": (lambda t, x: 1 / (t + 1) / (t + 1e24), "far beyond"),
    "a scale far below the radii": (lambda t, x: 1 / (t + 1) / (t + 1e-24) ** 2, "far beyond"),
    "a narrow peak": (
        lambda t, x: 1 / (t + 1) ** 3 + np.exp(-1e6 * (t + 2 * x + 1)),
        "narrow peak",
    ),
    "a thin sheet": (lambda t, x: np.exp(-t - 1e6 * x * x), "narrow peak"),
    "a pole on the domain": (lambda t, x: 1 / (t - 1.1), "pole on the domain"),
    "a cancellation to zero": (lambda t, x: np.log(1 + 1e-4 / (t + 1)) / (t + 1), "large momenta"),
    "an oscillation": (lambda t, x: np.exp(2j * x) / (t + 1), "large momenta"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_black_box_is_right(name):
    function, exact = RIGHT[name]
    judge(Hostile(name, exact), integrate_black_box(function), must_work=True)


@pytest.mark.parametrize("name", REFUSED)
def test_black_box_is_refused(name):
    function, cause = REFUSED[name]
    with pytest.raises(dimreg.InputError, match=cause):
        integrate_black_box(function)


def test_black_box_with_a_faint_logarithm_is_flagged():
    result = integrate_black_box(lambda t, x: (1 + 1e-9 * np.log(t + 2)) / (t + 2) ** 2)
    assert not result.converged
    assert "logarithm" in result.reason


@pytest.mark.parametrize("method", "AB")
def test_cone_that_outlasts_the_other_directions(method):
    text = "((k.v)^2 + (k^2 - (k.v)^2)^2 + 1)^-2.5"
    result = dimreg.integrate(text, KINEMATICS, method=method, rtol=1e-11)
    judge(Hostile(text, lambda h: lifshitz(h, 2.5)), result, must_work=False)


def test_root_that_jumps_across_its_cut():
    def root(t):
        return ((t + 1 - 1j) ** 5) ** -0.5

    jump = 1 / np.tan(np.pi / 5) - 1
    exact = radial(lambda t: root(t).real, jump) + 1j * radial(lambda t: root(t).imag, jump)
    text = "((k^2 + 1 - 1j)^5)^(-1/2)"
    judge(Hostile(text, exact), dimreg.method_b(text), must_work=True)
    with pytest.raises(dimreg.InputError, match="jumps"):
        dimreg.method_a(text)


@pytest.mark.parametrize("method", "AB")
@pytest.mark.parametrize(("argument", "sign"), [("k^2 - 2", 1), ("1/(k^2 - 2)", -1)])
def test_logarithm_of_a_minkowski_line_has_its_i0(method, argument, sign):
    text = f"log({argument})/(k^2 - 2)^3"
    exact = -sign * radial(lambda t: np.log(t + 2) / (t + 2) ** 3, 1) - sign * 1j * np.pi / 4
    result = dimreg.integrate(text, metric="minkowski", method=method)
    judge(Hostile(text, exact), result, must_work=True)


def test_minkowski_black_boxes_that_a_rotation_would_spoil():
    p = np.array([1.5, 0.3, 0, 0.2, 0])

    def line(k, m2):
        return (k * k) @ [1, -1, -1, -1, -1] - m2

    def integrate(function, **declared):
        return dimreg.method_b(dimreg.BlackBox(function, **declared), metric="minkowski")

    with pytest.raises(dimreg.InputError, match="give its lines"):
        integrate(lambda k: 1 / line(k, 1) / line(k + p, 1), radii=(0.3, 6))
    lines = [(0, 2), (p[:4], 1)]
    with pytest.raises(dimreg.InputError, match="branch cut lies across"):
        integrate(lambda k: np.sqrt(line(k, 2)) ** -5 / line(k + p, 1), lines=lines)
    text = dimreg.method_b("(2 - k^2)^-2.5/((k+p)^2 - 1)", {"p": p[:4]}, metric="minkowski")
    box = integrate(lambda k: np.sqrt(-line(k, 2)) ** -5 / line(k + p, 1), lines=lines)
    assert box[0] == pytest.approx(text[0], rel=1e-8)


def test_noise_is_flagged_at_once():
    numerator = " + ".join(f"(k.p + {n}) * (k.p - {n}) + {n * n}" for n in range(0, 200_000, 1000))
    result = dimreg.method_b(f"({numerator})/(k^2 + 2)^4", KINEMATICS)
    assert "noisy" in result.reason
    assert result.evaluations < 10**5
    assert abs(result[0] - 200 / 24) < 10 * result.error[0]


def test_black_box_in_single_precision():
    def rounded(t, x):
        return np.exp(-t).astype(np.complex64)

    assert "noisy" in integrate_black_box(rounded, rtol=1e-10).reason
    result = integrate_black_box(rounded, rtol=1e-5)
    assert result.converged
    assert abs(result[0] - 1) < result.error[0]


def test_black_box_with_close_centres():
    gap = np.array([1e-6, 0, 0, 0, 0])
    box = dimreg.BlackBox(
        lambda k: 1 / (k * k).sum(axis=1) / ((k + gap) ** 2).sum(axis=1), [(0, 0), (gap[:4], 0)]
    )
    result = dimreg.method_b(box, convention="standard")
    judge(Hostile("close", lambda h: massless(h, 1e-12)), result, must_work=True)


def test_lost_digits_are_not_taken_for_a_zero():
    result = dimreg.method_b("(k.p)^80/(k^2*(k+p)^2)", KINEMATICS, integrator="gauss")
    assert abs(result[-1] - 1 / 81) < result.error[-1]
    assert not result.converged
