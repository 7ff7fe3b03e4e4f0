"""What every method owes its caller: an answer on time, the best that it has, and an outlook."""

import math
import time

import pytest

import dimreg
from reference import case_named

BOX = case_named("two-loop-physical", "box-planar-top-loop-above-threshold")
KITE = case_named("two-loop-physical", "kite-above-all-thresholds")
SIX_LOOPS = "1/({})".format(
    "*".join(
        f"(({line})^2 + {1 + i % 2})"
        for i, line in enumerate(
            ["k", "q", "l", "r", "v", "w", "k-q", "q-l", "l-r", "r-v", "v-w", "k+p", "l+p", "w+p"]
        )
    )
)


def flagged(integrand, *arguments, **options):
    with pytest.warns(dimreg.ConvergenceWarning):
        return dimreg.integrate(integrand, *arguments, **options)


@pytest.mark.parametrize(
    ("integrand", "loops"),
    [(SIX_LOOPS, "k q l r v w"), ("(k.q)^20 / ((k^2+1) * (q^2+2) * ((k+q+p)^2+3))", "k q")],
    ids=["six loops", "rank 40"],
)
def test_a_set_up_that_is_cut_short_knows_nothing(integrand, loops):
    """Either set-up takes far longer than a minute, so a run that ends has been cut short."""
    result = flagged(integrand, {"p^2": 1}, loops=loops, max_seconds=0.05)
    assert result.cause == "time" and "no estimate" in result.reason
    powers = range(-2 * len(loops.split()), 1)
    assert all(result.error[k] == math.inf for k in powers)


@pytest.mark.parametrize("method", ["flow", "sectors", "B"])
def test_poles_that_were_not_reached_are_not_zero(method):
    sunrise = "1/((k^2+1) * q^2 * (k+q+p)^2)"
    result = flagged(sunrise, {"p^2": 1}, loops="k q", method=method, max_evaluations=1)
    assert result.cause == "evaluations"
    assert all(result.error[k] == math.inf for k in range(-4, 1))


def test_a_short_run_has_a_value():
    full = BOX.integrate(rtol=1e-2)
    with pytest.warns(dimreg.ConvergenceWarning):
        short = BOX.integrate(rtol=1e-10, max_evaluations=full.evaluations // 2)
    BOX.check_honest(short)
    assert short[0] == pytest.approx(full[0], rel=0.1) and math.isfinite(short.error[0])


def test_a_tighter_tolerance_is_no_worse_for_the_same_work():
    budget = BOX.integrate(rtol=1e-4).evaluations * 3 // 2
    with pytest.warns(dimreg.ConvergenceWarning):
        tight = BOX.integrate(rtol=1e-12, max_evaluations=budget)
    BOX.check_honest(tight)
    assert BOX.errors(tight)[1] < 1e-4


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (KITE, {"method": "flow", "max_evaluations": 2_000_000}),
        (KITE, {"method": "sectors", "max_evaluations": 2_000_000}),
        (case_named("two-loop", "sunrise-massive"), {"method": "B", "max_evaluations": 300_000}),
    ],
    ids=["flow", "sectors", "B"],
)
def test_a_flagged_result_says_what_a_longer_run_would_buy(case, options):
    with pytest.warns(dimreg.ConvergenceWarning):
        result = case.integrate(rtol=1e-11, **options)
    case.check_honest(result)
    assert result.cause == "evaluations"
    assert "Ten times as long would give about" in result.reason
    assert float(result.reason.rpartition("= ")[2]) > options["max_evaluations"] / 2


def test_rounding_is_not_mended_by_a_longer_run():
    result = flagged("1/(k^2 + 2)", rtol=1e-20)
    assert result.cause == "rounding" and "would not help" in result.reason


def test_the_sectors_take_over_where_the_flow_fails():
    case = case_named("hard-points", "high-powers-3")
    with pytest.warns(dimreg.ConvergenceWarning):
        case.check_honest(case.integrate(method="flow", rtol=1e-6))
    result = case.integrate(rtol=1e-6)
    assert result.method == "sectors"
    case.check(result, 1e-6)


def test_terms_that_cancel_are_refined_further():
    """The product cancels the leading pole of the sunrise, and most of the rest with it."""
    sunrise = "1/((k^2+1) * (q^2+1) * ((k+q)^2+1))"
    alone = dimreg.integrate(sunrise, loops="k q", method="flow", rtol=1e-11)
    tadpole = dimreg.integrate("1/(k^2+1)", order=2)
    both = dimreg.integrate(
        f"{sunrise} + 1.5/((k^2+1) * (q^2+1))", loops="k q", method="flow", rtol=1e-7
    )
    expect = alone + 1.5 * tadpole * tadpole
    assert both.converged
    assert all(abs(both[k] - expect[k]) <= both.error[k] + expect.error[k] for k in (-2, -1, 0))


def test_a_black_box_keeps_its_coarse_pass_when_the_time_runs_out():
    calls = 0

    def slow_later(k):
        nonlocal calls
        calls += 1
        time.sleep(0 if calls <= quick else 1)
        return 1 / ((k**2).sum(axis=-1) + 2)

    quick = math.inf
    box = dimreg.BlackBox(slow_later, [(0, 2)], vectors=[])
    dimreg.integrate(box, rtol=1e-2)
    quick, calls = calls, 0
    result = flagged(box, rtol=1e-12, max_seconds=1)
    assert result.cause == "time"
    assert abs(result[-1] + 2) <= result.error[-1] + 1e-12 < 0.1


@pytest.mark.parametrize(
    ("integrand", "m"),
    [
        ("1/((k^2+m) * (q^2+m)) + 1/((k^2+3*m) * (q^2+5*m))", 3e151),
        ("1/((k^2+m) * (q^2+m))", 1e160),
        ("1/((k^2+m)^4 * (q^2+m)^4)", 1e100),
    ],
    ids=["sum overflows", "product overflows", "product underflows"],
)
def test_parts_in_range_whose_total_is_not(integrand, m):
    assert flagged(integrand, {"m": m}, loops="k q").cause == "range"


def test_a_factor_that_needs_more_bits_holds_up_no_other():
    m = 1e70
    result = dimreg.integrate("(q^2)^3/((k^2+m)^6 * (q^2+m))", {"m": m}, loops="k q")
    # Gamma(4 + eps) / (120 m^4) times -m^4 Gamma(eps - 1), with exp(2 gamma eps) m^(-2 eps)
    assert result[0] == pytest.approx((1 + 11 / 6 - 2 * math.log(m)) / 20, rel=1e-8)


def test_a_scaleless_factor_needs_no_other():
    text = "1/((k^2+1) * (q^2+2) * ((k+q+p)^2+3) * l^2)"
    result = dimreg.integrate(text, {"p^2": 1}, loops="k q l", max_evaluations=100)
    assert result.cause == "vanishes" and result[0] == result.error[0] == 0


def test_the_terms_of_a_sum_share_max_evaluations():
    text = "+".join(f"1/((k^2+{i}) * (q^2+2) * ((k+q)^2+3) * (l^2+{i}))" for i in range(1, 21))
    result = dimreg.integrate(text, loops="k q l", max_evaluations=100_000)
    assert result.converged and result.evaluations <= 100_000


def test_the_terms_of_a_sum_heed_atol():
    text = "1/((k^2+1) * ((k+p)^2+2) * (q^2+1) * ((k-q)^2+1)) + 1/((k^2+1) * (q^2+1))"
    options = {"kinematics": {"p^2": 1}, "loops": "k q", "method": "B"}
    rough = dimreg.integrate(text, rtol=0, atol=1e-2, **options)
    fine = dimreg.integrate(text, **options)
    assert abs(rough[0] - fine[0]) <= rough.error[0] + fine.error[0] <= 1.01e-2
    assert rough.evaluations < fine.evaluations / 2
