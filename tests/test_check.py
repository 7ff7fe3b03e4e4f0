"""check=True: a second route, which shares no nodes with the first."""

import pytest

import dimreg
from reference import case_named, cases

ROUTES = [
    *[(case, {"method": "flow"}) for case in cases("physical")[::4]],
    (case_named("euclidean", "box-massive"), {"method": "A"}),
    (case_named("euclidean", "box-massive"), {"method": "B"}),
    (case_named("two-loop", "sunrise-massive"), {"method": "B"}),
    (case_named("two-loop", "sunrise-massive"), {"method": "flow"}),
    (case_named("two-loop", "sunrise-numerator-kp"), {"method": "sectors"}),
    (case_named("two-loop", "product-tadpole-bubble"), {}),
    (case_named("two-loop", "kite-massless"), {"method": "flow"}),
    (case_named("two-loop-physical", "kite-above-all-thresholds"), {}),
    (case_named("two-loop-physical", "vertex-on-shell-qed-bubble-insertion"), {}),
    (case_named("wrong", "on-threshold-1"), {}),
    (case_named("wrong", "raised-massless-lines-1"), {}),
    (case_named("three-loop", "tetrahedron-equal-mass"), {"rtol": 1e-4}),
]


@pytest.mark.parametrize(("case", "options"), ROUTES, ids=str)
def test_two_routes_agree(case, options):
    options = {"rtol": 1e-6} | options
    plain, checked = case.integrate(**options), case.integrate(check=True, **options)
    case.check(checked, options["rtol"])
    assert checked.evaluations > plain.evaluations or plain.cause == "vanishes"


def test_a_numerator_is_shared_out_between_the_halves():
    text = "(k.p)^2 * k.q / ((k^2-1)^2 * ((k+p)^2-2) * q^2 * ((q+p)^2-1) * ((k-q)^2-1))"
    options = {"loops": "k q", "metric": "minkowski", "rtol": 1e-6}
    assert dimreg.integrate(text, {"p^2": 12}, check=True, **options).converged


def test_a_real_disagreement_is_not_converged():
    """This function changes its mass once the first route is done."""
    calls = 0

    def fickle(k):
        nonlocal calls
        calls += 1
        return (1 if calls <= faithful else 1.001) / ((k**2).sum(axis=-1) + 2)

    faithful = 10**9
    box = dimreg.BlackBox(fickle, [(0, 2)], vectors=[])
    dimreg.integrate(box)
    faithful, calls = calls, 0
    with pytest.warns(dimreg.ConvergenceWarning, match="check"):
        result = dimreg.integrate(box, check=True)
    assert result.cause == "disagrees"
    assert result[-1] == pytest.approx(-2) and 0.002 <= result.error[-1] * 1.001 < 0.003


def test_a_check_that_is_cut_short_keeps_the_value():
    case = case_named("two-loop-physical", "kite-above-all-thresholds")
    plain = case.integrate(rtol=1e-6)
    with pytest.warns(dimreg.ConvergenceWarning, match="check"):
        result = case.integrate(rtol=1e-6, check=True, max_evaluations=plain.evaluations * 3 // 2)
    assert result[0] == pytest.approx(plain[0], rel=1e-5)
    case.check_honest(result)
