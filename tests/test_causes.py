"""`cause` in results, arrays, arithmetic and files."""

import json
import math
import pickle
import re
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

import dimreg
from dimreg import InputError, Result, ResultArray, _causes
from dimreg.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")

ROOT = Path(__file__).parents[1]
BUBBLE = "1/((k^2 + m2) * ((k+p)^2 + m2))"
ONE, ZERO = dimreg.A0(1), dimreg.A0(0)
FAILURES = _causes.CAUSES[3:]


def flagged(cause):
    """Its reason gives nothing away, so the cause cannot have been inferred."""
    return replace(ONE, converged=False, reason="so it is", cause=cause)


def test_every_language_has_the_same_causes():
    def source(path):
        return (ROOT / path).read_text("utf-8")

    enumeration = re.search(r"enum class Cause.*?}", source("cpp/include/dimreg/result.hpp"), re.S)
    words = re.findall(r"(\w+), +///", enumeration[0])
    assert sorted(words) == sorted(_causes.CAUSES)
    for path in ("cpp/include/dimreg/dimreg.h", "fortran/dimreg.f90"):
        numbered = re.findall(r"DIMREG_CAUSE_(\w+) = (\d+)", source(path))
        assert [(int(n), word.lower()) for word, n in numbered] == list(enumerate(words))
    assert re.findall(r'"(\w+)"', source("cpp/src/api/names.cpp").split("causes = ")[1])[
        : len(words)
    ] == list(words)


def test_the_causes_of_the_core():
    point = {"m2": 1, "p.p": 2}
    assert dimreg.integrate(BUBBLE, point).cause == "met"
    assert dimreg.integrate("1/k^2").cause == "vanishes"
    assert dimreg.method_b(BUBBLE, point, max_evaluations=300).cause == "evaluations"
    assert dimreg.method_b(BUBBLE, point, max_seconds=1e-9, rtol=1e-13).cause == "time"
    assert dimreg.B0(1, 0, 0, rtol=1e-20).cause == "rounding"
    assert dimreg.method_b(BUBBLE, point, pieces=True).pieces.outer.cause == "met"


@pytest.mark.parametrize("tadpoles", [dimreg.A0, lambda m: dimreg.prepare("1/(k^2 + m)")(m=m)])
def test_arrays(tadpoles):
    r = tadpoles([1, 0, math.nan])
    for same in (r, 2 * r, r * ONE if r.metric == "minkowski" else r * r, r.convert(mu=2)):
        assert same.cause.tolist() == ["met", "vanishes", ""]
    assert r.at(1).cause == "vanishes"
    assert (r + 1).cause.tolist() == ["met", "met", ""]


def test_arithmetic():
    for r in (ONE + ZERO, ZERO + 1, ONE - ONE, ZERO.d, ZERO**0, ONE / ONE):
        assert r.cause == "met"
    for r in (ZERO + ZERO, ZERO * ONE, ZERO / ONE, -ZERO, ZERO / (dimreg.d - 3)):
        assert r.cause == "vanishes"
    for cause in FAILURES:
        bad = flagged(cause)
        for r in (ONE + bad, bad * ZERO, 1 / bad, bad.real, bad + flagged("range")):
            assert (r.cause, r.converged) == (cause, False)


@pytest.mark.parametrize("cause", FAILURES)
def test_files_and_pickles(cause):
    r = flagged(cause)
    array = dimreg.A0([1, math.nan]) * r
    assert Result.from_json(r.to_json()).cause == pickle.loads(pickle.dumps(r)).cause == cause
    for again in (ResultArray.from_json(array.to_json()), pickle.loads(pickle.dumps(array))):
        assert again.cause.tolist() == [cause, ""] and again.at(0).cause == cause


def test_what_was_made_or_pickled_without_a_cause():
    old = {f.name: getattr(ZERO, f.name) for f in fields(ZERO) if f.name != "cause"}
    (unpickled := object.__new__(Result)).__setstate__((None, old))
    assert Result(*old.values()).cause == unpickled.cause == "vanishes"
    assert replace(ONE, converged=False).cause == "stalled"
    old = {name: x for name, x in vars(dimreg.A0([1, 0, math.nan])).items() if name != "cause"}
    (unpickled := object.__new__(ResultArray)).__setstate__(old)
    for array in (ResultArray(*old.values()), unpickled):
        assert array.cause.tolist() == ["met", "vanishes", ""]


@pytest.mark.parametrize(
    ("reason", "cause"),
    [
        ("the numerator averages to zero, or the terms cancel exactly", "vanishes"),
        ("the terms of the integral cancel to the level of their rounding", "cancels"),
        ("too many digits cancel for 106 bits, and more would exceed max_seconds", "time"),
        ("the lattices reached a relative error of 0.1 within max_evaluations", "evaluations"),
        ("the tolerance is below the rounding of a double", "rounding"),
        ("refinement stalled: the integrand has a kink, a sharp peak, noise or a", "stalled"),
        ("a number left the range of a double: give masses and momenta in other units", "range"),
        (
            "misses a threshold by rounding, and the integral depends on that last digit",
            "ambiguous",
        ),
        ("the lattices do not converge. Most likely the contour is pinched inside", "pinched"),
    ],
)
def test_the_sentences_of_version_1(reason, cause):
    stored = json.loads((ROOT / "tests/golden/result-version-1.json").read_text("utf-8"))
    stored |= {"reason": reason, "converged": cause in _causes.SUCCESSES}
    assert Result.from_json(json.dumps(stored)).cause == cause


@pytest.mark.parametrize("cause", ["time", "other", "", None])
def test_a_stored_cause_must_fit(cause, tmp_path):
    for r in (ONE, dimreg.A0([1])):
        with pytest.raises(InputError, match="cause"):
            type(r).from_json(r.to_json().replace('"met"', json.dumps(cause)))
    path = dimreg.scan({"function": "A0"}, tmp_path / "out.jsonl", grid={"m": [1]}).output
    path.write_text(path.read_text().replace('"met"', json.dumps(cause)))
    with pytest.raises(InputError, match="damaged"):
        dimreg.read_scan(path)


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_scans(tmp_path, suffix):
    job = {"function": "Aget", "rank": 2, "rtol": 1e-20}
    r = dimreg.scan(job, tmp_path / f"out.{suffix}", points={"m": [2, 0, "x"]}).read()
    assert r.cause.tolist() == np.repeat(["rounding", "vanishes", ""], 2).tolist()


def test_the_command_line(capsys):
    for words in (["integrate", "1/k^2"], ["function", "A0", "0"]):
        assert main([*words, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["cause"] == "vanishes"
