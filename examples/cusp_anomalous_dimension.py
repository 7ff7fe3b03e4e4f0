"""The one-loop cusp anomalous dimension, Γ = (α_s C_F / π) (φ coth φ − 1).

A heavy quark changes its velocity from v1 to v2, with v1·v2 = cosh φ. A gluon with momentum k joins
the two straight lines. The residual energy w takes them off shell, so that the only pole of the
diagram is ultraviolet. That pole gives Γ, once the self-energies are added. They cancel the diagram
at φ = 0, because a straight line has no cusp.

If instead a pair is produced, one velocity is reversed. Each linear line keeps its +i0 as it is
written, and that alone gives the Coulomb phase: φ becomes φ − iπ.
"""

from math import cosh, pi, tanh

import dimreg

ANGLES = (0.25, 0.5, 1.0, 2.0, 4.0)


def vertex(angle: float, sign: int = 1) -> complex:
    """The pole of the diagram, in units of α_s C_F / π. With `sign` = −1, v2 is reversed."""
    result = dimreg.integrate(
        "-2 * s * v1.v2 / (k^2 * (2*k.v1 - w) * (2*s*k.v2 - w))",
        {"v1^2": 1, "v2^2": 1, "v1.v2": cosh(angle), "w": 1, "s": sign},
        metric="minkowski",
        order=-1,
    )
    return result[-1]


def cusp(angle: float, sign: int = 1) -> complex:
    return vertex(angle, sign) - vertex(0)


if __name__ == "__main__":
    print(f"{'angle':>6}{'scattering':>14}{'exact':>14}{'production':>28}{'exact':>28}")
    for phi in ANGLES:
        print(
            f"{phi:6}{cusp(phi).real:14.8f}{phi / tanh(phi) - 1:14.8f}"
            f"{cusp(phi, -1):28.8f}{(phi - 1j * pi) / tanh(phi) - 1:28.8f}"
        )
