"""Two loops from a black box."""

import numpy as np
import pytest

import dimreg
import two_loop_forms as forms
from reference import assert_series, case_named

P = np.array([1.0, -1, 1, 0, 0, 0])
VACUUM_LINES = [(0, 2, (1, 0)), (0, 2, (0, 1)), (0, 0, (1, -1))]


def dot(a, b, time=1):
    return (a * b)[..., 1:].sum(axis=-1) + time * (a * b)[..., 0]


def vacuum(k, q):
    return 1 / ((dot(k, k) + 2) * (dot(q, q) + 2) * dot(k - q, k - q))


def integrate(function, lines, vectors=None, **options):
    box = dimreg.BlackBox(function, lines, vectors=vectors)
    return dimreg.integrate(box, convention="standard", **options)


def test_sunrise_with_and_without_a_numerator():
    def both(k, q):
        f = 1 / ((dot(k, k) + 1) * (dot(q, q) + 2) * (dot(k + q + P, k + q + P) + 3))
        return np.stack([f, f * dot(k, P)], axis=1)

    results = integrate(both, [(0, 1, (1, 0)), (0, 2, (0, 1)), (P[:4], 3, (1, 1))], rtol=1e-4)
    for name, result in zip(["sunrise-massive", "sunrise-numerator-kp"], results, strict=True):
        case_named("two-loop", name).check(result, 1e-4)


@pytest.mark.parametrize("dim", [3, 4])
def test_vacuum(dim):
    expect = forms.laurent(lambda d: forms.vacuum_two_masses(d, 2), 1, dim)
    assert_series(integrate(vacuum, VACUUM_LINES, order=1, dim=dim), expect)


def test_minkowski_below_threshold():
    p = np.array([0.5, 0, 0, 0, 0, 0])

    def sunrise(k, q):
        return 1 / ((dot(k + p, k + p, -1) + 1) * dot(q, q, -1) * dot(k + q, k + q, -1))

    lines = [(p[:4], 1, (1, 0)), (0, 0, (0, 1)), (0, 0, (1, 1))]
    expect = forms.laurent(lambda d: forms.sunrise_one_mass(d, -0.25, 1), 0)
    assert_series(integrate(sunrise, lines, metric="minkowski", rtol=1e-4), expect, 1e-4)


def test_a_small_admixture_of_a_more_divergent_term():
    def mixed(k, q):
        return vacuum(k, q) * (1 + 1e-9 * dot(k - q, k - q) ** 2)

    def form(d):
        return forms.vacuum_two_masses(d, 2) + 1e-9 * forms.vacuum_two_masses(d, 2, 1, 1, -1)

    assert_series(integrate(mixed, VACUUM_LINES), forms.laurent(form, 0))


def test_a_vector_that_the_lines_do_not_show():
    lines = [(0, 2, 3, (1, 0)), *VACUUM_LINES[1:]]

    def tensor(k, q):
        return vacuum(k, q) * k[:, 1] ** 2 / (dot(k, k) + 2) ** 2

    def form(d):
        return (forms.vacuum_two_masses(d, 2, 2) - 2 * forms.vacuum_two_masses(d, 2, 3)) / d

    result = integrate(tensor, lines, vectors=[[0, 1, 0, 0]], rtol=1e-5)
    assert_series(result, forms.laurent(form, 0), 1e-5)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda k, q: vacuum(k, q) / np.sqrt(dot(k, k) + 2), "polynomial over the lines"),
        (lambda k, q: vacuum(k, q) * np.exp(-dot(k, k)), "polynomial over the lines"),
        (lambda k, q: np.abs(vacuum(k, q)), "polynomial over the lines"),
        (lambda k, q: vacuum(k, q) * k[:, 4] ** 2, "last two components"),
    ],
)
def test_refusals(function, message):
    with pytest.raises(dimreg.InputError, match=message):
        integrate(function, VACUUM_LINES)


@pytest.mark.parametrize("m2", [1e-4, 0.3, 30, 1e6])
@pytest.mark.parametrize("share", [1, 1e-5])
def test_a_missing_line_is_refused(m2, share):
    with pytest.raises(dimreg.InputError, match="polynomial over the lines"):
        integrate(lambda k, q: vacuum(k, q) * (1 + share / (dot(k, k) + m2)), VACUUM_LINES)


def test_only_a_box_without_a_scale_is_scaleless():
    lines = [(0, 0, routing) for _, _, routing in VACUUM_LINES]
    massless = integrate(lambda k, q: 1 / (dot(k, k) * dot(q, q) * dot(k - q, k - q)), lines)
    assert "scaleless" in massless.reason
    with pytest.raises(dimreg.InputError, match="polynomial over the lines"):
        integrate(vacuum, lines)


def test_the_power_of_a_massive_line_need_not_be_declared():
    result = integrate(lambda k, q: vacuum(k, q) / (dot(k, k) + 2) ** 3, VACUUM_LINES)
    assert_series(result, forms.laurent(lambda d: forms.vacuum_two_masses(d, 2, 4), 0))


def test_a_black_box_is_checked_warily_with_three_directions():
    """The pilot takes 7.1e6 evaluations if three further sizes must agree, and 5.1e6 for two."""

    def squared(k, q):
        return ((dot(k, k) + 1) * (dot(q, q) + 1) * (dot(k + q, k + q) + 1)) ** -2

    lines = [(0, 1, (1, 0)), (0, 1, (0, 1)), (0, 1, (1, 1))]
    result = integrate(squared, lines, np.eye(4)[:3], rtol=0.5)
    assert abs(result[0] - integrate(squared, lines, rtol=1e-4)[0]) < result.error[0]
    assert result.evaluations > 6e6
