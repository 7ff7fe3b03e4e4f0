"""Schwinger's anomalous magnetic moment, F₂(0) = α/2π, from the QED vertex at q² = 0.

With the photon as the first line, F₂ = (α/π) m² (C₁ + C₂ + C₁₁ + 2 C₁₂ + C₂₂). At q² = 0 the Gram
determinant vanishes, the vertex has a soft pole, and the two electron lines coincide.
"""

import dimreg

ELECTRON = 0.51099895e-3**2  # GeV²


def from_coefficients(m2: float) -> dimreg.Result:
    """F₂(0) in units of α/π."""
    c = dimreg.Cget(m2, 0, m2, 0, m2, m2, rank=2)
    return m2 * (c["cc1"] + c["cc2"] + c["cc11"] + 2 * c["cc12"] + c["cc22"])


def from_integrand(m2: float) -> dimreg.Result:
    """The same, with the coefficients projected out by p. The sum has no pole, so d − 1 is 3."""
    vertex = "((d-1)*k.p + d*(k.p)^2/m2 - k^2) / (k^2 * (k^2 + 2*k.p)^2)"
    return dimreg.integrate(vertex, {"p^2": m2, "m2": m2}, metric="minkowski") / 3


if __name__ == "__main__":
    for route in (from_coefficients, from_integrand):
        moment = route(ELECTRON)
        print(f"F2(0) = {moment[0].real:.12f} alpha/pi, error {moment.error[0]:.0e}")
