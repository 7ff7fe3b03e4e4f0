"""The massless sunrise in d = 3 − 2ε dimensions, against its closed form. It needs mpmath.

In the standard convention it is Γ(d/2 − 1)³ Γ(3 − d) / Γ(3d/2 − 3) (p²)^(d − 3).
"""

import mpmath

import dimreg


def sunrise(p2: float, order: int = 2) -> dimreg.Result:
    p = dimreg.vector(p2**0.5, 0, 0)
    return dimreg.integrate(
        lambda k, q: 1 / ((k @ k) * (q @ q) * ((k + q + p) @ (k + q + p))),
        dim=3,
        order=order,
        convention="standard",
    )


def closed_form(p2: float, order: int = 2) -> dict[int, complex]:
    def times_eps(eps: float) -> object:
        top = mpmath.gamma(0.5 - eps) ** 3 * mpmath.gamma(1 + 2 * eps) / 2
        return top / mpmath.gamma(1.5 - 3 * eps) * mpmath.power(p2, -2 * eps)

    return {k - 1: complex(c) for k, c in enumerate(mpmath.taylor(times_eps, 0, order + 1))}


if __name__ == "__main__":
    result = sunrise(2)
    for power, exact in closed_form(2).items():
        print(
            f"eps^{power:<2}  {result[power].real:15.8f}  off by {abs(result[power] - exact):.0e}"
        )
