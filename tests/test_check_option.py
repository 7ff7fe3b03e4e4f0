"""`check` reaches the core from every interface."""

import json
import pickle

import pytest

import dimreg
from dimreg import _core
from dimreg.cli import main
from reference import TADPOLE, assert_series

TEXT = "1/(k^2 + m2)"


@pytest.fixture
def checks(monkeypatch):
    """The option in each call of the core."""
    seen = []

    def spy(function):
        def call(*arguments):
            seen.extend(x.check for x in arguments if isinstance(x, _core.Options))
            return function(*arguments)

        return call

    for name in ("integrate", "integrate_box", "Prepared"):
        monkeypatch.setattr(_core, name, spy(getattr(_core, name)))
    return seen


@pytest.mark.parametrize("check", [False, True])
def test_python(checks, check):
    box = dimreg.BlackBox(lambda k: 1 / ((k * k).sum(axis=1) + 2), [(0, 2)], vectors=[])
    prepared = pickle.loads(pickle.dumps(dimreg.prepare(TEXT, check=check)))
    assert_series(dimreg.integrate(TEXT, {"m2": 2}, check=check), TADPOLE)
    assert_series(dimreg.integrate(box, check=check), TADPOLE)
    assert_series(prepared(m2=[2]).at(0), TADPOLE)
    assert len(checks) > 2 and set(checks) == {check}


def test_the_command_line(checks):
    for words in ([], ["--check"]):
        assert main(["integrate", *words, TEXT, "m2=2"]) == 0
    assert checks == [False, True]


@pytest.mark.parametrize(("fields", "words"), [({"check": True}, []), ({}, ["--check"])])
def test_a_scan(checks, tmp_path, fields, words):
    job, output = tmp_path / "job.json", tmp_path / "out.csv"
    job.write_text(json.dumps({"integrand": TEXT, "grid": {"m2": [2]}} | fields))
    assert main(["scan", str(job), "-o", str(output), *words]) == 0
    assert checks[-1] and dimreg.read_scan(output).job["check"] is True
    assert dimreg.scan(job, output, check=True).resumed == 1
    with pytest.raises(dimreg.InputError, match="check = True, not None"):
        dimreg.scan(job, output, check=False)


def test_the_name_stays_free_for_keys_and_labels(tmp_path):
    assert_series(dimreg.integrate("1/(k^2 + check)", {"check": 2}), TADPOLE)
    points = {"m2": [2], "check": ["yes"]}
    assert dimreg.scan({"integrand": TEXT}, tmp_path / "a.csv", points=points).labels == ["check"]
    with pytest.warns(dimreg.InputWarning, match="give check=True"):
        dimreg.integrate(TEXT, {"m2": 2, "check": 1})


def test_it_is_a_flag():
    with pytest.raises(dimreg.InputError, match="check must be True or False"):
        dimreg.integrate(TEXT, {"m2": 2}, check="no")
