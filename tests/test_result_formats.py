"""Results to and from JSON, pickle, NumPy and SymPy."""

import copy
import json
import math
import pickle
from dataclasses import fields, replace
from pathlib import Path

import pytest
import sympy

import dimreg
from dimreg import InputError, Result
from dimreg._core import Series

STORED = Path(__file__).parent / "golden" / "result-version-1.json"


def contents(result):
    """Everything in a result, in a form in which NaN equals itself."""
    plain = [getattr(result, f.name) for f in fields(result) if f.name not in ("series", "pieces")]
    pieces = [contents(piece) for piece in result.pieces or ()]
    return repr([result.coefficients, result.error, result.order, plain, pieces])


def examples():
    plain = dimreg.integrate("1/(k^2 + m2)", {"m2": 2 - 1j}, order=2, mu=0.3)
    odd = Series(3, [complex(math.nan, -math.inf), 5e-324], [math.inf, 0])
    return {
        "plain": plain,
        "pieces": dimreg.integrate("1/(k^6 * (k^2 + 1))", radii=(0.5, math.inf)),
        "mixed loops": plain + plain * plain,
        "empty": dimreg.integrate("1/(k^2 + 1)", order=-2),
        "odd": replace(plain, series=odd, converged=False, reason='ε "too"\nsmall'),
    }


@pytest.mark.parametrize("name", ["plain", "pieces", "mixed loops", "empty", "odd"])
def test_round_trips(name, tmp_path):
    result = examples()[name]
    result.save(tmp_path / "r.json")
    json.loads(result.to_json(), parse_constant=pytest.fail)
    for again in (
        Result.load(tmp_path / "r.json"),
        pickle.loads(pickle.dumps(result)),
        copy.deepcopy(result),
    ):
        assert contents(again) == contents(result)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_stored_file_however_it_was_saved(encoding, tmp_path):
    (tmp_path / "r.json").write_text(STORED.read_text("utf-8"), encoding, newline="\r\n")
    result = Result.load(tmp_path / "r.json")
    assert result.coefficients == {-1: -2, 0: 0.5 + 0.25j}
    assert (result.error[0], result.convention, result.mu) == (1e-9, "rgamma", 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "upgrade dimreg"),
        ("dimreg-result", "other", "format must be"),
        ('"order": 0', '"order": 1', "steps of one"),
        ('"mu": 3.0', '"mu": "3"', "mu must be a number"),
        ('"mu": 3.0', '"mu": 3, "mu": 4', "twice"),
        ('"converged": true', '"converged": "false"', "True or False"),
        ('"dim"', '"dimension"', "'dim' is missing"),
        ("1e-09", "-1e-09", "negative"),
        ("0.25", "0,25", "not valid JSON"),
        ("{", "[" * 10**5, "not valid JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_damaged_file(old, new, message):
    with pytest.raises(InputError, match=message):
        Result.from_json(STORED.read_text("utf-8").replace(old, new, 1))


def test_numpy():
    result = Result.load(STORED)
    assert [list(array) for array in result.to_numpy()] == [[-2, 0.5 + 0.25j], [0, 1e-9]]
    assert list(result.to_numpy(-2)[0]) == [0, -2, 0.5 + 0.25j]


def test_sympy():
    x = sympy.Symbol("x")
    series = Result.load(STORED).to_sympy(x)
    assert series.getO() == sympy.O(x)
    assert complex(series.removeO().subs(x, 2)) == -0.5 + 0.25j
    assert Result.load(STORED).to_sympy().free_symbols == {sympy.Symbol("eps")}
