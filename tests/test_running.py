"""Options, warnings, progress, Ctrl-C, threads and fork."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import dimreg
from dimreg import InputError, _progress
from reference import case_named

TADPOLE = "1/(k^2 + 2)"
BOX = case_named("euclidean", "box-massive")
# Far more work than any test waits for.
NUMERATOR = " + ".join(f"k.(a + b/{n})^2" for n in range(1, 500))
ENDLESS = {
    "integrand": f"({NUMERATOR}) * exp(-k^2) / ((k+a)^2 * (k+b)^2 * (k+c)^2 * (k+e)^2 * k^2)",
    "kinematics": {"a": [1], "b": [0, 1], "c": [0, 0, 1], "e": [0, 0, 0, 1]},
    "rtol": 1e-12,
    "order": 4,
}


class Enough(Exception):
    pass


def test_choices_in_any_letter_case():
    result = dimreg.integrate(
        "1/(k^2 - 2)", metric="Minkowski", convention="MS-bar", method="b", integrator="CUBATURE_H"
    )
    chosen = (result.metric, result.convention, result.method, result.integrator)
    assert chosen == ("minkowski", "msbar", "B", "cubature-h")


def test_numbers_from_numpy():
    result = dimreg.method_a("1/(k^2 + m)", {"m": np.float32(2)}, order=np.int64(1), mu=np.array(2))
    assert (result.method, result.order, result.mu) == ("A", 1, 2)
    assert result[-1] == pytest.approx(-2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oder": 1}, "did you mean 'order'"),
        ({"m2": 1}, "values belong in kinematics"),
        ({"order": 1.5}, "integer"),
        ({"order": True}, "integer"),
        ({"order": 10**5000}, "at most"),
        ({"dim": 11}, "between 1 and 10"),
        ({"dim": 7, "method": "B"}, "between 2 and 6"),
        ({"max_seconds": 0}, "positive"),
        ({"deformation": 2}, "between 0.1 and 1.5"),
        ({"mu": -1}, "positive"),
        ({"rtol": 0}, "positive"),
        ({"rtol": float("nan")}, "finite"),
        ({"metric": "lorentz"}, "choose from euclidean, minkowski"),
        ({"convention": 1}, "string"),
        ({"threads": -1}, "at least 0"),
        ({"max_evaluations": 0}, "at least 1"),
        ({"loops": list("klnqrst")}, "1 to 6 loop momenta"),
        ({"radii": 1}, "pair"),
        ({"progress": "yes"}, "True or False"),
    ],
    ids=lambda value: value if isinstance(value, str) else next(iter(value)),
)
def test_bad_option(options, message):
    with pytest.raises(InputError, match=message) as caught:
        dimreg.integrate(TADPOLE, **options)
    assert isinstance(caught.value, ValueError)


def test_a_call_leaves_nothing_for_the_next():
    assert dimreg.integrate(lambda loop: 1 / (loop @ loop + 2), order=1)[-1] == pytest.approx(-2)
    assert dimreg.integrate(TADPOLE, order=1)[-1] == pytest.approx(-2)
    with pytest.raises(InputError, match="integer"):
        dimreg.integrate(TADPOLE, order=True)


def test_warning_points_at_the_call():
    with pytest.warns(dimreg.ConvergenceWarning) as caught:
        result = BOX.integrate(method="B", max_evaluations=1000)
    assert not result.converged
    assert result.reason in str(caught[0].message)
    assert caught[0].filename.endswith("reference.py")


@pytest.mark.parametrize("integrator", ["gauss", "cubature-h"])
@pytest.mark.parametrize("method", ["A", "B"])
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_run(method, integrator):
    """The timer can only fire while the run lasts if the GIL is free."""
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            dimreg.integrate(**ENDLESS, method=method, integrator=integrator, threads=2)
    finally:
        timer.cancel()
    assert dimreg.integrate(TADPOLE)[-1] == pytest.approx(-2)


def test_progress_function_sees_the_work_grow_and_can_stop_it():
    reports = []

    def progress(evaluations, fraction):
        reports.append((evaluations, fraction, threading.get_ident()))
        if len(reports) == 4:
            raise Enough

    with pytest.raises(Enough):
        dimreg.integrate(**ENDLESS, progress=progress, threads=2)
    counts, fractions, threads = zip(*reports, strict=True)
    assert counts[0] < counts[-1]
    assert all(0 <= fraction <= 1 for fraction in fractions)
    assert set(threads) == {threading.get_ident()}


@pytest.mark.parametrize(
    ("progress", "terminal", "delay", "shown"),
    [
        (None, True, 0, True),
        (None, True, 1000, False),
        (None, False, 0, False),
        (True, False, 1000, True),
        (False, True, 0, False),
    ],
)
def test_progress_bar(progress, terminal, delay, shown, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with _progress.Reporter(progress) as report:
        report(1_500_000, 0.25, 0, float("inf"))
    output = capsys.readouterr()
    assert ("25%" in output.err and "1.50e+06 evaluations" in output.err) == shown
    assert not output.out


def coefficients(job):
    method, integrator, m2 = job
    return dimreg.integrate(
        "k.p/((k^2 + m2) * ((k+p)^2 + 1) * (k+q)^2)",
        {"p": [1, 0], "q": [0.3, 1], "m2": m2},
        method=method,
        integrator=integrator,
        rtol=1e-4,
        threads=2,
    ).coefficients


WAYS = [("auto", "auto"), ("A", "gauss"), ("B", "gauss"), ("B", "cubature-p")]
JOBS = [(*way, m2) for m2 in (1, 2) for way in WAYS]


def test_calls_from_several_threads():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(coefficients, JOBS)) == list(map(coefficients, JOBS))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_calls_after_a_fork_in_the_middle_of_a_run():
    expected = list(map(coefficients, JOBS))
    running, done = threading.Event(), threading.Event()

    def progress(*_):
        running.set()
        if done.is_set():
            raise Enough

    with ThreadPoolExecutor(1) as background:
        run = background.submit(dimreg.integrate, **ENDLESS, progress=progress, threads=2)
        try:
            assert running.wait(60)
            children = multiprocessing.get_context("fork").Pool(2)
        finally:
            done.set()
        with children:
            assert children.map_async(coefficients, JOBS).get(60) == expected
        assert isinstance(run.exception(), Enough)
