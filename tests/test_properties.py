"""Identities that every one-loop method must keep, on seeded random integrals.

DIMREG_EXAMPLES=100 in the environment runs a hundred times as many.
"""

import os
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import dimreg

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")
seeded = settings(
    max_examples=10 * int(os.environ.get("DIMREG_EXAMPLES", "1")),
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
every_method = pytest.mark.parametrize("method", ["A", "B", "flow"])
RTOL = {"A": 1e-5, "B": 1e-7, "flow": 1e-10}

# Sixteenths, so that coincidences are exact or clear.
numbers = st.integers(-24, 24).map(lambda n: n / 16)
vectors = st.tuples(numbers, numbers, numbers, numbers).map(np.array)
masses = st.sampled_from([0, 1, 1, 2.5, 0.3, 1e-4, 1e3, 1 - 0.4j])


@dataclass(frozen=True)
class Integral:
    """(k.v + 1/2)^rank over the lines ((k + p_i)^2 + m_i)^power_i."""

    shifts: tuple
    masses: tuple
    powers: tuple
    rank: int
    v: np.ndarray
    dim: int
    order: int
    metric: str = "euclidean"

    def line(self, i):
        return f"((k+p{i})^2 {'+' if self.metric == 'euclidean' else '-'} m{i})"

    @property
    def text(self):
        lines = "*".join(f"{self.line(i)}^{n}" for i, n in enumerate(self.powers))
        return f"(k.v + c)^{self.rank}/({lines})"

    def __call__(self, method, text=None, c=0.5, **options):
        kinematics = {f"p{i}": p for i, p in enumerate(self.shifts)} | {"v": self.v, "c": c}
        kinematics |= {f"m{i}": m for i, m in enumerate(self.masses)}
        options |= {"dim": self.dim, "order": self.order, "metric": self.metric}
        result = dimreg.integrate(
            text or self.text, kinematics, method=method, rtol=RTOL[method], **options
        )
        assert result.converged or "rounding" in result.reason, result.reason
        return result


@st.composite
def integrals(draw, minkowski=False):
    """Minkowski ones are massive and below every threshold."""
    count = draw(st.integers(1, 3))

    def several(strategy):
        return tuple(draw(strategy) for _ in range(count))

    return Integral(
        shifts=several(vectors.map(lambda p: p * [0.3, 1, 1, 1]) if minkowski else vectors),
        masses=several(st.sampled_from([1, 2.5, 1 - 0.4j]) if minkowski else masses),
        powers=several(st.sampled_from([1, 1, 2])),
        rank=draw(st.integers(0, 3)),
        v=draw(vectors),
        dim=draw(st.sampled_from([4, 4, 4, 3, 6])),
        order=draw(st.integers(0, 2)),
        metric="minkowski" if minkowski else "euclidean",
    )


any_metric = integrals() | integrals(minkowski=True)


def assert_sum_is_zero(*terms):
    """Within the reported errors, and the rounding of the input. A term is (factor, result)."""
    powers = range(-2, terms[0][1].order + 1)
    size = max(abs(factor * result[k]) for factor, result in terms for k in powers)
    for k in powers:
        total = sum(factor * result[k] for factor, result in terms)
        error = sum(abs(factor) * result.error[k] for factor, result in terms)
        assert abs(total) <= 10 * error + 1e-12 * size, f"eps^{k}: {total} with error {error}"


@seeded
@given(any_metric)
def test_methods_agree(integral):
    flow = integral("flow")
    for method in "AB":
        assert_sum_is_zero((1, integral(method)), (-1, flow))


@every_method
@seeded
@given(any_metric, numbers, numbers)
def test_linearity(method, integral, a, b):
    other = replace(integral, rank=1, powers=tuple(3 - n for n in integral.powers))
    both = integral(method, f"({a})*{integral.text} + ({b})*1j*{other.text}")
    assert_sum_is_zero((a, integral(method)), (b * 1j, other(method)), (-1, both))


@every_method
@seeded
@given(integrals(), vectors, st.sampled_from([1, 1024]))
def test_shift_of_the_loop_momentum(method, integral, shift, far):
    moved = replace(integral, shifts=tuple(p + far * shift for p in integral.shifts))
    assert_sum_is_zero((1, integral(method)), (-1, moved(method, c=0.5 + far * shift @ integral.v)))


@every_method
@seeded
@given(any_metric, vectors, vectors)
def test_rotations_and_boosts(method, integral, a, b):
    signs = [1, 1, 1, 1] if integral.metric == "euclidean" else [1, -1, -1, -1]
    turn = expm((np.outer(a, b) - np.outer(b, a)) * signs / 2)
    turned = replace(integral, shifts=tuple(turn @ p for p in integral.shifts), v=turn @ integral.v)
    first = integral(method)
    if "zero" not in first.reason and any(first[k] for k in (-1, 0)):  # a zero may be inexact now
        assert_sum_is_zero((1, first), (-1, turned(method)))


@every_method
@seeded
@given(any_metric, st.integers(-40, 40))
def test_scales_from_1e_minus_12_to_1e12(method, integral, exponent):
    scale = 2.0**exponent
    scaled = replace(
        integral,
        shifts=tuple(p * scale for p in integral.shifts),
        masses=tuple(m * scale**2 for m in integral.masses),
        v=integral.v / scale,
    )
    dimension = integral.dim - 2 * sum(integral.powers)
    assert_sum_is_zero((1, integral(method)), (-(scale**-dimension), scaled(method, mu=scale)))


@every_method
@seeded
@given(any_metric)
def test_numerator_cancels_a_line(method, integral):
    sign = "+" if integral.metric == "euclidean" else "-"
    parts = [
        integral(method, f"({n})*{integral.text}") for n in ("k^2 + 2*k.p0", f"p0^2 {sign} m0")
    ]
    lowered = replace(integral, powers=(integral.powers[0] - 1, *integral.powers[1:]))
    assert_sum_is_zero((1, parts[0]), (1, parts[1]), (-1, lowered(method)))


@every_method
@seeded
@given(any_metric)
def test_integration_by_parts(method, integral):
    """The divergence of k times the integrand integrates to zero."""
    terms = [(1, integral(method, f"d*{integral.text}"))]
    if integral.rank:
        lower = replace(integral, rank=integral.rank - 1)
        terms.append((integral.rank, integral(method, f"k.v*{lower.text}")))
    for i, power in enumerate(integral.powers):
        terms.append(
            (-2 * power, integral(method, f"k.(k+p{i})/{integral.line(i)}*{integral.text}"))
        )
    assert_sum_is_zero(*terms)
