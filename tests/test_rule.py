"""The quadrature rule, used as a code of the user's own would use it."""

import numpy as np
import pytest

import dimreg

ORIGIN = (0, 0, 0, 0)
P = np.array([1.0, 0.5, 0, 0, 0])
V = np.array([0.3, -0.2, 0.8, 0.5, 0])


def square(k):
    return (k * k).sum(axis=1)


def series(text, kinematics, **options):
    result = dimreg.integrate(text, kinematics, rtol=1e-11, **options)
    return pytest.approx(
        [result[k] for k in range(-1, result.order + 1)], abs=2e-8 * abs(result[0])
    )


def test_mass_derivative():
    """The rule is linear and does not move with the mass, so it commutes with d/dm2."""
    made = dimreg.rule([(ORIGIN, 1.0), (P[:4], 2.0)], rank=0, vectors=[], order=2)
    assert list(made.orders) == [-1, 0, 1, 2]

    def bubble(m2):
        return made.weights @ (1 / (square(made.points) + 1) / (square(made.points + P) + m2))

    steps = 0.01 * np.exp(2j * np.pi * np.arange(8) / 8)
    derivative = np.mean([bubble(2 + step) / step for step in steps], axis=0)
    assert list(bubble(2)) == series("1/((k^2+1)*((k+p)^2+2))", {"p": P[:4]}, order=2)
    assert list(derivative) == series("-1/((k^2+1)*((k+p)^2+2)^2)", {"p": P[:4]}, order=2)


def test_tadpole_mass_derivative_in_closed_form():
    points, weights = dimreg.rule([(ORIGIN, 2.0)], vectors=[], mu=3.0)
    assert list(weights @ (-1 / (square(points) + 2) ** 2)) == pytest.approx([-1, np.log(2 / 9)])


@pytest.mark.parametrize("masses", [(1, 2), (0, 2), (0, 0)])
def test_default_rule_takes_any_numerator_of_its_rank(masses):
    k, weights = dimreg.rule(
        [(ORIGIN, masses[0]), (P[:4], masses[1])], order=1, convention="rgamma"
    )
    lines = (square(k) + masses[0]) * (square(k + P) + masses[1])
    values = ((k @ V) ** 2 + k @ P + 3 * k[:, 4]) / lines
    text = "((k.v)^2 + k.p)/((k^2+{})*((k+p)^2+{}))".format(*masses)
    expect = series(text, {"p": P[:4], "v": V[:4]}, order=1, convention="rgamma")
    assert list(weights @ values) == expect


def test_minkowski():
    signs = np.array([1, -1, -1, -1, -1])
    k, weights = dimreg.rule([(ORIGIN, 1), (P[:4], 2)], vectors=[], metric="Minkowski")
    values = (k * P) @ signs / ((k * k) @ signs - 1) / ((k + P) ** 2 @ signs - 2)
    expect = series("k.p/((k^2-1)*((k+p)^2-2))", {"p": P[:4]}, metric="minkowski")
    assert list(weights @ values) == expect


def test_black_box_as_the_model():
    def energy(k):
        return np.exp(-square(k)) / square(k) ** 2

    points, weights = dimreg.rule(dimreg.BlackBox(energy, radii=(1, 2)))
    assert list(weights @ energy(points)) == series("exp(-k^2)/(k^2)^2", {})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"lines": []}, "at least one line"),
        ({"lines": [(ORIGIN, 1)], "method": "A"}, "method B"),
        ({"lines": [(ORIGIN, 1)], "rank": -1}, "rank"),
        ({"lines": dimreg.BlackBox(square, [(ORIGIN, 1)]), "rank": 2}, "its own model"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(dimreg.InputError, match=cause):
        dimreg.rule(**arguments)
