"""Python functions as integrands."""

import functools
import math

import numpy as np
import pytest

import dimreg
from dimreg import InputError
from reference import TADPOLE, assert_series

P = dimreg.vector(1, 0, 0, 0)


class Propagator:
    def __call__(self, k):
        return 1 / (k @ k + 2)


TADPOLES = {
    "products": lambda k: 1 / ((k + P) @ (k + P) + 2),
    "square": lambda k: ((P - k) ** 2 + 2) ** -1,
    "dot": lambda k: 1 / (k.dot(k) + 2 * np.dot(k, P) + P @ P + 2),
    "array": lambda k: 1 / ((np.array([0.0, 1, 2, 0]) + k) ** 2 + np.float64(2)),
    "list": lambda k: 1 / ((k - [1, 2]) ** 2 + 2),
    "scaled": lambda k: 4 / ((2 * k + P / 3) ** 2 + 8),
    "sum": lambda k: 1 / (sum([k, P, -2 * P]) ** 2 + 2),
    "components": lambda k: 1 / (sum(x * x for x in k) + 2),
    "slices": lambda k: 1 / (k[0] ** 2 + (k[1:] ** 2).sum() + 2),
    "d": lambda k: (dimreg.d + 2 * dimreg.eps) / 4 / (k @ k + 2),
    "roots": lambda k: 1 / np.sqrt(k @ k + 2) / dimreg.sqrt(k @ k + 2),
    "default": lambda k, m2=2: 1 / (k @ k + m2),
    "partial": functools.partial(lambda m2, loop: 1 / (loop @ loop + m2), 2),
    "object": Propagator(),
    "variadic": lambda *k: 1 / (k[0] @ k[0] + 2),
}


@pytest.mark.parametrize("name", TADPOLES)
def test_spellings_of_the_tadpole(name):
    assert_series(dimreg.integrate(TADPOLES[name]), TADPOLE)


def test_function_is_called_once_and_gives_what_text_gives():
    calls = []

    def triangle(k):
        calls.append(k)
        p, q, m2 = dimreg.vector("p"), dimreg.vector("q"), dimreg.symbol("m2")
        return k @ p / ((k**2 + m2) * ((k + p) ** 2 + m2) * (k + q) ** 2)

    kinematics = {"p.p": 1, "q.q": 2, "p.q": 0.5, "m2": 3}
    text = dimreg.method_b("k.p/((k^2 + m2)*((k+p)^2 + m2)*(k+q)^2)", kinematics)
    assert dimreg.method_b(triangle, kinematics).coefficients == text.coefficients
    assert len(calls) == 1


def test_gaussian():
    result = dimreg.integrate(lambda k: np.exp(-2 * (k @ k)), convention="standard", order=1)
    assert_series(result, {0: 1 / 4, 1: math.log(2) / 4})


def test_product_follows_the_metric():
    p = dimreg.vector(3, 0, 0, 1)
    result = dimreg.integrate(lambda k: (p @ p) / (k @ k - 2), metric="minkowski")
    assert_series(result, {k: -8 * value for k, value in TADPOLE.items()})


def test_long_sum_does_not_overflow_the_stack():
    terms = 30_000
    result = dimreg.integrate(lambda k: sum(1 / (k @ k + 2) for _ in range(terms)) / terms)
    assert_series(result, TADPOLE)


def test_functions_also_take_numbers_and_arrays():
    assert dimreg.sqrt(-4) == 2j
    assert dimreg.log(dimreg.exp(2)) == pytest.approx(2)
    assert list(dimreg.sqrt(np.array([4.0, 9.0]))) == [2, 3]
    assert (2 * P - dimreg.vector([0, 1])).components == (2, -1, 0, 0)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda k: 1 if k @ k > 1 else 0, "comparison cannot be traced.*BlackBox"),
        (lambda k: math.sqrt(k @ k), "math.sqrt"),
        (lambda k: abs(k @ k), "abs"),
        (lambda k: np.sin(k @ k), "numpy.sin"),
        (lambda k: np.linalg.norm(k), "numpy.norm"),
        (lambda k: (k @ k) % 2, "cannot be traced"),
        (lambda k: (k @ k) ^ 2, "cannot be traced"),
        (lambda k: k * k, "a @ b"),
        (lambda k: k + 1, "square it"),
        (lambda k: k @ 2, "two vectors"),
        (lambda k: k, "is a vector"),
        (lambda k: k[7] ** 2, "no component"),
        (lambda k: None, "one scalar"),
        (lambda k: [k @ k, 1], "one scalar"),
        (lambda k: math.nan / (k @ k + 1), "finite"),
        (lambda: 1, "must take the loop momenta"),
        (lambda a, b, c, e, f, g, h: 1, "loop"),
        (42, "must be text"),
    ],
)
def test_refusal(function, message):
    with pytest.raises(InputError, match=message):
        dimreg.integrate(function)


def test_own_exception_passes_through():
    with pytest.raises(KeyError, match="mass"):
        dimreg.integrate(lambda k: {}["mass"])
