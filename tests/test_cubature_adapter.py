"""Each quirk of the `cubature` package, and that the adapter hides it."""

import math
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import dimreg
from dimreg import _core

both = pytest.mark.parametrize("kind", ["h", "p"])
BUBBLE = "1/((k^2 + m2) * ((k+p)^2 + 1))"


class Cube:
    """One integral of `function` over the unit cube, and the points that it took."""

    def __init__(self, function, kind, dimension=1, outputs=1, tolerance=1e-9, limit=10**6):
        batches = []

        def evaluate(data):
            batches.append(np.frombuffer(data).reshape(-1, dimension))
            return np.ascontiguousarray(np.transpose(function(*batches[-1].T)), dtype=float)

        self.values, self.errors = _core.integrate_cube(
            evaluate, f"cubature-{kind}", dimension, outputs, tolerance, limit
        )
        self.points = np.concatenate(batches)

    def check(self, *expected, tolerance=1e-9):
        assert self.values == pytest.approx(expected, abs=tolerance, rel=0)
        assert max(self.errors) <= 1.01 * tolerance


@both
@pytest.mark.parametrize("limit", [200, 1000, 5000])
def test_limit_is_kept_and_shows_in_the_error(kind, limit):
    cube = Cube(lambda x, y: abs(x - y) ** 0.5, kind, dimension=2, limit=limit)
    assert len(cube.points) <= limit
    assert cube.errors[0] > 1e-9


@both
def test_limit_of_zero_is_a_limit(kind):
    assert len(Cube(lambda x: x > 0.3, kind, tolerance=1e-300, limit=0).points) < 100


@both
def test_exhausted_budget_is_flagged(kind):
    with pytest.warns(dimreg.ConvergenceWarning):
        result = dimreg.method_b(
            BUBBLE, {"p.p": 1, "m2": 2}, integrator=f"cubature-{kind}", max_evaluations=2000
        )
    assert not result.converged


@both
def test_negative_and_vanishing_outputs_converge(kind):
    cube = Cube(lambda x: [-np.exp(x), -x, x - 0.5, 0 * x], kind, outputs=4)
    cube.check(1 - math.e, -0.5, 0, 0)
    assert len(cube.points) < 2000


@both
def test_no_absolute_tolerance_is_slipped_in(kind):
    Cube(lambda x: 1e-20 / (x + 0.01), kind, tolerance=1e-29).check(
        1e-20 * math.log(101), tolerance=1e-29
    )


@both
@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_nan_has_an_infinite_error(kind, bad):
    cube = Cube(lambda x: np.where(x > 0.7, bad, x), kind)
    assert math.isnan(cube.values[0])
    assert cube.errors[0] == math.inf
    assert len(cube.points) < 100


@both
def test_imaginary_parts_are_kept(kind):
    m2 = 2 - 1j
    result = dimreg.method_b("1/(k^2 + m2)", {"m2": m2}, integrator=f"cubature-{kind}")
    assert result[0] == pytest.approx(m2 * (np.log(m2) - 1), rel=1e-8)


@both
def test_integrand_that_is_singular_on_the_boundary(kind):
    """p evaluates the boundary, which for a massless line is its pole."""
    result = dimreg.method_b("1/(k^2*(k+p)^2)", {"p.p": 1}, integrator=f"cubature-{kind}")
    assert result.coefficients == pytest.approx({-1: 1, 0: 2}, rel=1e-8)


@both
def test_periodic_integrand_does_not_stop_it_early(kind):
    Cube(lambda x: np.sin(2 * np.pi * x) ** 2, kind).check(0.5)


def test_points_stay_in_the_cube():
    cube = Cube(lambda x: (1 - x + 1e-30) ** -0.9, "h", tolerance=1e-12, limit=20_000)
    assert 1 - 1e-14 < cube.points.max() <= 1


@both
@pytest.mark.parametrize("centre", [0.123, 0.44, 0.76])
def test_peak_that_the_first_rule_misses(kind, centre):
    width = 3e-3
    cube = Cube(lambda x: np.exp(-(((x - centre) / width) ** 2)), kind)
    cube.check(width * math.sqrt(math.pi))


@both
def test_error_is_never_zero(kind):
    assert Cube(np.ones_like, kind).errors[0] > 0


@both
def test_exception_is_neither_success_nor_system_error(kind):
    with pytest.raises(ZeroDivisionError):
        Cube(lambda x: 1 // 0, kind)


@both
def test_ctrl_c_stays_ctrl_c(kind):
    with pytest.raises(KeyboardInterrupt):
        Cube(lambda x: signal.raise_signal(signal.SIGINT), kind)


def test_no_python_runs_per_point():
    from dimreg import _cubature  # noqa: F401

    calls = []
    sys.setprofile(lambda frame, event, _: calls.append(event))
    try:
        result = dimreg.method_b(BUBBLE, {"p.p": 1, "m2": 2}, integrator="cubature-h", rtol=1e-9)
    finally:
        sys.setprofile(None)
    assert calls.count("call") < result.evaluations / 100


@both
def test_runs_nest_and_overlap_without_a_data_pointer(kind):
    def outer(scale):
        inner = lambda x: x * Cube(lambda y: scale * y, kind).values[0]  # noqa: E731
        found[scale] = Cube(inner, kind).values[0]

    found = {}
    threads = [threading.Thread(target=outer, args=(scale,)) for scale in (1, 2, 3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == pytest.approx({1: 0.25, 2: 0.5, 3: 0.75})


def test_only_the_adapter_imports_the_gpl_package():
    sources = Path(dimreg.__file__).parent.rglob("*.py")
    users = [p.name for p in sources if "from cubature" in p.read_text("utf-8")]
    assert users == ["_cubature.py"]
    assert b"hcubature" not in Path(_core.__file__).read_bytes()
