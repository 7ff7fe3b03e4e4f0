"""The QED vacuum polarisation from explicit Dirac matrices, with no algebra done beforehand.

The loop momentum has five components. The fifth stands for the -2 eps extra dimensions, and needs
one more spacelike matrix that anticommutes with the four. That is i gamma_5.

With the measure d^dk / (i pi^(d/2)), the trace integrates to (p^2 g^(mu nu) - p^mu p^nu) F, where

    F = 8 int_0^1 dx x (1-x) [1/eps - log(m^2 - x (1-x) p^2)].

The usual Pi(p^2) is -alpha / (4 pi) times F.
"""

import numpy as np
from numpy.typing import NDArray

import dimreg

Array = NDArray[np.complex128]

METRIC = np.array([1, -1, -1, -1, -1])
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
FOUR = [np.kron(PAULI[2], np.eye(2)), *(np.kron(1j * PAULI[1], sigma) for sigma in PAULI)]
GAMMA = np.array([*FOUR, -np.linalg.multi_dot(FOUR)])


def propagator(k: Array, mass: float) -> Array:
    """(k-slash + m) / (k^2 - m^2), one matrix per point."""
    slashed = np.einsum("nu,uab->nab", k * METRIC, GAMMA)
    line = (k * k * METRIC).sum(axis=1) - mass**2
    return (slashed + mass * np.eye(4)) / line[:, None, None]


def polarisation(p: list[float], mass: float) -> list[list[dimreg.Result]]:
    """The series of each component [mu][nu], for a momentum p below the pair threshold."""

    def trace(k: Array) -> Array:
        first = np.einsum("uab,nbc->nuac", GAMMA[:4], propagator(k, mass))
        second = np.einsum("uab,nbc->nuac", GAMMA[:4], propagator(k + np.array([*p, 0]), mass))
        return np.einsum("nuab,nvba->nuv", first, second).reshape(-1, 16)

    box = dimreg.BlackBox(trace, lines=[([0, 0, 0, 0], mass**2), (p, mass**2)])
    results = dimreg.integrate(box, metric="minkowski")
    return [results[4 * mu : 4 * mu + 4] for mu in range(4)]


def main() -> None:
    p = np.array([1.2, 0.3, -0.4, 0.5])
    tensor = polarisation(list(p), mass=1.0)
    lowered = p * METRIC[:4]
    for power in (-1, 0):
        values = np.array([[entry[power] for entry in row] for row in tensor])
        form_factor = np.diag(values) @ METRIC[:4] / (3 * p @ lowered)
        longitudinal = abs(lowered @ values).max()
        print(f"eps^{power}: F = {form_factor.real:.9f}, |p_mu Pi^(mu nu)| < {longitudinal:.0e}")


if __name__ == "__main__":
    main()
