"""The example that integrates a trace of explicit Dirac matrices."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "vacuum_polarisation.py"))
METRIC = np.diag([1, -1, -1, -1])


def test_five_matrices_anticommute():
    gamma = EXAMPLE["GAMMA"]
    products = gamma[:, None] @ gamma
    expect = 2 * np.multiply.outer(np.diag(EXAMPLE["METRIC"]), np.eye(4))
    assert np.array_equal(products + products.swapaxes(0, 1), expect)


@pytest.mark.parametrize("p", [[1.2, 0.3, -0.4, 0.5], [0.2, 1.1, 0.6, -0.9]])
def test_transverse_with_the_known_pole_and_finite_part(p):
    mass = 1.3
    tensor = EXAMPLE["polarisation"](p, mass)
    p2 = p @ METRIC @ p
    finite = -8 * quad(lambda x: x * (1 - x) * np.log(mass**2 - x * (1 - x) * p2), 0, 1)[0]
    for power, form_factor in [(-1, 4 / 3), (0, finite)]:
        values = np.array([[entry[power] for entry in row] for row in tensor])
        assert values == pytest.approx(form_factor * (p2 * METRIC - np.outer(p, p)), abs=3e-8)
        assert abs(p @ METRIC @ values).max() < 5e-8
