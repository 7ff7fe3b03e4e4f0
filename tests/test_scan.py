"""Scans from end to end: outputs, resuming, memory and executors."""

import csv
import gc
import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import dimreg
from dimreg.cli import main
from dimreg.scans import work

TADPOLE = {"integrand": "1/(k^2 + m2)", "threads": 1}
FORMATS = pytest.mark.parametrize("suffix", [".csv", ".jsonl"])


def masses(count):
    return {"m2": {"start": 1, "stop": count, "count": count}}


def assert_tadpoles(path, count):
    """Every point is there once, in order, and right."""
    r = dimreg.read_scan(path)
    m2 = np.arange(1.0, count + 1)
    np.testing.assert_array_equal(r.inputs["m2"], m2)
    np.testing.assert_allclose(r[-1], -m2, rtol=1e-7)
    np.testing.assert_allclose(r[0] / m2, np.log(m2) - 1, atol=1e-7)
    assert r.converged.all()


@FORMATS
def test_a_grid_gives_every_digit_of_prepare(tmp_path, suffix):
    integrand, options = "1/((k^2 + m2) * ((k+p)^2 + m2))", {"order": 1, "mu": 3}
    grid = {"m2": [1, "2-0.5j"], "p.p": {"start": 0.1, "stop": 10, "count": 3, "spacing": "log"}}
    summary = dimreg.scan({"integrand": integrand}, tmp_path / f"out{suffix}", grid=grid, **options)
    r = summary.read()
    assert (summary.points, summary.converged, r.mu, r.job["order"]) == (6, 6, 3, 1)
    assert r.inputs["p.p"].tolist() == [0.1, 1, 10] * 2
    assert r.inputs["m2"].tolist() == [1] * 3 + [2 - 0.5j] * 3
    expected = dimreg.prepare(integrand, **options)(r.inputs)
    for k in r.powers:
        np.testing.assert_array_equal(r[k], expected[k])
        np.testing.assert_array_equal(r.error[k], expected.error[k])


def test_components_replace_those_of_the_job(tmp_path):
    job = {"integrand": "k.p/((k+p)^2 + 1)", "kinematics": {"p": [9, 2]}}
    r = dimreg.scan(job, tmp_path / "out.csv", grid={"p[0]": [1, 3], "p[2]": [5]}).read()
    np.testing.assert_allclose(r[-1], [30, 38])  # the pole is p.p


@FORMATS
def test_a_bad_point_has_its_own_row(tmp_path, suffix):
    job = {"integrand": "1/(x * (k^2 + m2))"}
    points = {"m2": [1, "oops", 3, 4], "x": [1, 1, 0, 1]}
    with pytest.warns(dimreg.ConvergenceWarning, match="2 converged, 0 unconverged, 2 failed"):
        r = dimreg.scan(job, tmp_path / f"out{suffix}", points=points).read()
    np.testing.assert_allclose(r[-1], [-1, np.nan, np.nan, -4])
    assert "oops" in r.reason[1] and "zero" in r.reason[2]


def test_an_unconverged_point_keeps_its_value(tmp_path):
    options = {"method": "B", "rtol": 1e-30, "max_evaluations": 1e5}
    with pytest.warns(dimreg.ConvergenceWarning, match="1 unconverged"):
        r = dimreg.scan(TADPOLE, tmp_path / "out.csv", grid=masses(1), **options).read()
    assert r[-1] == pytest.approx(-1) and r.reason[0] and not r.converged[0] and not r.failed[0]


def test_text_stays_text_in_csv(tmp_path):
    texts = ["=1+1", "+A1", "-A1", "@SUM(1)", " =1", "'a", 'a,"b"', "a;=1", '"=1', "007", "-1", "é"]
    points = {"m2": ["=2+2", *range(1, len(texts))], "=note": texts, "status": ["a\nb"] * 12}
    output = tmp_path / "out.csv"
    for resumed in (0, len(texts)):
        with pytest.warns(dimreg.ConvergenceWarning):
            assert dimreg.scan(TADPOLE, output, points=points).resumed == resumed
    assert dimreg.read_scan(output).inputs["=note"].tolist() == texts
    lines = output.read_text("utf-8").splitlines()
    assert lines[1].startswith("point,m2,'=note,status_,status,")
    for delimiter in ",;":
        for cell in (cell for row in csv.reader(lines, delimiter=delimiter) for cell in row):
            if cell.lstrip().startswith(tuple("=+-@")) and cell != " -1":
                float(cell)


@FORMATS
def test_resuming_from_any_byte_gives_the_same_file(tmp_path, suffix):
    output = tmp_path / f"out{suffix}"
    dimreg.scan(TADPOLE, output, grid=masses(3))
    whole = output.read_bytes()
    ends = [i for i, byte in enumerate(whole) if byte == 10]
    for cut in {*range(0, len(whole), 97), *ends, *(end + 1 for end in ends)}:
        output.write_bytes(whole[:cut])
        rows = sum(end < cut for end in ends[-3:])
        if rows:
            assert dimreg.read_scan(output).shape[0] in (rows, rows + (cut in ends))
        assert dimreg.scan(TADPOLE, output, grid=masses(3)).resumed == rows
        assert output.read_bytes() == whole
    assert dimreg.scan(TADPOLE, output, grid=masses(5), threads=2).resumed == 3
    assert_tadpoles(output, 5)


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL and file locks")
def test_a_killed_scan_resumes(tmp_path):
    job, output = tmp_path / "job.json", tmp_path / "out.csv"
    job.write_text(json.dumps(TADPOLE | {"grid": masses(10**9)}))
    command = [sys.executable, "-m", "dimreg", "scan", job, "-o", output]
    with subprocess.Popen(command) as process:
        try:
            while process.poll() is None and not (output.exists() and output.stat().st_size > 900):
                time.sleep(0.001)
            process.send_signal(signal.SIGSTOP)
            with pytest.raises(dimreg.InputError, match="another scan is writing"):
                dimreg.scan(job, output, grid=masses(1))
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL
    os.truncate(output, output.stat().st_size - 30)  # as if the kill had come within a write
    rows = output.read_bytes().count(b"\n") - 2
    assert dimreg.scan(job, output, grid=masses(rows + 50)).resumed == rows > 0
    assert_tadpoles(output, rows + 50)


@FORMATS
@pytest.mark.parametrize(
    "change",
    [
        {"order": 1},
        {"rtol": 1e-6},
        {"integrand": "2/(k^2 + m2)"},
        {"kinematics": {"m2": 3}},
        {"grid": {"m2": [1, 2.5, 3]}},
        {"grid": masses(2)},
    ],
)
def test_the_output_of_another_job_is_left_alone(tmp_path, suffix, change):
    output = tmp_path / f"out{suffix}"
    dimreg.scan(TADPOLE, output, grid=masses(3))
    before = output.read_bytes()
    with pytest.raises(dimreg.InputError, match="different job"):
        dimreg.scan(TADPOLE, output, **{"grid": masses(3)} | change)
    assert output.read_bytes() == before
    assert dimreg.scan(TADPOLE, output, overwrite=True, **{"grid": masses(3)} | change).resumed == 0


def test_other_and_damaged_files_are_left_alone(tmp_path):
    output = tmp_path / "out.csv"
    dimreg.scan(TADPOLE, output, grid=masses(3))
    lines = output.read_text().splitlines(keepends=True)
    for text, message in [
        ("my notes", "not the header"),
        ("".join(lines[:2] + lines[3:]), "point 1 stands where point 0 belongs"),
        ("".join([*lines[:2], lines[2][:30] + "\n", *lines[3:]]), "damaged"),
        ("".join(lines).replace("1,2.0,", "1,n/a,"), "point 1"),
        ("".join(lines).replace('"mu": 1.0, ', ""), "header was changed"),
        ("".join(lines).replace('"version": 3', '"version": 4'), "upgrade"),
    ]:
        output.write_text(text)
        for use in (dimreg.read_scan, lambda path: dimreg.scan(TADPOLE, path, grid=masses(3))):
            with pytest.raises(dimreg.InputError, match=message):
                use(output)
        assert output.read_text() == text
    with pytest.raises(dimreg.InputError, match="is an input"):
        dimreg.scan(TADPOLE, output, points=output, overwrite=True)


@pytest.mark.parametrize("threaded", [False, True])
def test_memory_is_flat(tmp_path, monkeypatch, threaded):
    monkeypatch.setattr(work, "_LARGEST_CHUNK", 4)

    def peak(count):
        points, output = tmp_path / "points.csv", tmp_path / f"{count}.csv"
        points.write_text("m2,note\n" + "".join(f"{i + 1},{i:09000}\n" for i in range(count)))
        with ThreadPoolExecutor(1) as pool:
            # The interpreter's free lists and garbage would count too, by chance. A collection
            # after each chunk empties them, and is quick once the older objects are frozen.
            options = {"executor": pool if threaded else None, "progress": lambda *_: gc.collect()}
            gc.freeze()
            tracemalloc.start()
            for _ in ("run", "resume"):
                dimreg.scan(TADPOLE, output, points=points, **options)
            size = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            gc.unfreeze()
        return size

    peak(1)
    assert peak(400) < 1.5 * peak(40)


def test_a_process_pool_writes_the_same_file(tmp_path):
    seen = []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        options = {"executor": pool, "progress": lambda *state: seen.append(state)}
        dimreg.scan(TADPOLE, tmp_path / "pool.csv", grid=masses(200), **options)
    dimreg.scan(TADPOLE, tmp_path / "here.csv", grid=masses(200))
    assert (tmp_path / "pool.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()
    assert seen == sorted(seen) and seen[-1] == (200, 200)


def test_a_dask_cluster_that_loses_a_worker(tmp_path, dask_client):
    pids = dask_client.run(os.getpid)
    killed = []

    def kill_the_busiest_worker(done, total):
        if not killed and done > 20:
            tasks = dask_client.processing()
            os.kill(pids[max(tasks, key=lambda worker: len(tasks[worker]))], signal.SIGKILL)
            killed.append(done)

    options = {"scheduler": dask_client.scheduler.address, "progress": kill_the_busiest_worker}
    dimreg.scan(TADPOLE, tmp_path / "out.jsonl", grid=masses(3000), method="B", **options)
    assert killed[0] < 3000
    assert_tadpoles(tmp_path / "out.jsonl", 3000)


def test_the_command(tmp_path, capfd):
    job = tmp_path / "job.toml"
    job.write_text('integrand = "x/(k^2 + m2)"')
    assert main(["scan", str(job), "x=1", "--grid", "m2=1:3:3", "--progress"]) == 0
    out, err = capfd.readouterr()
    (tmp_path / "out.csv").write_text(out)
    assert_tadpoles(tmp_path / "out.csv", 3)
    assert "3/3" in err and "3 converged" in err
    assert main(["scan", str(job), "--grid", "m2=1:3:3"]) == 2
    assert "'x' has no value" in capfd.readouterr().err
    (tmp_path / "points.csv").write_text("x,m2\n1,2\n1,\n")
    assert main(["scan", str(job), "--points", str(tmp_path / "points.csv")]) == 3


def test_a_scan_keeps_max_seconds(tmp_path):
    lines = ["k", "q", "l", "(k-q)", "(q-l)", "(l-k)"]
    job = {"integrand": f"1/({'*'.join(f'({v}^2 + m2)' for v in lines)})", "loops": "k q l"}
    job |= {"rtol": 1e-12, "max_seconds": 0.3, "max_evaluations": 1e8}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
        dimreg.scan(job, tmp_path / "out.csv", grid={"m2": [1]})
    scan = dimreg.read_scan(tmp_path / "out.csv")
    assert "max_seconds" in scan.reason[0]
    assert scan[-1][0] == pytest.approx(2 * 1.2020569031595942, abs=10 * scan.error[-1][0])
