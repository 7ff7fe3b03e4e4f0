"""The fixed cost of a call from Python, and how the cost grows with the length of a numerator."""

import random
import time
import timeit
from collections.abc import Callable
from functools import partial

import dimreg

BOX = "(k^2 + 1) * ((k+p)^2 + 1) * ((k+q)^2 + 2) * ((k+r)^2 + 1)"
VECTORS = {"p": [1, 0, 0], "q": [0.2, 1, 0], "r": [0.1, 0.3, 1]}
FACTORS = ["k.p", "k.q", "k.r", "k^2", "p.q", "k.(p+q)", "d"]


def seconds(call: Callable[[], object], number: int) -> float:
    return min(timeit.repeat(call, timer=time.process_time, number=number, repeat=7)) / number


def numerator(terms: int) -> str:
    rng = random.Random(1)
    products = ("*".join(rng.choices(FACTORS, k=4)) for _ in range(terms))
    return " + ".join(f"{rng.random():.6f}*{product}" for product in products)


def main() -> None:
    print("a scaleless integral, which is read and analysed but needs no evaluation")
    for kind, integrand in (("text", "1/k^2"), ("function", lambda k: 1 / (k @ k))):
        call = partial(dimreg.integrate, integrand, {"p.p": 1, "m2": 2}, order=2)
        print(f"  {kind:<10}{1e6 * seconds(call, 2000):8.1f} us")
    print("a rank-4 box by the terms of its numerator")
    for method in ("flow", "B"):
        before = None
        for terms in (300, 3000, 30_000):
            text = f"({numerator(terms)}) / ({BOX})"
            cost = seconds(partial(dimreg.integrate, text, VECTORS, method=method, threads=1), 1)
            ratio = f"{cost / before:6.1f} times the row above" if before else ""
            print(f"  {method:<6}{terms:>7}{1e3 * cost:9.1f} ms{ratio}")
            before = cost


if __name__ == "__main__":
    main()
