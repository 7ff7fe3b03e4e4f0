"""Jobs and commands that name a one-loop function."""

import json
import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import dimreg
from dimreg.cli import main

FORMATS = pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
BUBBLES = {"function": "Bget", "rank": 1, "kinematics": {"m1": 0, "m2": 0}, "threads": 1}
GRID = {"p": [-1, -2, -3, -4, -5]}


@FORMATS
def test_a_scalar_function(tmp_path, suffix):
    job = {"function": "b0", "kinematics": {"m1": 0, "m2": 0}, "mu": 2}
    r = dimreg.scan(job, tmp_path / f"out{suffix}", grid={"p": [-1, 3]}).read()
    np.testing.assert_allclose(r[0], [2 + math.log(4), 2 + math.log(4 / 3) + 1j * math.pi])
    assert (r.job["function"], r.metric, r.loops, r.mu) == ("B0", "minkowski", 1, 2)


@FORMATS
def test_a_row_per_coefficient_and_resuming_within_a_point(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    summary = dimreg.scan(BUBBLES, path, grid=GRID)
    assert (summary.converged, summary.labels) == (20, [])
    assert summary.read().inputs["coefficient"].tolist() == ["bb0", "bb1", "dbb0", "dbb1"] * 5
    p = np.array(GRID["p"])
    np.testing.assert_allclose(dimreg.read_scan(path, "bb1")[0], np.log(-p) / 2 - 1)
    np.testing.assert_allclose(dimreg.read_scan(path, "dbb0")[0], -1 / p)
    with pytest.raises(dimreg.InputError, match="no rows"):
        dimreg.read_scan(path, "bb00")

    whole = path.read_text()
    assert '"version": 3' in whole
    path.write_text("".join(whole.splitlines(keepends=True)[:-6])[:-9])
    assert dimreg.scan(BUBBLES, path, grid=GRID).resumed == 13
    assert path.read_text() == whole
    with pytest.raises(dimreg.InputError, match="rank = 1, not 2"):
        dimreg.scan(BUBBLES, path, grid=GRID, rank=2)


def test_workers_write_the_same_rows(tmp_path):
    dimreg.scan(BUBBLES, tmp_path / "here.csv", grid=GRID)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        dimreg.scan(BUBBLES, tmp_path / "there.csv", grid=GRID, executor=pool)
    assert (tmp_path / "here.csv").read_text() == (tmp_path / "there.csv").read_text()


def test_a_table_with_labels_and_bad_points(tmp_path):
    table, out = tmp_path / "points.csv", tmp_path / "out.csv"
    table.write_text("name;m\none;1\nword;x\ngrowing;1+1i\nagain;1,0\n")
    assert main(["scan", "Aget", "--rank", "2", "--points", str(table), "-o", str(out)]) == 3
    r = dimreg.read_scan(out, "aa00")
    np.testing.assert_allclose(r[0], [3 / 8, np.nan, np.nan, 3 / 8])
    assert r.inputs["name"].tolist() == ["one", "word", "growing", "again"]
    assert "line 3" in r.reason[1] and "imaginary" in r.reason[2]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"function": "F0"}, "a name such as B0"),
        ({"function": "B2"}, "cannot exceed 1"),
        ({"integrand": "1/k^2"}, "not both"),
        ({"rank": 2}, "only Aget to Eget"),
        ({"metric": "euclidean"}, "unknown option 'metric'"),
        ({"version": 3}, "upgrade"),
        ({"kinematics": {"m1": 0}}, "'m2' has no value"),
        ({"kinematics": {"m1": 0, "m2": [1, 2]}}, "must be a number"),
        ({"kinematics": {"m1": 0, "m2": 0, "m3": 0}}, r"no argument of B0\(p, m1, m2\)"),
        ({"grid": {"p^2": [1]}}, "just 'p'"),
    ],
)
def test_bad_jobs(tmp_path, change, cause):
    job = {"function": "B0", "kinematics": {"m1": 0, "m2": 0}, "grid": GRID}
    with pytest.raises(dimreg.InputError, match=cause):
        dimreg.scan(job | change, tmp_path / "out.csv")


@FORMATS
def test_an_output_of_version_1_resumes(tmp_path, suffix):
    stored = (Path(__file__).parent / "golden" / f"scan-version-1{suffix}").read_text()
    path = tmp_path / f"out{suffix}"
    path.write_text(stored)
    job = {"version": 1, "integrand": "1/(k^2 + m2)"}
    summary = dimreg.scan(job, path, grid={"m2": [1, 2, 3]})
    assert summary.resumed == 2 and path.read_text().startswith(stored)
    np.testing.assert_allclose(summary.read()[-1], [-1, -2, -3])


def finite_part(result):
    (row,) = (row for row in result["coefficients"] if row["power"] == 0)
    return complex(row["real"], row["imag"])


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("function B0 1 0 0", 2 + 1j * math.pi),
        ("function bb0 -1 m2=0 --mu 2 m1=0", 2 + math.log(4)),
        ("integrate C12 0 0 0 1 1 1^2", -1 / 24),
        ("integrate B0 B0=1", 0),  # a symbol of that name is still an integrand
    ],
)
def test_the_command(capsys, words, expected):
    assert main([*words.split(), "--json"]) == 0
    assert finite_part(json.loads(capsys.readouterr().out)) == pytest.approx(expected)


def test_the_command_for_all_coefficients(capsys):
    assert main(["function", "Aget", "1", "--rank", "2", "--json"]) == 0
    found = {name: finite_part(r) for name, r in json.loads(capsys.readouterr().out).items()}
    assert found == pytest.approx({"aa0": 1, "aa00": 3 / 8})


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("B0 1 2", "lacks m2"),
        ("B0 1 2 3 4", "too many"),
        ("B0 1 2 3 p=1", "twice"),
        ("A0 m1=1", "no argument of A0(m)"),
    ],
)
def test_bad_commands(capsys, words, cause):
    assert main(["function", *words.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_plot_takes_one_tensor_coefficient(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    job = {"function": "Bget", "rank": 1, "kinematics": {"m1": 1, "m2": 2}}
    dimreg.scan(job, tmp_path / "b.csv", grid={"p": [1, 2, 3]})
    words = ["plot", str(tmp_path / "b.csv"), "-o", str(tmp_path / "b.png")]
    assert main(words) == 2
    assert "several tensor coefficients" in capsys.readouterr().err
    assert main([*words, "--coefficient", "bb1"]) == 0
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "coefficient"), [("B0", None), ("Bget", "bb0")])
def test_the_scale_is_scanned(tmp_path, name, coefficient):
    job = {"function": name, "kinematics": {"p": -1, "m1": 0, "m2": 0}, "mu": 7}
    with pytest.warns(dimreg.ConvergenceWarning):
        dimreg.scan(job, tmp_path / "out.csv", grid={"mu": [1, "2i", -1, 3]})
    r = dimreg.read_scan(tmp_path / "out.csv", coefficient)
    np.testing.assert_allclose(r[0], [2, np.nan, np.nan, 2 + math.log(9)])
    assert r.at(3).mu == 3


def test_a_job_of_version_2_that_lacks_its_function(tmp_path):
    with pytest.raises(dimreg.InputError, match="no 'function'"):
        dimreg.scan({"version": 2, "grid": GRID}, tmp_path / "out.csv")


@pytest.mark.parametrize("text", ["4-0.1*I", "4-0.1i", "4*Pi/pi - i/10"])
def test_a_value_may_name_the_constants_of_an_integrand(tmp_path, text):
    job = {"function": "A0"}
    r = dimreg.scan(job, tmp_path / "out.csv", grid={"m": [text]}).read()
    np.testing.assert_allclose(r[-1], [4 - 0.1j])
