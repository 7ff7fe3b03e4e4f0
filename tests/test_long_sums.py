"""Sums of very many different terms, against closed forms."""

import numpy as np
import pytest

import dimreg

COUNT = 20_001


def bubbles(square, first, second):
    """The finite part of Euclidean bubbles in MS-bar, summed."""
    x, weights = np.polynomial.legendre.leggauss(60)
    x = (x[:, None] + 1) / 2
    return -(weights @ np.log(x * (1 - x) * square + x * first + (1 - x) * second)).sum() / 2


@pytest.mark.parametrize("varied", ["masses", "momenta"])
def test_different_bubbles(varied):
    values = 1 + np.arange(COUNT) / 2**14
    line = "(k+p)^2+{}" if varied == "masses" else "(k+{}*p)^2+1"
    text = "+".join(f"1/((k^2+1)*({line.format(x)}))" for x in values)
    result = dimreg.integrate(f"(1 + eps) * ({text})", {"p^2": 1}, convention="msbar")
    finite = bubbles(1, 1, values) if varied == "masses" else bubbles(values**2, 1, 1)
    assert result.converged
    assert result.method == "flow"
    assert result[-1] == pytest.approx(COUNT, rel=1e-12)
    assert result[0] == pytest.approx(COUNT + finite, rel=1e-11)
