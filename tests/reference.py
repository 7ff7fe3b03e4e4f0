"""The reference cases of tests/data, and what it takes to pass one.

@pytest.mark.parametrize("case", cases("euclidean"), ids=str)
def test_method_b(case):
    case.check(case.integrate(method="B", rtol=1e-8), 1e-8)
"""

import json
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import dimreg

DATA = Path(__file__).parent / "data"
FILES = (
    "euclidean",
    "general",
    "physical",
    "two-loop",
    "two-loop-physical",
    "linear",
    "three-loop",
    "notation",
)
TADPOLE = {-1: -2, 0: 2 * math.log(2) - 2}  # of 1/(k^2 + 2), with the default options


@dataclass(frozen=True)
class Case:
    name: str
    integrand: str
    arguments: dict  # of dimreg.integrate
    expect: dict  # power of eps: coefficient
    accuracy: float  # the reference's own error over its largest coefficient

    def __str__(self):
        return self.name

    def integrate(self, **options):
        return dimreg.integrate(self.integrand, **self.arguments | options)

    def errors_by_power(self, result):
        """The true and the reported error of each coefficient, over the largest coefficient."""
        last = min(result.order, self.arguments["order"])
        powers = range(-2 * len(self.arguments["loops"]), last + 1)
        scale = max((abs(self.expect.get(k, 0)) for k in powers), default=0) or 1.0
        misses = {k: abs(result[k] - self.expect.get(k, 0)) for k in powers}
        return {
            k: (miss / scale if math.isfinite(miss) else math.inf, result.error[k] / scale)
            for k, miss in misses.items()
        }

    def errors(self, result):
        """The largest true and the largest reported error, which may be of different powers."""
        true, reported = zip(*self.errors_by_power(result).values(), strict=True)
        return max(true), max(reported)

    def check_honest(self, result):
        """The true error of each coefficient is within ten times its own reported one."""
        for k, (true, reported) in self.errors_by_power(result).items():
            message = f"{self}: eps^{k} is off by {true}, claims {reported}"
            assert true <= 10 * reported + self._slack, message

    def check(self, result, tolerance):
        """The result is honest, converged and within the tolerance."""
        self.check_honest(result)
        assert result.converged, f"{self}: {result.reason}"
        true, reported = self.errors(result)
        assert math.isfinite(reported), f"{self}: converged with an error of {reported}"
        assert true <= tolerance + self._slack

    @property
    def _slack(self):
        return 10 * self.accuracy + 1e-14


def _case(entry):
    kinematics = {
        key: complex(*value) if isinstance(value, list) else value
        for key, value in entry["kinematics"].items()
    }
    options = {k: entry[k] for k in ("loops", "metric", "order", "convention", "dim") if k in entry}
    expect = {int(power): complex(*value) for power, value in entry["expect"].items()}
    arguments = options | {"kinematics": kinematics}
    return Case(entry["name"], entry["integrand"], arguments, expect, entry["accuracy"])


@cache
def _read(file):
    return [_case(entry) for entry in json.loads((DATA / f"{file}.json").read_text("utf-8"))]


def cases(file, only=""):
    """The cases of one of FILES whose name contains `only`."""
    return [case for case in _read(file) if only in case.name]


def case_named(file, name):
    return {case.name: case for case in _read(file)}[name]


def assert_series(result, expect, tolerance=1e-8):
    """`result` converged honestly on {power: coefficient}. Powers left out are zero."""
    arguments = {"order": max(expect), "loops": range(result.loops or 2)}
    assert result.order >= max(expect)
    Case("the result", "", arguments, expect, 1e-15).check(result, tolerance)
