"""The massless two-loop kite, which is finite and equal to 6 ζ(3) / p²."""

import dimreg

ZETA_3 = 1.2020569031595942


def kite(p2: float) -> dimreg.Result:
    return dimreg.integrate(
        "1 / (k^2 * (k+p)^2 * (k-q)^2 * q^2 * (q+p)^2)", {"p.p": p2}, loops=["k", "q"]
    )


def closed_form(p2: float) -> float:
    return 6 * ZETA_3 / p2


if __name__ == "__main__":
    print(kite(2))
    print(f"6 zeta(3) / p^2 = {closed_form(2):.10f}")
