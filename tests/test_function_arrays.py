"""The one-loop functions over arrays."""

import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import dimreg
from dimreg import _core
from test_functions import ALL, SCALAR, arguments


def assert_same(array, index, single):
    found = array.at(*index)
    for k in range(min(found.powers.start, single.powers.start), single.order + 1):
        assert (found[k], found.error[k]) == (single[k], single.error[k])
    for field in ("converged", "reason", "method", "metric", "convention", "mu", "dim", "order"):
        assert getattr(found, field) == getattr(single, field)


def test_a_grid_against_the_closed_form():
    p, m = np.array([-3, 0.5, 7]), np.array([[1], [2 - 0.3j]])
    r = dimreg.B0(p, 0, m, mu=2)
    assert isinstance(r, dimreg.ResultArray)
    assert r.shape == (2, 3)
    expected = 2 - np.log(m / 4) + (m / p - 1) * np.log((m - p - 1e-300j) / m)
    np.testing.assert_allclose(r[0], expected, rtol=1e-12)
    np.testing.assert_allclose(r[-1], 1, rtol=1e-12)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("lines", range(1, 6))
def test_each_point_has_the_digits_of_a_single_call(lines, threads):
    *others, _ = arguments(lines)
    masses = [0.9, 0, 3 - 0.1j, 0.9]
    scalars = SCALAR[lines - 1](*others, masses, order=1, threads=threads)
    tensors = ALL[lines - 1](*others, masses, rank=2, threads=threads)
    for i, mass in enumerate(masses):
        assert_same(scalars, [i], SCALAR[lines - 1](*others, mass, order=1))
        singles = ALL[lines - 1](*others, mass, rank=2)
        assert list(tensors) == list(singles)
        for name, single in singles.items():
            assert_same(tensors[name], [i], single)


@pytest.mark.parametrize("order", [-2, -1])
def test_poles_alone(order):
    r = dimreg.C0(0, 0, [-1, -4], 0, 0, 0, order=order)
    assert r.powers == range(-2, order + 1)
    np.testing.assert_allclose(r[-2], [-1, -1 / 4])


def test_a_pole_beyond_the_second_widens_the_tables(monkeypatch):
    """Ordinary kinematics have none, so one is put into what the core returns."""
    many = _core.PreparedFunction.many

    def deeper(*given):
        _, _, *rest = many(*given)
        return [-3], [(0, 2, _core.Series(-3, [4, 3, 2, 1], [0] * 4))], *rest

    monkeypatch.setattr(_core.PreparedFunction, "many", deeper)
    with pytest.warns(dimreg.ConvergenceWarning):
        r = dimreg.A0([1, np.nan, 1])
    np.testing.assert_allclose(r.values.T, [[0, 0, 1, 1], [np.nan] * 4, [4, 3, 2, 1]])


def test_bad_points_do_not_stop_the_others():
    masses = np.ma.array([1, np.nan, 1 + 1j, 1, 1], mask=[0, 0, 0, 1, 0])
    with pytest.warns(dimreg.ConvergenceWarning, match="3 of 5 points, 3 of them bad") as caught:
        r = dimreg.Aget(masses, rank=2)["aa00"]
    assert [warning.filename for warning in caught] == [__file__]
    np.testing.assert_allclose(r[0], [3 / 8, np.nan, np.nan, np.nan, 3 / 8])
    assert r.failed.tolist() == (~r.converged).tolist() == [False, True, True, True, False]
    with pytest.raises(dimreg.InputError, match="positive imaginary part"):
        r.at(2)


def test_shapes_and_kinds_of_array():
    assert dimreg.A0([])[0].shape == (0,)
    assert isinstance(dimreg.A0(np.array(2.0)), dimreg.Result)
    masses = np.asfortranarray(np.arange(1, 13, dtype=np.int8).reshape(3, 4))[:, ::-2]
    np.testing.assert_allclose(dimreg.A0(masses)[-1], masses)
    np.testing.assert_allclose(dimreg.B0i("dbb0", 0, range(1, 3), (1, 2))[0], [1 / 6, 1 / 12])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dimreg.B0([1, 2], [1, 2, 3], 1), r"'p' \(2,\), 'm1' \(3,\)"),
        (lambda: dimreg.B0([1], ["m"], 1), "argument 2"),
        (lambda: dimreg.B0([1], 1, np.nan), "argument 3"),
        (lambda: dimreg.B0([[1], [1, 2]], 1, 1), "rectangular"),
        (lambda: dimreg.Bget([1], 1), "p, m1, m2"),
        (lambda: dimreg.C0i("cc3", [1], 2, 3, 1, 1, 1), "cannot exceed 2"),
        (lambda: dimreg.A0([1], mu=-1), "mu"),
        (lambda: dimreg.A0([1], threads=-1), "threads"),
    ],
)
def test_what_concerns_all_points_is_refused(call, cause):
    with pytest.raises(dimreg.InputError, match=cause):
        call()


@pytest.mark.parametrize("threads", [1, 2])
def test_other_python_threads_run_and_ctrl_c_stops_it(threads):
    points = np.linspace(5, 50, 100_000)
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        dimreg.E0(points, *arguments(5)[1:], order=6, threads=threads)
    assert time.monotonic() - start < 5


def test_single_points_need_no_numpy():
    code = """if True:
        import sys, dimreg.cli
        dimreg.Bget(1, 2, 3, threads=1)
        dimreg.cli.main(["function", "A0", "1"])
        assert "numpy" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
