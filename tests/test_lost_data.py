"""What is written stays: two scans of one output, a full disk, and a cluster that goes away."""

import errno
import json
import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import dimreg
from dimreg._files import write_whole

JOB = {"integrand": "1/(k^2 + m2)", "threads": 1}
JOB |= {"grid": {"m2": {"start": 1, "stop": 200, "count": 200}}}
posix = pytest.mark.skipif(os.name != "posix", reason="needs file locks, links and modes")


def assert_resumes(output):
    summary = dimreg.scan(JOB, output)
    assert summary.resumed > 0
    np.testing.assert_allclose(summary.read()[-1], -np.arange(1, 201))


@posix
def test_the_lock_outlasts_a_reader_and_holds_against_threads(tmp_path):
    output, job = tmp_path / "out.csv", tmp_path / "job.json"
    job.write_text(json.dumps(JOB))
    errors = []

    def intrude(done, total):
        if done and not errors:
            dimreg.read_scan(output)
            with ThreadPoolExecutor(1) as pool:
                errors.append(str(pool.submit(dimreg.scan, JOB, output).exception()))
            command = [sys.executable, "-m", "dimreg", "scan", job, "-o", output]
            errors.append(subprocess.run(command, capture_output=True, text=True).stderr)

    dimreg.scan(JOB, output, progress=intrude)
    assert ["another scan is writing" in error for error in errors] == [True, True]
    assert_resumes(output)


def test_a_full_disk_leaves_the_saved_result(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "result.json"
    path.write_text("before")
    result = dimreg.integrate("1/(k^2 + 2)")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*result\.json"):
        result.save(path)
    assert path.read_text() == "before" and list(tmp_path.iterdir()) == [path]


@posix
def test_writing_keeps_links_and_modes(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    write_whole(link, "ε")
    assert link.is_symlink() and path.read_text("utf-8") == "ε"
    assert path.stat().st_mode & 0o777 == 0o600


def test_an_executor_that_is_shut_down(tmp_path):
    pool = ThreadPoolExecutor(1)
    with pytest.raises(BrokenExecutor, match="run the scan again"):
        stop = {"executor": pool, "progress": lambda *_: pool.shutdown(cancel_futures=True)}
        dimreg.scan(JOB, tmp_path / "out.csv", **stop)
    assert_resumes(tmp_path / "out.csv")


@pytest.mark.parametrize("closed", ["cluster", "client"])
def test_a_dask_cluster_that_is_closed(tmp_path, closed):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    loopback["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    loopback |= {"processes": False, "protocol": "tcp://", "n_workers": 1, "threads_per_worker": 1}
    with distributed.LocalCluster(**loopback) as cluster, distributed.Client(cluster) as client:
        options = {"executor": client, "progress": lambda *_: client.close()}
        if closed == "cluster":
            client.close()
            options = {"scheduler": cluster.scheduler_address, "workers": 1}
            options["progress"] = lambda *_: cluster.close()
        with pytest.raises(ConnectionError, match="run the scan again"):
            dimreg.scan(JOB, tmp_path / "out.csv", **options)
    assert_resumes(tmp_path / "out.csv")


@posix
def test_a_forked_worker_does_not_keep_the_lock_of_a_dead_scan(tmp_path):
    script = f"""
import os, sys, dimreg
def die(done, total):
    if done:
        if os.fork() == 0:
            print(flush=True)
            sys.stdin.read()
        os._exit(0)
dimreg.scan({JOB}, sys.argv[1], progress=die)
"""
    command = [sys.executable, "-c", script, tmp_path / "out.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.wait()
        assert_resumes(tmp_path / "out.csv")
