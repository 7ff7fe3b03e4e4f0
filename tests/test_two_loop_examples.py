"""The two-loop programs of examples/ at physical kinematics, and the functions of docs/tsil.md."""

import re
import runpy
import sys
from math import log, pi
from pathlib import Path

import mpmath
import pytest

from reference import assert_series, case_named

ROOT = Path(__file__).parents[1]
ZETA2, ZETA3 = pi**2 / 6, float(mpmath.zeta(3))


def run(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"), None, "__main__")


def test_electron_loop_in_g_minus_2(capsys):
    example = run("two_loop_g_minus_2")
    assert capsys.readouterr().out.count("0.015687") == 2
    # The pole is that of Π(0), −1/3, times Schwinger's 1/2.
    assert example["bare"][-1] == pytest.approx(-1 / 6, abs=1e-9)
    assert example["charge"][-1] == pytest.approx(1 / 6, abs=1e-9)
    assert_series(example["total"], {0: 119 / 36 - pi**2 / 3})


def test_top_quark_vertex(tmp_path, monkeypatch):
    picture = tmp_path / "vertex.png"
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.setattr(sys, "argv", ["top_quark_vertex.py", str(picture)])
    example = run("top_quark_vertex")
    example["pyplot"].close()
    assert picture.read_bytes().startswith(b"\x89PNG")

    s, results = example["POINTS"], example["results"]
    assert results.converged.all()
    imaginary, error = results[0].imag, results.error[0]
    assert (s < 4).sum() >= 10 and (s > 4).sum() >= 10
    assert (abs(imaginary[s < 4]) < 1e-12).all()
    assert (imaginary[s > 4] > 10 * error[s > 4]).all()

    case = case_named("two-loop-physical", "vertex-planar-top-loop-above-threshold")
    assert example["INTEGRAND"] == case.integrand
    assert s[-1] == pytest.approx(9, abs=1e-14)
    case.check(results.at(len(s) - 1).convert("standard"), 1e-4)


@pytest.fixture(scope="module")
def tsil():
    page = (ROOT / "docs" / "tsil.md").read_text("utf-8")
    namespace = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], namespace)
    return namespace


def closed_forms(x, s, Q):
    """Equations 6.10, 6.16, 6.17, 6.12, 6.21 and 6.13 of hep-ph/0307101, as TSIL has them."""
    s = mpmath.mpc(s, 1e-30)
    ln_s, ln_x = mpmath.log(-s / Q**2), log(x / Q**2)
    ln, dilog = mpmath.log(1 - s / x), mpmath.polylog(2, s / x)
    return {
        ("S", 0, 0, 0): s * (13 / 8 - ln_s / 2),
        ("S", 0, 0, x): 13 * s / 8
        - x * (2 + ZETA2 + dilog + ln_x**2 / 2)
        + (x**2 / s - s) * ln / 2
        + (2 * x - s / 2) * ln_x,
        ("T", x, 0, 0): ZETA2 - 1 / 2 + (1 - x / s) * ln - ln_x + ln_x**2 / 2 + dilog,
        ("U", 0, 0, 0, 0): ln_s**2 / 2 - 3 * ln_s + 11 / 2,
        ("V", 0, x, 0, x): ln * (ln_x - 2 + ln / 2) / s - (dilog + ZETA2 + ln**2 / 2) / x,
        ("M", 0, 0, 0, 0, 0): -6 * ZETA3 / s,
    }


@pytest.mark.parametrize("s", [-3, 1.2, 7])
def test_tsil_closed_forms(tsil, s):
    for (name, *masses), value in closed_forms(2, s, 1.7).items():
        scale = {} if name == "M" else {"Q": 1.7}
        assert_series(tsil[name](*masses, s=s, **scale), {0: complex(value)})


@pytest.mark.parametrize(
    ("function", "derivative", "masses", "index"),
    [("S", "T", (1, 2, 3), 0), ("U", "V", (1, 2, 3, 4), 1)],
)
def test_tsil_derivatives(tsil, function, derivative, masses, index):
    def at(shift):
        shifted = [mass + shift * (i == index) for i, mass in enumerate(masses)]
        result = tsil[function](*shifted, s=30, Q=1.7)
        assert_series(result, {0: result[0]})  # no pole is left
        return result[0]

    h = 0.02
    slope = (8 * (at(h) - at(-h)) - (at(2 * h) - at(-2 * h))) / (12 * h)
    result = tsil[derivative](*masses, s=30, Q=1.7)
    assert [result[-2], result[-1], result[0]] == pytest.approx([0, 0, -slope], abs=1e-6)


def test_tsil_at_unequal_masses(tsil):
    """These cases were computed by TSIL. They write each line with the opposite sign."""
    kite = case_named("two-loop-physical", "kite-above-all-thresholds")
    kite.check(-tsil["M"](1, 2, 3, 4, 5, s=40).convert("standard"), 1e-8)
    lines = "(x - k^2) * (y - (k-p)^2) * (z - q^2) * (u - (k+q-p)^2)"
    bold = tsil["bold"](lines, 40, 1, x=1, y=2, z=3, u=4)
    case_named("two-loop-physical", "four-lines-above-thresholds").check(bold, 1e-8)
