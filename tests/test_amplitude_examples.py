"""The programs of examples/ that go from the Feynman rules through FORM to a published number."""

import runpy
from pathlib import Path

import pytest

from reference import assert_series
from test_form import FORM

pytestmark = pytest.mark.skipif(FORM is None, reason="needs FORM")


def load(name):
    return runpy.run_path(str(Path(__file__).parents[1] / "examples" / f"{name}.py"))


def test_the_electrons_g_minus_2():
    example = load("electron_g_minus_2")
    assert example["CLOSED_FORM"] == pytest.approx(-0.328478965579, abs=1e-12)
    assert_series(sum(example["terms"](1e-8).values()), {0: example["CLOSED_FORM"]}, 1e-8)


def test_the_qcd_correction_to_higgs_to_photons():
    """Above the threshold, against the closed form of Harlander and Kant, hep-ph/0509189."""
    heavy, above = load("higgs_to_photons_qcd")["form_factors"]([0.01, 9])
    assert [part[0] for part in heavy] == pytest.approx([1, -1], abs=5e-3)
    assert_series(above[1], {0: -4.8081921344948295 + 4.975908584872263j}, 1e-4)
