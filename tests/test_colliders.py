"""Two loops where it is hard: doors of faces, pinches, thresholds, high powers and deep scales."""

import cmath
import importlib.util
import math
import sys
from pathlib import Path

import pytest

import dimreg
from reference import case_named, cases

SPEC = importlib.util.spec_from_file_location(
    "colliders", Path(__file__).parents[1] / "bench" / "colliders.py"
)
colliders = sys.modules["colliders"] = importlib.util.module_from_spec(SPEC)
SPEC.loader.exec_module(colliders)

KITE = "1/((k^2-a) * (q^2-b) * ((k+p)^2-c) * ((q+p)^2-e) * ((k-q)^2-f))"


def physical(integrand, kinematics, **options):
    return dimreg.integrate(integrand, kinematics, loops="k q", metric="minkowski", **options)


@pytest.mark.parametrize(
    ("file", "name", "rtol"),
    [
        ("colliders", "box-planar-one-leg-off-shell", 1e-4),
        ("colliders", "box-planar-two-legs-off-shell", 1e-4),
        ("colliders", "box-crossed-two-legs-off-shell", 1e-4),
        ("colliders", "box-crossed-gWgg-ggg.gg.gW-19", 1e-4),
        ("colliders", "vertex-muon-decay", 1e-6),
        ("colliders", "pentabox-massless", 1e-3),
        ("colliders", "hexabox-ttggg-gtZg.gg.gg-28", 1e-3),
        ("hard-points", "high-powers-1", 1e-6),
        ("hard-points", "off-shell-ladder-1", 1e-6),
        ("hard-points", "off-shell-ladder-4", 1e-6),
        ("hard-points", "near-threshold-1", 1e-6),
        ("hard-points", "near-threshold-3", 1e-6),
        ("hard-points", "forward-double-box-2", 1e-2),
    ],
)
def test_reference_cases(file, name, rtol):
    """`bench/accuracy.py slow` runs them all."""
    case = case_named(file, name)
    case.check(case.integrate(method="flow", rtol=rtol), rtol)


@pytest.mark.parametrize("case", cases("wrong", "on-threshold") + cases("wrong", "raised"), ids=str)
@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_thresholds_and_raised_massless_lines(case, rtol):
    result = case.integrate(rtol=rtol)
    case.check(result, rtol)
    assert result.cause == "met"


@pytest.mark.parametrize("method", ["flow", "sectors"])
def test_a_power_divergence_that_drowns_is_flagged(method):
    case = case_named("hard-points", "high-powers-4")
    with pytest.warns(dimreg.ConvergenceWarning):
        result = case.integrate(method=method, rtol=1e-6, max_evaluations=100_000)
    assert math.isfinite(max(result.error.values()))
    case.check_honest(result)


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 7, 8])
def test_random_diagrams_by_two_routes(seed):
    assert colliders.draw(seed).integrate(rtol=1e-3, check=True).converged


@pytest.mark.parametrize(
    "masses", [(4, 1, 1, 2, 3), (1, 1, 1, 1, 0), (9, 0.25, 0.25, 0, 1)], ids=str
)
def test_a_two_line_threshold_is_the_limit_from_below(masses):
    """The kite is continuous there, and approaches its value like a root times a logarithm."""
    kinematics = dict(zip("abcef", masses, strict=True))
    threshold = (math.sqrt(masses[0]) + math.sqrt(masses[2])) ** 2
    text = "1/((k^2-a) * (q^2-b) * ((k+p)^2-c) * ((k-q)^2-f-1))"
    on, near = (physical(text, kinematics | {"p^2": threshold - miss}) for miss in (0, 1e-13))
    assert on.converged and near.converged
    assert abs(on[0] - near[0]) < 3 * math.sqrt(1e-13) * -math.log(1e-13)


def test_complex_invariants_on_the_physical_sheet():
    """The kite is analytic in p^2 above the cut, so it is the mean of its values on a circle."""
    masses = dict(zip("abcef", (1, 2, 3, 4, 0), strict=True))

    def kite(s):
        return physical(KITE, masses | {"p^2": s}, method="flow", rtol=1e-7)[0]

    points = [20 + 3j + 0.5 * cmath.exp(2j * math.pi * n / 8) for n in range(8)]
    assert sum(map(kite, points)) / 8 == pytest.approx(kite(20 + 3j), rel=1e-6)
    assert kite(20 + 1e-12j) == pytest.approx(kite(20), rel=1e-6)


def test_an_i0_that_is_written_as_a_number():
    """u = -s - t then gets the other sign of it, which does no harm."""
    case = case_named("colliders", "box-crossed-two-legs-off-shell")
    kinematics = case.arguments["kinematics"] | {"(p1+p2)^2": 1 + 1e-12j}
    result = case.integrate(kinematics=kinematics, rtol=1e-4)
    assert result.method == "flow"
    case.check(result, 1e-4)
