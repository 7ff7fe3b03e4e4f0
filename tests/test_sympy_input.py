import math

import numpy as np
import pytest

import dimreg

sympy = pytest.importorskip("sympy")
k, p, q, m, v = sympy.symbols("k p q m v")
dot = sympy.Function("dot")


def test_an_integrand_with_its_keys_and_values():
    r = dimreg.integrate(1 / (k**2 * (k + p) ** 2), {p**2: sympy.Rational(1, 3)})
    assert r[0] == pytest.approx(2 + math.log(3))
    r = dimreg.integrate(1 / (q**2 * (q + p) ** 2), {p: sympy.Matrix([1, 2, 0, 0])}, loops=[q])
    assert r[0] == pytest.approx(2 - math.log(5))


@pytest.mark.parametrize("product", [dot(k, p) * dot(k, q), sympy.Symbol("k.p") * dot(q, k)])
def test_scalar_products_and_constants(product):
    factor = -sympy.I * sympy.pi * sympy.sqrt(m) * sympy.EulerGamma / 3
    r = dimreg.integrate(factor * product / (k**2 + m**2), {p * q: 5, p**2: 7, q**2: 9, m: 2})
    assert r[-1] == pytest.approx(complex(factor.subs(m, 2)) * 5 * 2**4 / 4)


def test_a_prepared_integral():
    r = dimreg.prepare(1 / (k**2 + m))({m: [1, 2, 3]})
    np.testing.assert_allclose(r[-1], [-1, -2, -3])


def test_a_linear_line_keeps_its_sign_only_if_it_is_protected():
    def value(line):
        return dimreg.integrate(line / (k**2 - 1), {v**2: 1}, metric="minkowski")[0]

    assert value(-1 / -dot(k, v)) == pytest.approx(-2 * math.pi)
    assert value(-1 / sympy.UnevaluatedExpr(-dot(k, v))) == pytest.approx(2 * math.pi)


POINT = {p**2: 2, q**2: 3, p * q: 1, m: 1}


@pytest.mark.parametrize(
    "integrand",
    [
        (k * p) ** 2 / (k**2 + m),
        (k * p) * (k * q) / (k**2 + m),
        (1 + (k * (k + p)) ** 2) / (k**2 + m),
        (p * q) ** 2 / (k**2 + m),
        1 / ((k * p) ** 2 * (k**2 + m)),
        (k * p) ** 2 / (k**2 * ((k + p) ** 2 + m)),
    ],
    ids=str,
)
def test_a_scalar_product_that_sympy_took_apart(integrand):
    with pytest.warns(dimreg.InputWarning, match=r"dot\(k, p\)\*\*2") as caught:
        dimreg.integrate(integrand, POINT)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(dimreg.InputWarning, match="SymPy takes") as caught:
        prepared = dimreg.prepare(integrand)
        prepared(POINT), prepared(POINT | {m: [1, 2]})
    assert len(caught) == 1


def test_a_scalar_product_in_a_value_or_of_components():
    with pytest.warns(dimreg.InputWarning, match=r"p\*\*2\*q\*\*2"):
        dimreg.integrate("x/(k^2 + m)", POINT | {"x": (p * q) ** 2})
    with pytest.warns(dimreg.InputWarning, match="SymPy takes"):
        r = dimreg.integrate((k * m) ** 2 / (k**2 + 1), {"m": dimreg.vector(1, 1)})
    assert r[-1] == pytest.approx(2)  # as it stands, and four times the text's value


@pytest.mark.filterwarnings("error::dimreg.InputWarning")
@pytest.mark.parametrize(
    ("integrand", "pole"),
    [
        (dot(k, p) ** 2 / (k**2 + m), 1 / 2),
        (dot(p, p) * k**2 / (k**2 + m), 2),
        (k * p / ((k + p) ** 2 + m), 2),
        ((m * k) ** 2 / (k**2 + m), 1),
        (1 / (k**2 * (k + p) ** 2), 1),
        (p**2 / (k**2 * (k + p) ** 2), 2),
        (p**2 / (k**2 + m), -2),
        (k**2 / ((k**2 + m) * ((k + p) ** 2 + m) * ((k + q) ** 2 + m)), 1),
    ],
    ids=str,
)
def test_what_sympy_leaves_whole_gives_no_warning(integrand, pole):
    assert dimreg.integrate(integrand, POINT)[-1] == pytest.approx(pole)


def test_an_unknown_function_is_named():
    with pytest.raises(dimreg.InputError, match="SymPy's sin"):
        dimreg.integrate(sympy.sin(k**2))


def nested(depth):
    expr = m
    for _ in range(depth):
        expr = sympy.Add(sympy.Mul(expr, m, evaluate=False), 1, evaluate=False)
    return expr


@pytest.mark.parametrize(
    ("factor", "message"),
    [
        (lambda: sympy.Integer(10) ** 5000, "outside the range"),
        (lambda: sympy.Float("1e-400"), "outside the range"),
        (lambda: sympy.Dummy("m") / m, "two different"),
        (lambda: sympy.Symbol("m)+(m"), "rename"),
        (lambda: sympy.Function("Pi")(m), "SymPy's Pi"),
        (lambda: sympy.Function("Indexed")(m), "SymPy's Indexed"),
        (lambda: nested(600), "too deeply"),
    ],
)
def test_what_text_cannot_hold_is_refused(factor, message):
    with pytest.raises(dimreg.InputError, match=message):
        dimreg.integrate(sympy.Mul(factor(), 1 / (k**2 + 1), evaluate=False), {m: 2})


@pytest.mark.parametrize(
    ("factor", "value"),
    [(sympy.pi, math.pi), (dot(2, 3), 6), (sympy.Rational(3 * 10**400 + 1, 10**400), 3)],
)
def test_numbers_keep_their_values(factor, value):
    assert dimreg.integrate(factor / (k**2 + 1), {"pi": 3})[-1] == pytest.approx(-value)


@pytest.mark.parametrize("kind", [sympy.Array, lambda items: sympy.Tuple(*items)])
def test_other_vectors_and_a_lone_loop_momentum(kind):
    r = dimreg.integrate(1 / (q**2 * (q + p) ** 2), {p: kind([1, 2])}, loops=q)
    assert r[0] == pytest.approx(2 - math.log(5))


def test_a_key_may_not_be_given_as_a_symbol_and_as_text():
    for call in (dimreg.prepare("1/(k^2 + m)"), lambda x: dimreg.prepare("1/(k^2 + m)", x)):
        with pytest.raises(dimreg.InputError, match="twice"):
            call({m: 1, "m": 2})


def test_a_list_warns_of_a_product_that_was_taken_apart():
    with pytest.warns(dimreg.InputWarning, match="SymPy takes vectors for numbers"):
        dimreg.integrate([(k * p) ** 2 / (k**2 + 1) ** 4], {"p^2": 1})
