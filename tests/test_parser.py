"""Text to expression: precedence, text as people paste it, and messages that point."""

import cmath
import math

import pytest

import dimreg
from dimreg import InputError, _core
from reference import TADPOLE, assert_series

KINEMATICS = {"p1.p1": 1, "m2": 2}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3", 7),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("8/4*2", 4),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-2", 0.25),
        ("2^-1*4", 2),
        ("- -+3", 3),
        ("[1 + {2}]*(3)", 9),
        (".5 + 5. + 1e-1 + 1E+1", 15.6),
        ("1.0D+02", 100),
        ("1-0.1j", 1 - 0.1j),
        ("1-0.1i", 1 - 0.1j),
        ("2¹⁰ × 4⁻¹ ÷ 2", 128),
        ("−3²", -9),
        ("2·3", 6),
        ("√4*3", 6),
        ("Sqrt[9]", 3),
        ("sqrt(-4)", 2j),
        ("exp(1j*π)", -1),
        ("ln(2) + log(-1)", cmath.log(-2)),
        ("１＋２", 3),
    ],
)
def test_constant(text, value):
    assert _core.constant(text) == pytest.approx(value, rel=1e-15, abs=1e-15)


@pytest.mark.parametrize(
    "text",
    [
        "1/((k+p1)^2 + m2)",
        "((k+p1)**2 + m2)**-1",
        "1/(k.k + 2*k.p1 + p1.p1 + m2)",
        "1/((k+p1).(k+p1) + m2)",
        "1/((k+p1)@(k+p1) + m2)",
        "1/((k − p₁)² + m2)",
        "[k² + 2·k·p₁ + p₁² + m2]⁻¹",
        "\ufeff1/((k\u00a0+\u2009p1)^2\u200b + m2)",
        "1/((k+p1)^2\r\n\t+ m2)\n",
        "1/((k+p1)^2 \\\n + m2)",
        "1/((𝑘+𝑝1)^2 + 𝑚2)",
        "1/((k+p1)^{2} + m2)",
        "(d + 2*ε)/4/((k+p1)^2 + m2)",
        "(k.p1^2/(k.p1)^2)/(k^2 + m2)",
        "k^4/(k^2)^2/(k^2 + m2)",
    ],
)
def test_spellings_of_the_tadpole(text):
    assert_series(dimreg.integrate(text, KINEMATICS), TADPOLE)


@pytest.mark.parametrize(
    ("used", "given"),
    [("lambda",) * 2, ("Λ",) * 2, ("μ", "µ"), ("m₁", "m1"), ("m'", "m′"), ("__import__",) * 2],
)
def test_names(used, given):
    assert_series(dimreg.integrate(f"1/(k^2 + {used})", {given: 2}), TADPOLE)


def test_values_as_text():
    pasted = dimreg.integrate("1/(k^2 + m2)", {"m2": "2² − 0.1i"})
    assert pasted.coefficients == dimreg.integrate("1/(k^2 + m2)", {"m2": 4 - 0.1j}).coefficients


@pytest.mark.parametrize(
    ("marked", "message"),
    [
        ("1/(k^2 + 2►m2)", "never implied"),
        ("(k^2+1)►(k^2+2)", "never implied"),
        ("k^2 ►m2", "never implied"),
        ("μ² − 2►π", "never implied"),
        ("m2►(k^2+1)", r"write \* here"),
        ("sin►(k^2)", "the only functions"),
        ("►sqrt k^2", "with brackets"),
        ("1/►(k^2 + m2", "never closed"),
        ("1/k^2►)", "closes no bracket"),
        ("1/(k^2►]", "closes no bracket"),
        ("1/(k^2 + ►)", "must stand here"),
        ("k^2 +►", "ends too early"),
        ("k.p►.q", "ambiguous"),
        ("k.►*p", "must stand here"),
        ("1►,5*k^2", "decimals with a point"),
        ("►\\frac{1}{k^2}", "not LaTeX"),
        ("►|k|", "sqrt"),
        ("2►d-4", "Fortran"),
        ("►1e999", "range"),
        ("k►[p]", "component"),
        ("k^2►\0", "U\\+0000"),
        ("__import__►(os)", "only functions"),
    ],
)
def test_refusal_points_at_the_place(marked, message):
    column = marked.index("►")
    with pytest.raises(InputError, match=message) as caught:
        dimreg.integrate(marked.replace("►", ""), KINEMATICS)
    first, _, pointer = str(caught.value).split("\n")
    assert first.endswith(f"(column {column + 1})")
    assert pointer == " " * (4 + column) + "^"


def test_refusal_in_long_text_shows_the_line_and_an_excerpt():
    with pytest.raises(InputError, match="line 2, column 4001") as caught:
        dimreg.integrate("1 +\n" + "1 + " * 1000 + "$" + " + 1" * 1000)
    _, excerpt, pointer = str(caught.value).split("\n")
    assert len(excerpt) < 100
    assert excerpt[pointer.index("^")] == "$"


@pytest.mark.parametrize(
    ("text", "kinematics", "message"),
    [
        (" ", {}, "empty"),
        ("k^2\ud800", {}, "not valid Unicode"),
        ("1/(k^2 + mass)", {}, "unknown name 'mass'"),
        ("1/(k + 1)", {}, "adds a vector to a number"),
        ("k", {}, "is a vector"),
        ("k^3", {}, "even power"),
        ("(k+k)*(k+k)*(k+k)", {}, "three vectors"),
        ("1/(k^2+1)^(eps^2)", {}, "exponent"),
        ("1/(k^2+1)/0", {}, "zero"),
        ("1/(k^2 + m2)", {"m2": math.nan}, "NaN"),
        ("1/(k^2 + m2)", {"m2": "two"}, "value of 'm2': unknown name 'two'"),
        ("1/(k^2 + m2)", {"m2": None}, "must be a number"),
        ("1/(k^2 + m2)", [("m2", 1)], "must be a dict"),
        ("1/(k^2 + m2)", {"m2": -1}, "pole|vanishes"),
        ("1/((k+p)^2 + 1)", {"p": [1, math.inf]}, "finite"),
        ("1/(k^2*(k+p)^2*(k+q)^2)", {"p.p": 1, "q.q": 1}, r"p\.q"),
        ("1/(k^2*(k+p)^2)", {"p.p": 1, "(2*p)^2": 5}, "contradict"),
    ],
)
def test_bad_input_names_its_cause(text, kinematics, message):
    with pytest.raises(InputError, match=message):
        dimreg.integrate(text, kinematics)
