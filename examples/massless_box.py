"""The massless on-shell box through ε⁴, against its closed form. It needs mpmath.

Over r_Γ the box is 2 / (s t ε²) (−s)^(−ε) ₂F₁(1, −ε; 1 − ε; 1 + s/t) + (s ↔ t), where
₂F₁(1, −ε; 1 − ε; x) = 1 − Σ εⁿ Liₙ(x).
"""

import mpmath

import dimreg


def box(s: float, t: float, order: int = 4) -> dimreg.Result:
    return dimreg.integrate(
        "1 / (k^2 * (k+p1)^2 * (k+p1+p2)^2 * (k+p1+p2+p3)^2)",
        {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2+p3)^2": 0, "(p1+p2)^2": s, "(p2+p3)^2": t},
        metric="minkowski",
        convention="rgamma",
        order=order,
        rtol=1e-12,
    )


def closed_form(s: float, t: float, order: int = 4) -> dict[int, complex]:
    series = dict.fromkeys(range(-2, order + 1), 0j)
    with mpmath.workdps(30):
        above_s, above_t = mpmath.mpc(s, 1e-40 * abs(s)), mpmath.mpc(t, 2e-40 * abs(t))
        for a, b in ((above_s, above_t), (above_t, above_s)):
            f = [1] + [-mpmath.polylog(n, 1 + a / b) for n in range(1, order + 3)]
            power = [(-mpmath.log(-a)) ** n / mpmath.factorial(n) for n in range(order + 3)]
            for n in range(order + 3):
                series[n - 2] += complex(2 / (a * b) * mpmath.fdot(f[: n + 1], power[n::-1]))
    return series


if __name__ == "__main__":
    result = box(10, -3)
    for power, exact in closed_form(10, -3).items():
        print(f"eps^{power:<2}  {result[power]:.12f}  off by {abs(result[power] - exact):.0e}")
