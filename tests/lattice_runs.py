"""The sectors against the flow, on seeded one- and two-loop integrals at physical kinematics.

python tests/lattice_runs.py 0 1200     checks these seeds, and prints a tally
"""

import math
import random
import sys
import warnings
from collections import Counter
from functools import partial

import diagrams
import dimreg
import polygons

STYLES = ("generic", "generic", "integer", "hierarchy", "width", "gram", "infrared", "threshold")


def integral(seed):
    """A name, and a function of the options."""
    rng = random.Random(f"lattice {seed}")
    if seed % 4 == 0:
        diagram = diagrams.draw(len(diagrams.TOPOLOGIES) * seed + rng.randrange(3))
        text = f"{rng.choice(['1', '1', '(k.q + 1)'])} * {diagram.text()}"
        return f"{diagram.topology}, {diagram.style}", partial(diagram.integrate, text)
    style, lines = rng.choice(STYLES), rng.randint(2, 5)
    polygon = polygons.draw(style, lines, seed)
    polygon = polygon.raised(0) if rng.random() < 0.2 else polygon
    numerator = rng.choice(["1", "1", "k.q1", "(k.q1)^2 + eps*k^2"])
    return f"{lines} lines, {style}", partial(polygon.integrate, numerator, order=rng.randint(0, 2))


def both_results(seed):
    """Those of the sectors and of the flow."""
    rtol = 10 ** -random.Random(f"tolerance {seed}").uniform(1, 6)
    run = integral(seed)[1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
        flow = run(method="flow", rtol=rtol / 100, threads=1)
        own = run(method="sectors", rtol=rtol, max_evaluations=1_500_000, threads=1)
    return own, flow


def distance(own, flow):
    """The worst of any coefficient, over the sum of its two errors. An infinite error gives 0."""
    powers = range(min(own.powers[0], flow.powers[0]), own.order + 1)
    distances = [abs(own[k] - flow[k]) / (own.error[k] + flow.error[k] or 1e-300) for k in powers]
    return math.inf if any(map(math.isnan, distances)) else max(distances)


def is_informative(result):
    """Whether its errors are small enough for a comparison to test anything."""
    largest = max(map(abs, result.coefficients.values()))
    return all(
        math.isfinite(error) and (result.converged or error <= largest / 10)
        for error in result.error.values()
    )


def main(seeds):
    tally, worst = Counter(), 0
    for seed in seeds:
        try:
            result, flow = both_results(seed)
        except dimreg.UnsupportedError as error:
            tally["refused"] += 1
            print(f"{seed:4} {integral(seed)[0]:24} {error}", flush=True)
            continue
        ratio = distance(result, flow)
        worst = max(worst, ratio)
        tally["untested"] += not (is_informative(result) and is_informative(flow))
        tally["converged" if result.converged else "flagged"] += 1
        tally["beyond the error"] += ratio > 1
        tally["dishonest"] += not ratio <= 10
        print(f"{seed:4} {integral(seed)[0]:24}{ratio:8.2g}", result.reason[:60], flush=True)
    print(dict(tally), f"; the worst distance over the errors is {worst:.2g}")
    return tally["dishonest"] > 0


if __name__ == "__main__":
    sys.exit(main(range(*map(int, sys.argv[1:]))))
