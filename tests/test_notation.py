"""Input as physicists write it: each spelling against a plain one, or against a closed form."""

import math

import mpmath
import numpy as np
import pytest

import dimreg
from dimreg.cli import main
from hostile import laurent
from reference import assert_series, cases

BUBBLE = "1/((k^2 - m^2) * ((k+p)^2 - m^2))"
BOX = "1/(k^2 * (k+p1)^2 * (k+p1+p2)^2 * (k-p4)^2)"
PLAIN_BOX = {"p1^2": 0, "p2^2": 0, "p4^2": 0, "(p1+p2+p4)^2": 0, "(p1+p2)^2": 4, "(p1+p4)^2": -1}


def minkowski(text, kinematics=None, **options):
    return dimreg.integrate(text, kinematics, metric="minkowski", **options)


def assert_same(result, plain, tolerance=1e-8):
    assert_series(result, {k: plain[k] for k in range(-4, plain.order + 1)}, tolerance)


def assert_close(result, expect):
    scale = max(map(abs, expect.values()))
    assert result.converged
    for k, value in expect.items():
        assert abs(result[k] - value) <= result.error[k] + 1e-14 * scale <= 2e-8 * scale, k


@pytest.mark.parametrize("case", cases("notation"), ids=str)
def test_reference(case):
    case.check(case.integrate(), 1e-8)


@pytest.mark.parametrize(
    "kinematics",
    [
        {"p^2": "s", "s": 7, "m": 1},
        {"m": "sqrt(m2)", "m2": "mt^2/4", "mt": 2, "p^2": "7*m^2"},
        {"p": "a + b", "a^2": "m^2", "b^2": "a^2", "a.b": "(s - a^2 - b^2)/2", "s": 7, "m": 1},
        {"p": "2*n", "n": [math.sqrt(7) / 2], "m": "I^4"},
    ],
)
def test_kinematics_in_terms_of_each_other(kinematics):
    for entries in (kinematics, dict(reversed(kinematics.items()))):
        assert_same(minkowski(BUBBLE, entries), minkowski(BUBBLE, {"p^2": 7, "m": 1}), 1e-12)


def test_momentum_conservation():
    kinematics = {f"p{i}^2": 0 for i in (1, 2, 3, 4)}
    kinematics |= {"p4": "-p1-p2-p3", "(p1+p2)^2": "s", "(p2+p3)^2": "-s/4", "s": 4}
    assert_same(minkowski(BOX, kinematics), minkowski(BOX, PLAIN_BOX))
    many = dimreg.prepare(BOX, kinematics, metric="minkowski")(s=[4, 8])
    assert_same(many.at(0), minkowski(BOX, PLAIN_BOX))
    assert many[-2][1] == pytest.approx(many[-2][0] / 4)


@pytest.mark.parametrize(
    ("kinematics", "message"),
    [
        ({"p^2": 1, "m": "a", "a": "2*b", "b": "m + 1"}, "circle: .*a -> b -> m"),
        ({"p^2": "s", "s": "p^2", "m": 1}, r"circle: p\^2"),
        ({"p^2": "s", "m": 1}, "unknown name 's'"),
        ({"p^2": "k^2", "m": 1}, "depends on a loop momentum"),
        ({"p^2": "7 + i0", "m": 1}, "leave the i0 out"),
        ({"p^2": "1 +", "m": 1}, "ends too early"),
    ],
)
def test_bad_definitions_are_named(kinematics, message):
    with pytest.raises(dimreg.InputError, match=message):
        minkowski(BUBBLE, kinematics)


def test_a_mass_stays_on_shell_along_a_scan(tmp_path):
    text, masses = "1/(k^2 * ((k+p)^2 - m^2)^2)", np.array([0.1, 1.55, 172.76])
    job = {"integrand": text, "kinematics": {"p^2": "m^2"}, "metric": "minkowski"}
    dimreg.scan(job, tmp_path / "out.csv", grid={"m": masses.tolist()})
    prepared = dimreg.prepare(text, {"p^2": "m^2"}, metric="minkowski")
    for found in (dimreg.read_scan(tmp_path / "out.csv"), prepared(m=masses)):
        assert found[-1] == pytest.approx(1 / (2 * masses**2), rel=1e-12)  # the infrared pole


def test_definitions_on_the_command_line(capsys):
    words = ["integrate", BUBBLE, "p^2=4*m^2", "m=1", "--metric", "minkowski", "--json"]
    assert main(words) == 0
    assert_series(dimreg.Result.from_json(capsys.readouterr().out), {-1: 1, 0: 2})


def test_a_scan_over_mu(tmp_path):
    scales = [0.5, 1, 30]
    bubble = dimreg.prepare(BUBBLE, {"p^2": 7, "m": 1}, metric="minkowski", mu=2, order=1)
    job = {"integrand": BUBBLE, "kinematics": {"p^2": 7, "m": 1}, "metric": "minkowski", "order": 1}
    dimreg.scan(job, tmp_path / "out.csv", grid={"mu": scales})
    (2 * bubble(mu=scales)).save(tmp_path / "twice.json")
    loaded = dimreg.ResultArray.load(tmp_path / "twice.json") / 2
    for found in (bubble(mu=scales), dimreg.read_scan(tmp_path / "out.csv"), loaded):
        for i, mu in enumerate(scales):
            plain = minkowski(BUBBLE, {"p^2": 7, "m": 1}, order=1, mu=mu)
            assert found.at(i).mu == mu == bubble(mu=mu).mu
            assert_same(found.at(i), plain)
            assert_same(bubble(mu=mu), plain)
            assert_same(found.convert(mu=5).at(i), plain.convert(mu=5))


@pytest.mark.parametrize(
    "text",
    [
        "1/((k^2 - 1 + i0) * ((k+p)^2 - 1 + i*eps))",
        "1/((1 - k^2 - I*eps) * (1 - (k+p)^2 - I*0))",
        "1/((k*k - 1) * (k*k + 2*k*p + p*p - 1))",
        "1/(((k+p)*(k+p) - 1) * (k^2 - 1000*^-3))",
        "(D + 2*eps)/4 * Pi/pi * (-I^2) / ((k^2 - 1) * ((k+p)^2 - 1))",
        "exp(EulerGamma*eps) * exp(-0.5772156649015329*eps) / ((k^2 - 1) * ((k+p)^2 - 1))",
    ],
)
def test_spellings(text):
    plain = minkowski(BUBBLE, {"p^2": 7, "m": 1}, order=1)
    assert_same(minkowski(text, {"p^2": 7}, order=1), plain)
    assert_same(dimreg.prepare(text, metric="minkowski", order=1)({"p^2": [7]}).at(0), plain)


def test_the_kinematics_outrank_the_built_in_names():
    text = "D * I * Pi * Gamma * i0 / (k^2 + 2)"
    given = dimreg.integrate(text, {"D": 2, "I": 3, "Pi": 5, "Gamma": 7, "i0": 11})
    assert given[-1] == pytest.approx(-2 * 2310)


@pytest.mark.parametrize(
    "text",
    [
        "1/((v^2 - 3 @) * (k^2-1))",
        "log(1 - 4/(1 @)) / (k^2-1)^3",
        "log(1/(-3 @)) / (k^2-1)^3",
        "log((-2 @)^3 * (5 @)^0) / (k^2-1)^3",
        "sqrt(1 - 4/sqrt(1 @)) / (k^2-1)^3",
        "(-2 * exp(1 @))^eps / (k^2-1)^2",
    ],
)
@pytest.mark.parametrize("sign", "+-")
def test_i0_is_the_limit_of_a_small_imaginary_part(text, sign):
    small = minkowski(text.replace("@", f"{sign} 1e-20i"), {"v^2": 1})
    assert_same(minkowski(text.replace("@", f"{sign} i0"), {"v^2": 1}), small)


@pytest.mark.parametrize(
    ("line", "negated"),
    [
        ("(k.v - 0.5 - i0)^1", "-1/(0.5 - k.v)"),
        ("1 · (2 · (k.v - 0.5 - i0))", "-1/(1 - 2*k.v)"),
        ("k.v - 1/(2 - i0)", "-1/(0.5 - k.v)"),
        ("-3 * (k.v - (0.5 - i0)^2)", "-1/(3*k.v - 0.75)"),
    ],
)
def test_i0_reaches_a_linear_line_through_any_arithmetic(line, negated):
    plain = minkowski(f"{negated} / (k^2 - 1)", {"v^2": 1})
    assert_same(minkowski(f"1/(({line}) * (k^2 - 1))", {"v^2": 1}), plain, 1e-7)


@pytest.mark.parametrize("i0", ["i0", "i*0", "2*I*0", "i·0", "i*eps", "eps*I", "zero"])
@pytest.mark.parametrize("power", [1, 2, 3])
def test_the_other_i0_is_the_negated_line(i0, power):
    kinematics = {"v^2": 1, "zero": "i*0"}
    plain = minkowski(f"(-1)^{power} / ((k^2-1) * (0.5 - k.v)^{power})", kinematics)
    for line in (f"k.v - 0.5 - {i0}", f"-{i0} + k.v - 0.5"):
        assert_same(minkowski(f"1/((k^2-1) * ({line})^{power})", kinematics), plain, 1e-7)


@pytest.mark.parametrize(
    ("line", "sign"),
    [
        ("1/(k.v + i0)", -1),
        ("1/(k.v - i0)", 1),
        ("1/(k*v - I*eps)", 1),
        ("(k.v - i0)^-1", 1),
        ("-1/(-k.v + i0)", 1),
        ("-1/(-k.v - i0)", -1),
        ("-2/(-2*(k.v + i0))", -1),
        ("k^2/(k^2 * (k.v - i0)) * (k^2 - 2)/(k^2 - 2)", 1),
        ("(k.v - i0)^(-1/2) * (k.v - i0)^(-1/2)", 1),
    ],
)
def test_a_written_i0_decides_a_linear_line(line, sign):
    assert_series(minkowski(f"{line} / (k^2 - 1)", {"v^2": 1}), {0: sign * 2 * math.pi})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/(k^2 - 1 - i0)", "not the causal one"),
        ("1/(1 - k^2 + i*eps)", "not the causal one"),
        ("(1 + I*eps)/(k^2 - 1)", "ambiguous"),
        ("1/((k^2 - 1) * sqrt(k.p - i0)^2)", "which side"),
        ("1/((k^2 - 1) * (k.p + i0 - (1 + i0)))", "which side"),
        ("log((1 + i0) - (2 + i0))/(k^2 - 1)", "which side"),
        ("(-3)^eps/(k^2 - 1)", r"\(-s - i0\)"),
        ("1/(k^2 - 1 + eps)", "polynomially"),
        ("log(eps)/(k^2 - 1)", "no Laurent series"),
        ("exp(1/eps)/(k^2 - 1)", "without a pole"),
        ("Gamma(k^2)/(k^2 - 1)", "argument of Gamma"),
        ("1/(Gamma(1+eps) - eps*Gamma(eps))/(k^2 - 1)", "zero|deep"),
        ("eps^-60/(k^2 - 1)", "so deep"),
        ("SP[k,p]*FAD[{k,m}]", r"write a scalar product as k\.p"),
        ("SFAD[k]", r"1/\(k\^2 - m\^2\)"),
        ("k(mu)*p(mu)/k^2", r"k\.p for k\(mu\)"),
        ("(k+p)*(k-p)*(k+2*p)*(k-2*p)/(k^2 - 1)", "three vectors"),
    ],
)
def test_refusals_give_our_spelling(text, message):
    with pytest.raises(dimreg.InputError, match=message):
        minkowski(text, {"p^2": 1})


FACTORS = {
    "1/(d-3)": lambda e: 1 / (1 - 2 * e),
    "1/(d-4)^2": lambda e: 1 / (2 * e) ** 2,
    "Gamma(1+eps) * (4*pi)^eps": lambda e: mpmath.gamma(1 + e) * (4 * mpmath.pi) ** e,
    "Gamma(eps-1) / Gamma(d/2-1/2)": lambda e: mpmath.gamma(e - 1) / mpmath.gamma(1.5 - e),
    "(-3 - i0)^(-eps)": lambda e: 3**-e * mpmath.expjpi(e),
    "1/(Gamma(1+eps) - 1)": lambda e: 1 / (mpmath.gamma(1 + e) - 1),
    "sqrt(d) * log(d-2) * d^eps": lambda e: (4 - 2 * e) ** (0.5 + e) * mpmath.log(2 - 2 * e),
}


@pytest.mark.parametrize("method", ["flow", "A", "B", "sectors"])
@pytest.mark.parametrize("factor", FACTORS)
def test_factors_that_depend_on_eps(factor, method):
    def exact(e):
        tadpoles = [mpmath.gamma(n - 2 + e) * 2 ** (2 - n - e) for n in (1, 2)]
        return FACTORS[factor](e) * tadpoles[0] + tadpoles[1] / e

    text = f"{factor} / (k^2 + 2) + 1/(eps * (k^2 + 2)^2)"
    result = dimreg.integrate(text, order=1, convention="standard", method=method)
    assert_close(result, laurent(exact, -6, 1))


@pytest.mark.parametrize("convention", ["msbar", "caravaglios-b"])
@pytest.mark.parametrize("order", [-2, 1])
def test_a_factor_in_the_text_equals_one_on_the_result(convention, order):
    options = {"convention": convention, "order": order}
    inside = minkowski(f"Gamma(1+eps) / (d-4) * {BOX}", PLAIN_BOX, **options)
    bare = minkowski(BOX, PLAIN_BOX, **options | {"order": order + 1})
    outside = bare * dimreg.Gamma(1 + dimreg.eps) / (dimreg.d - 4)
    assert inside.order == order
    assert_close(inside, {k: outside[k] for k in range(-3, order + 1)})


def test_a_traced_factor():
    result = dimreg.integrate(
        lambda k: dimreg.Gamma(1 - dimreg.eps) * 2**dimreg.eps / (dimreg.d - 3) / (k @ k + 2),
        convention="standard",
    )
    exact = laurent(lambda e: mpmath.gamma(1 - e) / (1 - 2 * e) * 2 * mpmath.gamma(e - 1), -6, 0)
    assert_close(result, exact)


@pytest.mark.parametrize("method", ["flow", "B", "sectors"])
def test_a_product_that_does_not_enter_need_not_be_given(method):
    text, given = "k.a * k.b / ((k^2 + 1) * ((k+p)^2 + 2))", {"p^2": 3, "a.p": 1, "b.p": 0.5}
    full = dimreg.integrate(text, given | {"a.b": 0.25, "a^2": 2, "b^2": 3})
    assert_same(dimreg.integrate(text, given | {"a.b": 0.25}, method=method), full)
    with pytest.raises(dimreg.InputError, match=r"a\.b|b\.a"):
        dimreg.integrate(text, given, method=method)
    with pytest.raises(dimreg.InputError, match=r"a\.a"):
        dimreg.integrate(text.replace("k.b", "k.a"), given, method=method)


@pytest.mark.parametrize("metric", ["euclidean", "minkowski"])
@pytest.mark.parametrize("p", [[2, 0, 0, 0], [0.5, 0, 1, 1], [1, 0, 0, 1]])
def test_the_rest_of_a_length_with_invariants(metric, p):
    sign = 1 if metric == "euclidean" else -1
    text = f"k[4]^2 * (1 + k.p) / ((k^2 + {sign}*2) * ((k+p)^2 + {sign}*3))"
    square = p[0] ** 2 + sign * sum(x * x for x in p[1:])
    explicit = dimreg.integrate(text, {"p": p}, metric=metric, order=1)
    assert_same(dimreg.integrate(text, {"p^2": square}, metric=metric, order=1), explicit)


@pytest.mark.parametrize(
    ("text", "metric"),
    [
        ("log(3*(k+p)^2 + 6)", "euclidean"),
        ("log(2 - k^2)", "minkowski"),
        ("log(k^2-2)", "minkowski"),
    ],
)
@pytest.mark.parametrize("dim", [3, 4])
def test_the_logarithm_of_a_line(text, metric, dim):
    result = dimreg.integrate(text, {"p^2": 1}, metric=metric, dim=dim, convention="standard")
    assert_close(result, laurent(lambda e: -mpmath.gamma(e - dim / 2) * 2 ** (dim / 2 - e), -6, 0))
