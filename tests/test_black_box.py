"""The ways to hand over a black box. test_one_loop_black_box.py has the numerics."""

import ctypes
import math
import os
import subprocess

import numpy as np
import pytest

import dimreg
from dimreg import BlackBox, InputError
from reference import TADPOLE, assert_series

SQUARED = {-1: 1, 0: -math.log(2)}
LINES = [(0, 2)]
POINTER = ctypes.POINTER(ctypes.c_double)
Callback = ctypes.CFUNCTYPE(None, ctypes.c_size_t, POINTER, POINTER)

SOURCE = """
#include <complex>
extern "C" void powers(std::size_t n, const std::complex<double>* k, std::complex<double>* out) {
    for (std::size_t i = 0; i < n; ++i, k += 5, out += 2) {
        out[0] = 1.0 / (k[0] * k[0] + k[1] * k[1] + k[2] * k[2] + k[3] * k[3] + k[4] * k[4] + 2.0);
        out[1] = out[0] * out[0];
    }
}
"""


def tadpole(k):
    return 1 / ((k * k).sum(axis=1) + 2)


def integrate(fn, lines=LINES, **facts):
    return dimreg.integrate(BlackBox(fn, lines, vectors=[], **facts))


def test_numpy_code_gets_complex_batches():
    seen = set()

    def spy(k):
        seen.add((k.dtype.name, k.shape[1:]))
        return tadpole(k)

    assert_series(integrate(spy), TADPOLE)
    assert seen == {("complex128", (5,))}


@pytest.mark.parametrize(
    "line",
    [([0, 0, 0, 0], 2), (dimreg.vector(0), 2.0, 1), [np.zeros(5), 2 + 0j], dimreg.Line(0, 2)],
    ids=str,
)
def test_forms_of_a_line(line):
    assert_series(integrate(tadpole, [line]), TADPOLE)


def test_array_valued_box_gives_a_list():
    first, second = integrate(lambda k: np.array([tadpole(k), tadpole(k) ** 2]).T, [(0, 2, 2)])
    assert_series(first, TADPOLE)
    assert_series(second, SQUARED)
    (only,) = integrate(lambda k: tadpole(k)[:, None])
    assert_series(only, TADPOLE)


def test_box_may_change_its_argument_and_integrate():
    def untidy(k):
        k *= k
        return dimreg.integrate("1/(k^2 + 1)^2")[-1] / (k.sum(axis=1) + 2)

    assert_series(integrate(untidy), TADPOLE)


def test_shared_library(tmp_path):
    command = [os.environ.get("CXX", "c++"), "-shared", "-fPIC", "-xc++", "-", "-o", "box.so"]
    subprocess.run(command, input=SOURCE, text=True, cwd=tmp_path, check=True)
    first, second = integrate(ctypes.CDLL(tmp_path / "box.so").powers, [(0, 2, 2)], outputs=2)
    assert_series(first, TADPOLE)
    assert_series(second, SQUARED)


def test_ctypes_callback():
    @Callback
    def box(n, points, values):
        k = np.ctypeslib.as_array(points, (n, 10)).view(complex)
        np.ctypeslib.as_array(values, (2 * n,)).view(complex)[:] = tadpole(k)

    assert_series(integrate(box), TADPOLE)


def test_numba():
    from numba import carray, cfunc, types

    pointer = types.CPointer(types.complex128)

    @cfunc(types.void(types.intp, pointer, pointer))
    def box(n, points, values):
        k = carray(points, (n, 5))
        for i in range(n):
            values[i] = 1 / (2 + (k[i] * k[i]).sum())

    assert_series(integrate(box), TADPOLE)


def test_compiled_box_that_writes_nothing_is_refused():
    with pytest.raises(InputError, match="NaN"):
        integrate(Callback(lambda n, points, values: None))


@pytest.mark.parametrize("integrator", ["gauss", "cubature-h"])
def test_exception_from_the_box_passes_through(integrator):
    calls = []

    def counted(k):
        calls.append(len(k))
        if len(calls) == fatal:
            raise LookupError("mine")
        return tadpole(k)

    box = BlackBox(counted, LINES, vectors=[])
    fatal = 0
    dimreg.integrate(box, integrator=integrator)
    fatal = 2 * len(calls)  # the last call of a second run
    with pytest.raises(LookupError, match="mine"):
        dimreg.integrate(box, integrator=integrator)


@pytest.mark.parametrize(
    ("fn", "facts", "message"),
    [
        ("1/k^2", {}, "must be a function"),
        (tadpole, {"lines": None}, "needs its lines"),
        (tadpole, {"lines": [2]}, "a line must be"),
        (tadpole, {"lines": [(0, math.nan)]}, "finite"),
        (tadpole, {"lines": [([1, 0, 0, 0, 1], 2)]}, "four components"),
        (tadpole, {"lines": None, "radii": (2, 1)}, "infrared < ultraviolet"),
        (tadpole, {"outputs": 3}, "has 3 outputs"),
        (lambda k: 1.0, {}, r"shape \(n,\) or \(n, m\)"),
        (lambda k: k.T, {}, r"shape \(n,\) or \(n, m\)"),
        (lambda k: None, {}, "array of numbers"),
        (ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs), {}, "size_t n"),
    ],
)
def test_refusal(fn, facts, message):
    with pytest.raises(InputError, match=message):
        integrate(fn, **facts)


def test_box_takes_neither_kinematics_nor_the_flow():
    with pytest.raises(InputError, match="no kinematics"):
        dimreg.integrate(BlackBox(tadpole, LINES), {"m2": 2})
    with pytest.raises(InputError, match="method A or B"):
        dimreg.integrate(BlackBox(tadpole, LINES), method="flow")
