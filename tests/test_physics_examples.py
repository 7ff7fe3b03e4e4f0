"""The programs of examples/ that compute a known piece of physics."""

import runpy
from pathlib import Path

import pytest

from polygons import agree
from reference import assert_series


def load(name, run_name=None):
    return runpy.run_path(
        str(Path(__file__).parents[1] / "examples" / f"{name}.py"), None, run_name
    )


@pytest.mark.parametrize("route", ["from_coefficients", "from_integrand"])
@pytest.mark.parametrize("m2", [0.000511**2, 1, 172.5**2])
def test_schwinger(route, m2):
    assert_series(load("schwinger")[route](m2), {0: 0.5}, 1e-12)


@pytest.mark.parametrize("higgs", [125.2, 344.0, 345.0, 346.0, 1e4])
def test_higgs_to_photons(higgs):
    example = load("higgs_to_photons")
    result = example["form_factor"](higgs)
    agree(result, {0: example["closed_form"](higgs)}, slack=1e-13)
    assert result.error[0] < 1e-10 * abs(result[0])
    assert (result[0].imag > 1e-9) == (higgs > 345)


def test_a_heavy_quark_does_not_decouple():
    assert_series(load("higgs_to_photons")["form_factor"](125, 1e10), {0: 4 / 3})


@pytest.mark.parametrize(("s", "t"), [(10, -3), (-1, -2.5), (-0.4, 7), (1e6, -1)])
def test_massless_box(s, t):
    example = load("massless_box")
    assert_series(example["box"](s, t), example["closed_form"](s, t), 1e-12)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("schwinger", "F2(0) = 0.500000000000 alpha/pi"),
        ("higgs_to_photons", "345.0 GeV  2.0000000000"),
        ("massless_box", "eps^-2  -0.133333333333"),
    ],
)
def test_examples_print_their_results(name, text, capsys):
    load(name, "__main__")
    assert text in capsys.readouterr().out
