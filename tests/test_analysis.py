"""The analysis that every method starts from: lines, families, products and the rest."""

import pytest

import dimreg
from dimreg import _core
from dimreg._arguments import make_options
from reference import assert_series


def structure(text, **options):
    kinematics = [("v.v", 1), ("w", 3)]
    return _core.structure(_core.parse(text), kinematics, make_options(**options))


def linear_lines(text, **options):
    """Each as (the coefficient of k.v, its constant, its power), with -i0."""
    (family,), _, _ = structure(text, **options)
    return sorted(
        (2 * shift[0].real, constant.real, power)
        for linear, _, shift, constant, power, _ in family
        if linear
    )


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("1/(k.v)", [(1, 0, 1)]),
        ("-1/(k.v)", [(1, 0, 1)]),
        ("1/(-k.v)", [(-1, 0, 1)]),
        ("1/(-2*k.v)^2", [(-1, 0, 2)]),
        ("1/(w - 2*k.v)", [(-1, 1.5, 1)]),
        ("1/((-k.v) * (k^2 + 1))", [(-1, 0, 1)]),
        ("1/((k^2 + 1) * (k.v * -1))", [(-1, 0, 1)]),
        ("1/(k.v * (-k.v))", [(-1, 0, 1), (1, 0, 1)]),
        ("k.v/(-k.v)^3", [(-1, 0, 2)]),
    ],
)
def test_a_linear_line_keeps_its_sign(text, lines):
    assert linear_lines(text) == lines
    # The rotation negates k.v, and so does the change from +i0 to -i0.
    assert linear_lines(text, metric="minkowski") == [(a, -b, n) for a, b, n in lines]


@pytest.mark.parametrize(
    ("text", "powers"),
    [
        ("(k^2+1)^(-1-eps)", (1, 1)),
        ("1/(2*k^2+1)^(d/2)", (2, -1)),
        ("1/((k^2+1)^(0.5+eps) * (k^2+1)^(2*eps))", (0.5, 3)),
        ("1/k^(2+2*eps)", (1, 1)),
    ],
)
def test_powers_may_depend_on_eps(text, powers):
    ((line,),), products, rest = structure(text)
    assert (line[4:], products, rest) == (powers, [], 0)


def test_terms_are_sorted():
    vacuum = "1/((k^2+1) * (q^2+1) * (l^2+1) * (k-q)^2 * (q-l)^2 * (l-k)^2)"
    sunrise_times_tadpole = "1/(((k+l)^2+1) * (q^2+1) * (k+l-q)^2 * ((k-l)^2+2))"
    scaleless = "1/((k^2+1) * (q^2+1) * ((k+q)^2+1))"
    other = "exp(-k^2) * " + vacuum
    assert structure(scaleless, loops="k q l") == ([], [], 0)
    text = f"(1 + k.q) * {vacuum} + {vacuum} + {sunrise_times_tadpole} + {other}"
    (family,), products, rest = structure(text, loops="k q l")
    assert (len(family), sorted(products[0]), rest) == (6, [1, 2], 1)


def test_a_product_of_three_loops():
    options = {"order": 3, "convention": "standard"}
    first, second, third = (dimreg.integrate(f"1/(k^2+{m2})", **options) for m2 in (1, 2, 3))
    text = "1/(((k+q)^2+1) * ((q+l)^2+2) * (l^2+3))"
    result = dimreg.integrate(text, loops="k q l", convention="standard")
    assert_series(result, {k: (first * second * third)[k] for k in range(-3, 1)})


def test_bad_and_unsupported_input_differ():
    with pytest.raises(dimreg.UnsupportedError):
        dimreg.integrate("exp(-k^2)", method="flow")
    with pytest.raises(dimreg.InputError) as caught:
        dimreg.integrate("1/(k^2 + unknown)", method="flow")
    assert not isinstance(caught.value, dimreg.UnsupportedError)
