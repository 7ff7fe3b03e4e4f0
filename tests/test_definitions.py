"""Functions among the kinematics, statements, long numbers, and FeynCalc's notation."""

import json
import math

import numpy as np
import pytest

import dimreg
from dimreg import InputError, _core
from dimreg.cli import main
from reference import TADPOLE, assert_series

DEN = {"den(p, m)": "1/(p^2 - m^2)"}
POINT = {"p^2": 10, "m": 1}


def minkowski(text, kinematics, **options):
    return dimreg.integrate(text, kinematics, metric="minkowski", **options)


@pytest.mark.parametrize(
    ("text", "definitions"),
    [
        ("den(k, m) * den(k+p, 2*m)", DEN),
        ("den[k, m] * den[k+p, 2*m]", DEN),
        ("den(k, m) * den(k+p, 2*m)", {"den[m, p]": "1/(m^2 - p^2)"}),
        ("pair(k, k+p)", DEN | {"pair(p, k)": "den(p, m) * den(k, M)", "M": "2*m"}),
        ("den(k) * den(k+p, 2)", DEN | {"den(l)": "den(l, m)"}),
        ("den(same(k), mass[1]) * den(k+p, mass[2])", DEN | {"same(x)": "x", "mass(i)": "i"}),
        (
            "den(k, m) * den(k+p, M) * tag(5)",
            DEN | {"M": "two(m)", "two(pi)": "2*pi", "tag(_a)": "1"},
        ),
        ("rat(1, k^2 - 1) * rat(d-4, d-4) / ((k+p)^2 - sqrt_[16])", {}),
        ("rat(1, k^2 - 1) / ((k+p)^2 - 4)", {"rat(a, b)": "a^2/b"}),
        ("FAD[{k, m}, {k+p, 2*m}]", {}),
        ("(SPD[k] - m^2) * FAD[{k, m, 2}] * FAD[{k+p, 2}] * SPD[p, p]/10", {}),
        ("k^2 * FAD[k, {k, m}, {k+p, 2}]", {}),
        ("Z1 = k.k - m^2; F = 1/Z1/((k+p)^2 - 4);", {}),
        ("l = k + p; a = 1/(l^2 - 4); a/(k^2 - 1)", {}),
        ("Z = k; Z = Z^2; Y = Z - 1; Z = k + p; Z = Z^2; F = 1/Y/(Z - 4);", {}),
        ("a = den(k, m); m = 2*m; F = a * den(k+p, m);", DEN),
        ("a = k^2 - m^2; m = 2; F = 1/a/((k+p)^2 - m^2);", {}),
        ("w(1) = den(k, 1); w[2] = den(k+p, 2); w(1) = w[1]*w(2); F = w(\n1);", DEN),
        ("den(k, 1) * second", DEN | {"second": "l = k + p; den(l, 2);"}),
    ],
)
def test_spellings_of_a_bubble(text, definitions):
    assert_series(minkowski(text, POINT | definitions), dimreg.B0(10, 1, 4).coefficients)


def test_feyncalcs_products_are_keys_and_no_definitions():
    found = minkowski("FAD[{k, 1}, {k+p, 2}]", {"SPD[p, p]": "SPD[q]", "SPD[q]": 10})
    assert_series(found, dimreg.B0(10, 1, 4).coefficients)


def test_the_kinematics_keep_names_that_form_uses():
    text = "1/(k^2 + i_*pi_ + rat[0] + FAD)"
    kinematics = {"i_": 2, "pi_": 0.25, "rat": [0.5, 3], "FAD": 0.5}
    assert_series(dimreg.integrate(text.replace("FAD", "2*FAD"), kinematics), TADPOLE)


def test_forms_i_times_eps_is_no_prescription():
    found = dimreg.integrate("(k^2 + 2 + i_*eps)/(k^2 + 2)^2 * pi_/pi")
    assert_series(found, {-1: -2, 0: TADPOLE[0] + 1j})


def test_a_repeated_product_may_carry_i_eps_twice():
    text = "(p.p - 1 + i*eps)/(p.p - 4 + i*eps)/(k^2 - 2 + i*eps)"
    assert_series(minkowski(text, {"p.p": 2.5}), TADPOLE)


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_linear_line_keeps_its_i0_in_a_call(sign):
    point = {"v.v": 1, "w": -1 if sign else -2}
    written = minkowski(f"1/(k^2 * (2*({sign}k).v + w))", point, rtol=1e-6)
    called = minkowski(f"lin({sign}k)/k^2", point | {"lin(l)": "1/(2*l.v + w)"}, rtol=1e-6)
    assert called.coefficients == pytest.approx(written.coefficients)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12\\\n   34", 1234),
        ("1.2\\\r\n   5", 1.25),
        ("1" + "0" * 20 + "\n   " + "0" * 20, 1e40),
        (f"{10**25 + 1} - {10**25}", 1),
        (f"-{3**900 * 7}/{3**900 * 2}*2", -7),
        (f"{10**20}/{10**18}^2", 1e-16),
        (f"1/{10**20}/{10**18}", 1e-38),
        (f"1^{10**20}/{10**18}", 1e-18),
        (f"{10**308}", 1e308),
        ("0" * 30, 0),
    ],
)
def test_long_numbers(text, value):
    assert _core.constant(text) == pytest.approx(value, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "kinematics", "message"),
    [
        ("den(k, 1)", {}, r"unknown function 'den'.*key \"den\(x1, x2\)\""),
        ("f(k)", {"f(p)": "g(p)"}, "unknown function 'g'"),
        ("den(k, 1, 5)", DEN, "'den' takes 2 arguments, not 3"),
        ("e_(k, k)", {}, "'e_' takes 4 arguments, not 2"),
        ("den(k, M)", DEN, "in a call of 'den': unknown name 'M'"),
        ("den()", DEN, "must stand here"),
        ("den(k, 1]", DEN, "closes no bracket"),
        ("1", {"f(x)": "1 + f(x - 1)"}, "circle: f -> f"),
        ("1", {"f(x)": "x*g[1]", "g(x)": "f(x)"}, "circle: f -> g -> f"),
        ("a", {"f(x)": "x*a", "a": "f(1)"}, "circle: a -> a"),
        ("1", {"f(x, x)": "x"}, "different plain names"),
        ("1", {"f(1)": "2"}, "different plain names"),
        ("1", {"f(x)": "x", "f[y]": "y"}, "given twice"),
        ("1", {"m(x)": "x", "m": 1}, "both a function and a value"),
        ("1", {"SP(p1, p2)": "s/2", "s": 1}, "uses none of them"),
        ("1", {"dot(p1, p2)": 3}, "scalar product as p1.p2"),
        ("1", {"a = m;": 3}, "kinematics key"),
        ("FAD[k]", {}, "Minkowski"),
        ("FAD[{k, 1, 2, 3}]", {}, "a line of FAD"),
        ("SP[k, k]", {}, "four dimensions"),
        ("SPD[k, k, k]", {}, "one or two"),
        ("g_(1, k)", {}, "tracen"),
        ("e_(k, p, p, p)", {"p.p": 1}, "p needs its components"),
        ("a = k^2; F = 1/a", {}, "must end with ';'"),
        ("a = k^2 F = 1/a;", {}, "operator is missing"),
        ("k^2; 1/k^2", {}, "only the last statement"),
        ("a = (k^2; F = a);", {}, "outside all brackets"),
        ("F = 1/Z1; Z1 = k^2 + F;", {}, "unknown name 'Z1'"),
        ("12\n34", {}, "operator is missing"),
        (f"{10**400}/{10**20}", {}, "range of double"),
        (f"{10**20}/{10**400}", {}, "range of double"),
        (f"{10**20}/{'0' * 20}", {}, "range of double"),
    ],
)
def test_refusals(text, kinematics, message):
    with pytest.raises(InputError, match=message):
        dimreg.integrate(text, kinematics)


def test_prepare_sees_through_calls():
    bubble = dimreg.prepare("den(k, 1) * den(k+p, M)", DEN | {"p^2": "s"}, metric="minkowski")
    masses = np.array([1.0, 2, 3, 4])
    assert bubble(s=10, M=masses)[0] == pytest.approx(dimreg.B0(10, 1, masses**2)[0])
    with pytest.raises(InputError, match="does not depend on 'm'"):
        bubble(s=10, M=1, m=2)


def test_a_scan_sees_through_calls(tmp_path):
    job = {"integrand": "f(k)", "kinematics": {"f(l)": "1/(l^2 + m2)"}, "grid": {"m2": [1, 2]}}
    dimreg.scan(job, tmp_path / "out.csv", progress=False)
    assert dimreg.read_scan(tmp_path / "out.csv")[0] == pytest.approx([-1, TADPOLE[0]])


def test_the_command_line(capsys):
    words = ["a = den(k,M); F = a;", "den(p,m)=1/(p^2+m)", "M=rat(4,2)", "--json"]
    assert main(["integrate", *words]) == 0
    assert json.loads(capsys.readouterr().out)["coefficients"][-1]["real"] == pytest.approx(
        2 * math.log(2) - 2
    )
