"""Lists and dicts of integrands."""

import cmath
from dataclasses import replace
from types import SimpleNamespace

import pytest

import dimreg
from dimreg import ConvergenceWarning, InputError, _core, _many
from reference import TADPOLE, assert_series

TEXT = "1/(k^2 + m2)"


def test_each_has_its_own_tolerance():
    integrands = {"++": TEXT, ("+", "-"): f"1e-30 * {TEXT}", 3: lambda l: 1 / (l @ l + 2)}  # noqa: E741
    found = dimreg.integrate(integrands, {"m2": 2})
    assert list(found) == list(integrands)
    for result, scale in zip(found.values(), (1, 1e30, 1), strict=True):
        assert_series(result * scale, TADPOLE)


def test_lists_give_lists():
    assert (dimreg.integrate([]), dimreg.integrate({})) == ([], {})
    assert [r.method for r in dimreg.method_b((TEXT, TEXT), {"m2": 2})] == ["B", "B"]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("1/(k^2", "never closed"),
        ("1/(k^2 + M)", "unknown name 'M'"),
        ("f(k)", "unknown function 'f'"),
        ("exp(-k^2)", "flow"),
        (None, "must be text"),
        ([TEXT], "must be text"),
    ],
)
def test_a_bad_integrand_fails_alone(bad, reason):
    with pytest.warns(
        ConvergenceWarning, match="1 of 3 integrands. The first, 1, failed"
    ) as caught:
        first, failed, last = dimreg.integrate([TEXT, bad, TEXT], {"m2": 2}, method="flow")
    assert [warning.filename for warning in caught] == [__file__]
    assert_series(first + last, {k: 2 * x for k, x in TADPOLE.items()})
    assert not failed.converged and reason in failed.reason and "NOT CONVERGED" in str(failed)
    total = dimreg.Result.from_json((first + failed).to_json())
    assert cmath.isnan(total[-1]) and cmath.isnan(total[0]) and not total.converged


@pytest.mark.parametrize(
    ("kinematics", "options", "message"),
    [
        ({}, {"rtol": -1}, "rtol"),
        ({}, {"max_seconds": -1}, "max_seconds"),
        ({}, {"oder": 1}, "unknown option"),
        ({"p.p": 1, "(2*p)^2": 1}, {}, "contradictory"),
        ({"mu": 2}, {}, "it is an option"),
    ],
)
def test_what_all_share_is_refused(kinematics, options, message):
    with pytest.raises(InputError, match=message):
        dimreg.integrate([TEXT, TEXT], {"m2": 2} | kinematics, **options)


def test_one_integrand_may_use_the_name_of_an_option():
    for result in dimreg.integrate(["1/(k^2 + 2)", "1/(k^2 + order)"], {"order": 2}):
        assert_series(result, TADPOLE)


def test_a_doubt_comes_once():
    with pytest.warns(dimreg.InputWarning) as caught:
        dimreg.integrate([TEXT, TEXT], {"m2": 2, "mu2": 3})
    assert [warning.filename for warning in caught] == [__file__]


def test_time_that_quick_integrands_leave_goes_to_a_slow_one(monkeypatch):
    """On a clock of its own, by which the first integrand needs 6 of the 12 seconds."""
    clock = SimpleNamespace(now=0.0, limits=[], needs=[6, 0.5, 0.5, 6])
    make_options, from_core = _many.make_options, _many.from_core

    def noting(**keywords):
        clock.limit = keywords["max_seconds"]
        return make_options(**keywords)

    def timed(fields):
        need = clock.needs.pop(0)
        clock.limits.append(clock.limit)
        clock.now += min(need, clock.limit)
        return replace(from_core(fields), converged=need <= clock.limit)

    monkeypatch.setattr(_many, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(_many, "make_options", noting)
    monkeypatch.setattr(_many, "from_core", timed)
    assert all(r.converged for r in dimreg.integrate([TEXT] * 3, {"m2": 2}, max_seconds=12))
    assert clock.limits == [4, 4, 7.5, 7]


def test_progress_runs_once_over_all(monkeypatch):
    integrate, seen = _core.integrate, []

    def reporting(expr, entries, options, report, share):
        report(1, 0.5, 0j, 0.0)
        return integrate(expr, entries, options, None, share)

    monkeypatch.setattr(_core, "integrate", reporting)
    first, _ = dimreg.integrate([TEXT] * 2, {"m2": 2}, progress=lambda *step: seen.append(step))
    assert seen == [(1, 0.25), (first.evaluations + 1, 0.75)]
