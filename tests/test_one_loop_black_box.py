"""Methods A and B on integrands that they can only evaluate."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import quad

import dimreg
from reference import assert_series, case_named

P = np.array([1.0, 0.5, 0, 0, 0])
Q = np.array([0.2, -0.7, 0.9, 0, 0])
R = np.array([0.1, 0.3, -0.4, 1.1, 0])
VECTORS = {"p": P[:4], "q": Q[:4], "r": R[:4]}
MINKOWSKI = np.array([1, -1, -1, -1, -1])


def square(k):
    return (k * k).sum(axis=1)


def coefficients(result):
    return {k: result[k] for k in range(-1, result.order + 1)}


def lines(*entries):
    return [(np.broadcast_to(shift, 5)[:4], *rest) for shift, *rest in entries]


SAME = {
    "1/((k+p)^2 + 2)": (lambda k: 1 / (square(k + P) + 2), lines((P, 2))),
    "(k.q)^2/(k^2*(k+p)^2)": (
        lambda k: (k @ Q) ** 2 / square(k) / square(k + P),
        lines((0, 0), (P, 0)),
    ),
    "1/((k^2)^2*((k+p)^2)^2)": (
        lambda k: 1 / (square(k) * square(k + P)) ** 2,
        lines((0, 0), (P, 0)),
    ),
    "k.r/((k^2+1)*((k+p)^2+2-0.5j)*((k+q)^2+3))": (
        lambda k: k @ R / ((square(k) + 1) * (square(k + P) + 2 - 0.5j) * (square(k + Q) + 3)),
        lines((0, 1), (P, 2 - 0.5j), (Q, 3)),
    ),
    "1/((k^2+1e-6)*((k+p)^2+1e3))": (
        lambda k: 1 / ((square(k) + 1e-6) * (square(k + P) + 1e3)),
        lines((0, 1e-6), (P, 1e3)),
    ),
    "exp(-k^2)/((k+p)^2+1)": (lambda k: np.exp(-square(k)) / (square(k + P) + 1), lines((P, 1))),
    "1/sqrt((k+p)^2 + 2)": (lambda k: 1 / np.sqrt(square(k + P) + 2), lines((P, 2))),
}


@pytest.mark.parametrize("text", SAME)
@pytest.mark.parametrize(("method", "rtol"), [("B", 1e-8), ("A", 1e-5)])
def test_agrees_with_the_same_integrand_as_text(text, method, rtol):
    exact = dimreg.method_b(text, VECTORS, order=1, rtol=1e-11)
    # Method B is also left to find the span, which costs it more angles.
    vectors = [VECTORS[name] for name in "pqr" if re.search(rf"k[.+]{name}", text)]
    box = dimreg.BlackBox(*SAME[text], vectors=vectors if method == "A" else None)
    result = dimreg.integrate(box, order=1, method=method, rtol=rtol)
    assert_series(result, coefficients(exact), rtol)


@pytest.mark.parametrize("c", [100, 400, 700, 1e5])
def test_narrow_gaussian_at_another_centre(c):
    def radial(u):
        a = u / c + 1.26
        return u * np.exp(-u) * 2 / (a + np.sqrt(a * a - 5 * u / c)) / c**2

    exact = {0: quad(radial, 0, 60, epsabs=0, epsrel=1e-13)[0]}
    box = dimreg.BlackBox(
        lambda k: np.exp(-c * square(k)) / (square(k + P) + 0.01), lines((0, 1 / c), (P, 0.01))
    )
    for integrand in [(box,), (f"exp(-{c}*k^2)/((k+p)^2+0.01)", VECTORS)]:
        assert_series(dimreg.method_b(*integrand, rtol=1e-11), exact, 1e-11)


def test_radii_in_place_of_lines():
    case = case_named("general", "gribov-tadpole")
    box = dimreg.BlackBox(lambda k: square(k) / (square(k) ** 2 + 4), radii=(1, 2))
    options = {key: case.arguments[key] for key in ("order", "convention")}
    case.check(dimreg.method_b(box, **options), 1e-8)


def test_array_valued_box_gives_a_tensor():
    """The integral of k_mu k_nu / (k^2 + m2) is -delta_mu_nu m2 / d times the tadpole."""
    box = dimreg.BlackBox(
        lambda k: (k[:, :4, None] * k[:, None, :4]).reshape(-1, 16) / (square(k) + 2)[:, None],
        [(0, 2)],
    )
    results = dimreg.method_b(box, order=1)
    diagonal = dimreg.method_b("-2/(k^2 + 2)", order=1, rtol=1e-11)
    for index, result in enumerate(results):
        assert result.converged
        for k in (-1, 0, 1):
            times_d = 4 * result[k] - 2 * result[k - 1]
            assert times_d == pytest.approx(diagonal[k] * (index % 5 == 0), abs=1e-7)


def test_part_that_is_odd_in_the_fifth_component_is_averaged_away():
    box = dimreg.BlackBox(lambda k: (1 + k[:, 4] + k[:, 4] ** 3) / (square(k) + 2), [(0, 2)])
    assert_series(dimreg.method_b(box), {-1: -2, 0: 2 * (math.log(2) - 1)})


def test_fifth_component_squared_gives_the_rational_term():
    """With mu^2 the square of the -2 eps extra dimensions, mu^2 / D^3 integrates to -1/2."""
    box = dimreg.BlackBox(lambda k: k[:, 4] ** 2 / (square(k) + 2) ** 3, [(0, 2, 3)])
    assert_series(dimreg.method_b(box), {0: -0.5})


def test_minkowski_below_threshold():
    p = np.array([1.5, 0.3, 0, 0, 0])

    def bubble(k):
        return 1 / ((k * k) @ MINKOWSKI - 1) / (((k + p) * (k + p)) @ MINKOWSKI - 2)

    def feynman(x):
        return -math.log(x + 2 * (1 - x) - x * (1 - x) * (p * p @ MINKOWSKI))

    box = dimreg.BlackBox(bubble, lines((0, 1), (p, 2)))
    assert_series(dimreg.method_b(box, metric="minkowski"), {-1: 1, 0: quad(feynman, 0, 1)[0]})


def test_auto_hands_a_kink_to_cubature():
    def radial(t):
        return np.maximum(1.7 - t, 0) / (t + 1)

    box = dimreg.BlackBox(lambda k: radial(square(k).real), radii=(0.5, 2))
    result = dimreg.method_b(box)
    assert result.integrator == "cubature-h"
    assert_series(result, {0: quad(lambda t: t * radial(t), 0, 1.7)[0]})
    with pytest.warns(dimreg.ConvergenceWarning, match="kink"):
        native = dimreg.method_b(box, integrator="gauss")
    assert abs(native[0] - result[0]) < 10 * native.error[0]


def test_nan_is_refused_with_its_place():
    def holed(k):
        return np.where(abs(square(k) - 1) < 0.5, np.nan, 1 / (square(k) + 1))

    with pytest.raises(dimreg.InputError, match=r"NaN at k = \("):
        dimreg.method_b(dimreg.BlackBox(holed, [(0, 1)]))
