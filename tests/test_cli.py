"""The `dimreg` command."""

import io
import json
import subprocess
import sys

import pytest

import dimreg
from dimreg.cli import main
from reference import TADPOLE, assert_series


@pytest.fixture
def run(capsys):
    def call(*words):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return call


@pytest.mark.parametrize(
    "words",
    [
        ["1/((k+p)^2 + m2)", "p.p=1", "m2=2"],
        ["--order", "0", "1/((k+p)^2 + m2)", "--method", "a", "p=1,0,0,0", "--mu=1", "m2=4^0.5"],
        ["1/((k+p)^2 + m2)", "p=[1, −2]", "m2 = 2-0i"],
        ["-1/(k^2 - m2)", "m2=0.2D+01", "--metric", "Minkowski"],
        ["1/(l^2 + 2)", "--loops", "l", "--max-evaluations", "1e6", "--threads", "1"],
    ],
)
def test_json(run, words):
    status, out, err = run("integrate", *words, "--json")
    assert (status, err) == (0, "")
    assert_series(dimreg.Result.from_json(out), TADPOLE)


def test_text_is_what_python_prints(run):
    expected = dimreg.integrate("1/(k^2 + 2)", order=-1, radii=(0, 3))
    assert (
        run("integrate", "1/(k^2 + 2)", "--order", "-1", "--radii", "0", "3")[1] == f"{expected}\n"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_standard_input(run, monkeypatch, encoding):
    data = io.BytesIO("1/(k² +\r\n 2)\r\n".encode(encoding))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(data))
    assert_series(dimreg.Result.from_json(run("integrate", "-", "--json")[1]), TADPOLE)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["1/(k^2 + 2"], "never closed"),
        (["1/(k^2 + m2)"], "unknown name 'm2'"),
        (["1/(k^2 + m2)", "m2", "=", "2"], "not KEY=VALUE"),
        (["1/(k^2 + m2)", "m2=two"], "value of 'm2'"),
        (["1/(k^2 + m2)", "m2=1", "m2=2"], "twice"),
        (["1/(k^2 + m2)", "m2=1,5"], "vector"),
        (["1/(k^2 + 2)", "--convention", "mine"], "choose from"),
        (["1/(k^2 + 2)", "--order", "x"], "invalid int"),
        ([], "required"),
    ],
)
def test_bad_input(run, words, message):
    status, out, err = run("integrate", *words)
    assert (status, out) == (2, "")
    assert message in err


def test_process_prints_no_traceback():
    command = [sys.executable, "-m", "dimreg", "integrate", "1/(k^2 + 2m)"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("dimreg: error: an operator is missing")


def test_missed_tolerance(run):
    status, out, err = run("integrate", "1/(k^2 + 2)", "--method", "B", "--rtol", "1e-20")
    assert status == 3
    assert "NOT CONVERGED" in out
    assert err.startswith("dimreg: not converged: ")


def test_help_and_version(run):
    status, out, _ = run("integrate", "--help")
    assert status == 0
    for name in dimreg._arguments.Settings.__annotations__:
        assert f"--{name.replace('_', '-')}" in out
    assert "paper" in run("--help")[1]
    assert run("--version")[1] == f"dimreg {dimreg.__version__}\n"


def test_paper(run):
    status, out, _ = run("paper", "--json")
    assert status == 0
    rows = [row for example in json.loads(out)["examples"] for row in example["rows"]]
    assert len(rows) == 12
    for row in rows:
        assert abs(row["value"] - row["exact"]) <= 10 * row["error"] + 1e-13 < 1e-7
        assert row["printed"] is None or abs(row["value"] - row["printed"]) < 5e-4
    table = run("paper")[1]
    for value in ("51.92903583", "-43.18166110", "4.93480220", "-12.12541380", "13.6825"):
        assert value in table


@pytest.mark.parametrize("word", ["mu=91.19", "order=2", "metric=minkowski"])
def test_an_option_among_the_kinematics_is_refused(run, word):
    status, out, err = run("integrate", "1/(k^2 + 2)", word)
    assert (status, out) == (2, "")
    assert "--" + word.partition("=")[0] in err


def test_a_value_may_be_named_after_an_option(run):
    assert run("integrate", "1/(k^2 + mu)", "mu=2")[0] == 0
    assert run("integrate", "1/(k^2 + 2)", "mu=2", "--mu", "2")[0] == 0
