"""One integral on an executor, and on a Dask cluster on loopback."""

import multiprocessing
import os
import signal
import struct
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import dimreg
from dimreg import _sharing
from dimreg.cli import main
from reference import case_named

CASE = case_named("three-loop", "tetrahedron-massive-triangle")
OPTIONS = {"rtol": 3e-8, "max_seconds": 600}


@pytest.fixture(scope="module")
def alone():
    result = CASE.integrate(**OPTIONS)
    CASE.check(result, OPTIONS["rtol"])
    return result


def assert_same(result, alone):
    assert (result.coefficients, result.evaluations) == (alone.coefficients, alone.evaluations)
    assert result.error[0] == alone.error[0] and result.converged


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


def test_an_executor_gives_the_same_numbers(alone):
    with Counting(2) as pool:
        assert_same(CASE.integrate(executor=pool, **OPTIONS), alone)
    assert pool.submitted >= 4


def test_the_work_of_a_broken_pool_is_done_here(alone):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(os._exit, 1)
        with pytest.warns(RuntimeWarning, match="a worker failed"):
            assert_same(CASE.integrate(executor=pool, **OPTIONS), alone)


def test_the_work_of_a_closed_pool_is_done_here(alone):
    with ThreadPoolExecutor(1) as pool, pytest.warns(RuntimeWarning, match="a worker failed"):
        pool.shutdown()
        assert_same(CASE.integrate(executor=pool, **OPTIONS), alone)


def test_an_executor_that_never_answers_does_not_outlast_max_seconds():
    class Silent:
        def submit(self, *_):
            return Future()

    with pytest.warns(dimreg.ConvergenceWarning, match="max_seconds"):
        CASE.check_honest(CASE.integrate(executor=Silent(), rtol=1e-11, max_seconds=2))


def test_a_worker_refuses_what_is_not_its_work():
    with pytest.raises(dimreg.InputError, match="a worker has dimreg"):
        _sharing.compute("0.0", b"")
    with pytest.raises(dimreg.InputError, match="damaged"):
        dimreg._core.run_work(struct.pack("2d", 1, 1))


def test_a_dask_cluster_that_loses_a_worker(alone, capsys, dask_client):
    pids = dask_client.run(os.getpid)
    killed = []

    def kill_a_busy_worker(evaluations, _fraction):
        busy = [worker for worker, tasks in dask_client.processing().items() if tasks]
        if busy and not killed:
            os.kill(pids[busy[0]], signal.SIGKILL)
            killed.append(evaluations)

    result = CASE.integrate(executor=dask_client, progress=kill_a_busy_worker, **OPTIONS)
    assert killed[0] < result.evaluations
    assert_same(result, alone)

    words = [f"{key}={value}" for key, value in CASE.arguments["kinematics"].items()]
    words += ["--loops=k,q,l", f"--convention={alone.convention}", f"--rtol={OPTIONS['rtol']}"]
    words += ["--json", "--scheduler", dask_client.scheduler.address]
    capsys.readouterr()
    assert main(["integrate", CASE.integrand, *words]) == 0
    assert_same(dimreg.Result.from_json(capsys.readouterr().out), alone)
