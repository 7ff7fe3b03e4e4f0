"""Results: indexing, arithmetic, conventions and display."""

import math
from dataclasses import replace
from pathlib import Path

import mpmath
import pytest

import dimreg
from dimreg import InputError, Pieces, Result
from dimreg._core import Series
from reference import assert_series

GOLDEN = Path(__file__).parent / "golden"
# How much each measure adds to the standard one, in the usual eps, and that eps in its own.
MEASURES = {
    "standard": (lambda e: 1, 1),
    "msbar": (lambda e: mpmath.exp(mpmath.euler * e), 1),
    "rgamma": (
        lambda e: mpmath.gamma(1 - 2 * e) / mpmath.gamma(1 + e) / mpmath.gamma(1 - e) ** 2,
        1,
    ),
    "caravaglios-a": (lambda e: mpmath.pi**2 * mpmath.exp(mpmath.euler * e), -0.5),
    "caravaglios-b": (lambda e: mpmath.pi**2 * mpmath.gamma(2 - e), -0.5),
}


def made(lowest, values, errors=(), **fields):
    series = Series(lowest, values, errors)
    plain = Result(series, True, "", 1234, "B", "gauss", "euclidean", "msbar", 1.0, 4, 1)
    return replace(plain, **fields)


def tadpole(convention, mu, loops=1):
    """Gamma(eps - 1) 2^(1 - eps) per loop."""
    measure, ratio = MEASURES[convention]

    def times_eps(x):
        e = ratio * x
        return mpmath.gamma(1 + e) / (e - 1) / ratio * 2 ** (1 - e) * mu ** (2 * e) * measure(e)

    with mpmath.workdps(30):
        terms = mpmath.taylor(lambda x: times_eps(x) ** loops, 0, 3)
    return {k - loops: complex(term) for k, term in enumerate(terms)}


def test_indexing():
    r = made(-1, [2, 3j], [0.1, 0.2])
    assert (r[-5], r[-1], r[0], r.order, r.powers) == (0, 2, 3j, 0, range(-1, 1))
    assert (r.error[-5], dict(r.error)) == (0, {-1: 0.1, 0: 0.2})
    for indexed in (r, r.error):
        with pytest.raises(IndexError, match="order"):
            indexed[1]
    with pytest.raises(InputError, match="integer"):
        r[0.5]
    with pytest.raises(TypeError):
        list(r)


def test_arithmetic_keeps_what_is_still_known():
    a, b = made(-1, [2, 3, 4]), made(-2, [1, 0, 5])
    assert (a + b).coefficients == {-2: 1, -1: 2, 0: 8}
    assert (a - b).coefficients == {-2: -1, -1: 2, 0: -2}
    assert (a * b).coefficients == {-3: 2, -2: 3, -1: 14}
    assert (a / b).coefficients == {1: 2, 2: 3, 3: -6}
    assert (a**2).coefficients == {-2: 4, -1: 12, 0: 25}
    assert (1 - 2j * a / 4).coefficients == {-1: -1j, 0: 1 - 1.5j, 1: -2j}
    assert (1 / b).coefficients == {2: 1, 3: 0, 4: -5}
    assert sum([a, a]).shifted(2).coefficients == {1: 4, 2: 6, 3: 8}
    assert ((a * b).loops, (a / b).loops, (a + a * b).loops) == (2, 0, None)


def test_errors_add_linearly():
    a, b = made(0, [2], [1e-6]), made(0, [-3], [1e-5])
    assert (a - b).error[0] == pytest.approx(1.1e-5)
    assert (-3j * a).error[0] == pytest.approx(3e-6)
    assert (a * b).error[0] == pytest.approx(2.3e-5, rel=1e-4)
    assert (a / b).error[0] == pytest.approx(2.3e-5 / 9, rel=1e-4)


def test_missed_tolerance_is_passed_on():
    good, bad = made(0, [1]), made(0, [1], converged=False, reason="tired")
    for result in (good + bad, bad * good, good / bad, 2 * bad, 1 + bad, bad.convert("standard")):
        assert (result.converged, result.reason) == (False, "tired")


@pytest.mark.parametrize(
    "field", [{"convention": "standard"}, {"mu": 2.0}, {"metric": "minkowski"}], ids=str
)
def test_different_meanings_do_not_mix(field):
    with pytest.raises(InputError, match=f"differ in {next(iter(field))}"):
        made(0, [1]) + made(0, [1], **field)


def test_dimensions_mix():
    """The tadpole's step in the dimension: T(d + 2) = −2 m² T(d) / d, with d = 4 − 2ε."""
    four, six = (dimreg.integrate("1/(k^2 + 3)", dim=dim, order=2) for dim in (4, 6))
    total = four + six * (4 - 2 * dimreg.eps) / 3
    assert_series(total, (-four).coefficients)
    assert (total.dim, (six * four.d).dim, (six + six).dim) == (None, None, 6)
    assert "mixed dimensions" in str(total)
    assert Result.from_json(total.to_json()).dim is None
    assert_series(total.convert("rgamma", mu=2), (-four).convert("rgamma", mu=2).coefficients)
    assert_series(total * dimreg.eps, (-four).shifted(1).coefficients)
    for refused in (
        lambda: total.d,
        lambda: total * dimreg.d,
        lambda: total.convert("caravaglios-a"),
    ):
        with pytest.raises(InputError, match="mixes dimensions"):
            refused()


def test_dimensions_mix_in_arrays(tmp_path):
    four, six = (dimreg.prepare("1/(k^2 + m2)", dim=dim)(m2=[1, 2]) for dim in (4, 6))
    (four + six).save(tmp_path / "sum.json")
    total = dimreg.ResultArray.load(tmp_path / "sum.json")
    assert total.dim is None and total[0] == pytest.approx(four[0] + six[0])


def test_refusals():
    a = made(-1, [1, 2])
    with pytest.raises(InputError, match="zero"):
        a / made(0, [1e-9, 1], [1e-8, 0])
    with pytest.raises(InputError, match="mixes loop orders"):
        (a + a * a).convert("standard")
    with pytest.raises(InputError, match="mu"):
        a.convert(mu=0)
    with pytest.raises(TypeError):
        a + "1"


@pytest.mark.parametrize("source", MEASURES)
def test_conventions(source):
    result = dimreg.integrate("1/(k^2 + 2)", order=2, convention=source, mu=3, rtol=1e-11)
    assert_series(result, tadpole(source, 3))
    for target in MEASURES:
        assert_series(result.convert(target.upper(), mu=0.7), tadpole(target, 0.7))
        assert_series((result * result).convert(target), tadpole(target, 3, loops=2))


PLAIN = made(-2, [0, -2.00000000004, 0.61370563888 - 1.25e-3j, 1e-17], [0, 1e-10, 3e-7, 1e-12])
SHOWN = {
    "plain": PLAIN,
    "extremes": made(
        -1,
        [1.23456789e12 + 4e9j, -9.87654321e-9j, 1 / 3, math.nan],
        [2e5, 1e-14, 0, math.inf],
        converged=False,
        reason="max_evaluations was reached",
        metric="minkowski",
        convention="caravaglios-b",
        loops=2,
        mu=91.19,
    ),
    "pieces": replace(PLAIN, pieces=Pieces(*(PLAIN * share for share in (2, -3, 1.5, 0.5)))),
}


@pytest.mark.parametrize("name", SHOWN)
def test_display(name):
    result = SHOWN[name]
    shown = f"{result}\n\n{result.to_latex()}\n\n{result._repr_html_()}\n"
    assert shown == (GOLDEN / f"{name}.txt").read_text("utf-8")


def test_text_in_html_stays_text():
    attack = "<script>a & b</script>"
    html = made(0, [1], reason=attack, method=attack, integrator=attack)._repr_html_()
    assert "<script" not in html
    assert html.count("&lt;script&gt;a &amp; b") == 3


@pytest.mark.parametrize("convention", MEASURES)
def test_a_result_combines_with_exact_d_and_eps(convention):
    def tadpole_of(numerator):
        return dimreg.integrate(f"({numerator})/(k^2 + 2)", order=2, convention=convention)

    plain = tadpole_of("1")
    r = tadpole_of("(d - 1) * (1 + 3*eps)")
    assert_series(r / (r.d - 1) / (1 + 3 * r.eps), plain.coefficients)
    r = tadpole_of("d - 4")
    quotient = r / (r.d - 4)
    assert (quotient.order, quotient.loops) == (1, 1)
    assert_series(quotient, {k: plain[k] for k in (-1, 0, 1)})
    assert_series(r * dimreg.d, (r * r.d).coefficients)


def test_parts_and_negative_powers():
    r = made(-1, [2j, 1 + 3j], [0.1, 0.2])
    assert r.conjugate().coefficients == {-1: -2j, 0: 1 - 3j}
    assert r.real.coefficients == {-1: 0, 0: 1}
    assert r.imag.coefficients == {-1: 2, 0: 3}
    assert r.imag.error[0] == 0.2
    assert (r**-2)[2] == pytest.approx(-0.25)
    assert (r**0)[0] == 1
