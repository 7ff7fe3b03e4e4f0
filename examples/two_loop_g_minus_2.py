"""The electron-loop term of the electron's g − 2 at two loops, (119/36 − π²/3) (α/π)².

The electron has unit mass and momentum p, with p² = 1. The virtual photon has momentum k, and the
electron in the loop has q. All algebra is in d dimensions, and each loop is in units of α/π.

The vertex. Between on-shell spinors, the terms of the numerator that are not multiples of γ^μ are
4 k^μ − 4 (p + p')^μ γ·k − 2 (d − 2) k^μ γ·k. By Gordon's identity, F₂ is −2 times the coefficient
of (p + p')^μ. At p' = p the projectors for it are k^μ → (k·p) p^μ and
k^μ k^ν → p^μ p^ν (d (k·p)² − k²) / (d − 1). They give VERTEX, whose integral is Schwinger's 1/2.

The loop. It is (k² g^μν − k^μ k^ν) Π(k²), and multiplies the photon's propagator by Π(k²), since
k^μ k^ν drops out of F₂. Contracting with g_μν leaves the trace 4 (d − (d − 2) q·(q + k)), which
gives POLARISATION. Its limit at k = 0 is POLARISATION_AT_ZERO, and renormalising the charge
subtracts that from Π(k²).
"""

from math import pi

import dimreg

# An integrand is a polynomial in d, so these two leave out a factor 1 / (d − 1) each.
VERTEX = "((d-1)*k.p + (d-2)/2 * (d*(k.p)^2 - k^2)) / (k^2 * ((k+p)^2 - 1)^2)"
POLARISATION = "((d-2)*(q^2 + q.k) - d) / (k^2 * (q^2 - 1) * ((q+k)^2 - 1))"
POLARISATION_AT_ZERO = "-1 / (3 * (q^2 - 1)^2)"


def on_shell(integrand: str, loops: list[str], order: int) -> dimreg.Result:
    return dimreg.integrate(
        integrand,
        {"p^2": 1},
        loops=loops,
        order=order,
        metric="minkowski",
        method="flow",
        threads=1,
    )


def diagram() -> dimreg.Result:
    """The two-loop diagram, in units of (α/π)²."""
    r = on_shell(f"({VERTEX}) * ({POLARISATION})", ["k", "q"], order=0)
    return r / (r.d - 1) / (r.d - 1)


def counterterm() -> dimreg.Result:
    """−Π(0) times the one-loop vertex. The pole of Π(0) picks up the vertex's term of order ε."""
    vertex = on_shell(VERTEX, ["k"], order=1)
    return -on_shell(POLARISATION_AT_ZERO, ["q"], order=0) * vertex / (vertex.d - 1)


if __name__ == "__main__":
    bare, charge = diagram(), counterterm()
    total = bare + charge
    print(f"{'':12}{'1/eps^2':>15}{'1/eps':>15}{'finite':>15}{'error':>8}")
    for name, term in (("diagram", bare), ("counterterm", charge), ("sum", total)):
        row = "".join(f"{term[power].real:z15.10f}" for power in (-2, -1, 0))
        print(f"{name:12}{row}{term.error[0]:8.0e}")
    print(f"{'119/36 - pi^2/3':42}{119 / 36 - pi**2 / 3:15.10f}")
