"""One-loop integrals whose masses and invariants differ by up to forty orders of magnitude."""

import re
from functools import cache

import pytest

from multiscale import PAIRS, ROUTES, RTOL, Point, draw, invariant, misses, outcome, reference
from reference import cases

CASES = cases("scales") + cases("phase-space")
SEEDS = range(100)
POLYGON_SEEDS = [seed for seed in SEEDS if len(draw(seed).masses) > 2]


def finite_polygons():
    """The cases that are scalar triangles or boxes without poles, each with its point."""
    for case in CASES:
        kinematics = case.arguments["kinematics"]
        lines = len(re.findall(r"\bk\b", case.integrand))
        if lines > 2 and "p2^2" in kinematics and list(case.expect) == [0]:
            squares = tuple(kinematics[invariant(*pair)] for pair in PAIRS[lines])
            masses = tuple(kinematics.get(f"m{i + 1}sq", 0) for i in range(lines))
            yield pytest.param(case, Point(squares, masses), id=case.name)


@pytest.mark.parametrize(("case", "point"), list(finite_polygons()))
def test_the_closed_forms_give_the_reference_cases(case, point):
    assert not point.infrared
    assert abs(reference(point)[0] / case.expect[0] - 1) <= 10 * case.accuracy


@pytest.mark.parametrize(
    ("point", "value"),
    [
        (Point((4,), (1, 1)), 2),
        (Point((1,), (0, 1), rank=1), -1 / 2),
        (Point((1,), (1, 0), rank=2), 11 / 9),
        (Point((0,) * 6, (1,) * 4), 1 / 6),
    ],
    ids=str,
)
def test_the_closed_forms_at_degenerate_points(point, value):
    assert reference(point)[0] == pytest.approx(value, rel=1e-15)


def test_the_closed_forms_refuse_a_divergent_point():
    with pytest.raises(ArithmeticError, match="no two precisions agree"):
        reference(Point((1, -1, 1), (0, 1, 1)))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_reference_cases(case):
    case.check(case.integrate(rtol=RTOL), RTOL)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_error_covers_the_distance_to_the_closed_form(seed, route):
    wrong, _ = outcome(seed, route)
    assert not wrong, draw(seed)


@pytest.mark.parametrize("route", ROUTES)
def test_nearly_all_points_converge(route):
    unconverged = [seed for seed in SEEDS if not outcome(seed, route)[1]]
    assert len(unconverged) <= 0.05 * len(SEEDS)


@cache
def cancelled(seed):
    """A seeded integral with one of its lines as the numerator, and the point without that line."""
    point = draw(seed)
    line = seed // 5 % len(point.masses)
    return point.by_text(point.line_in_products(line)), point.without(line)


@pytest.mark.parametrize("seed", POLYGON_SEEDS)
def test_a_numerator_cancels_its_line(seed):
    result, rest = cancelled(seed)
    assert not misses(result, reference(rest)), draw(seed)


def test_nearly_all_cancelled_lines_converge():
    unconverged = [seed for seed in POLYGON_SEEDS if not cancelled(seed)[0].converged]
    assert len(unconverged) <= 0.05 * len(POLYGON_SEEDS)
