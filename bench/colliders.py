"""Random two-loop diagrams of collider processes, and how many of them converge.

    python bench/colliders.py 0 100                  scalar diagrams, at 1e-4 within a minute
    python bench/colliders.py 0 30 --rank 3 --rtol 1e-3 --seconds 120
    python bench/colliders.py 0 30 --check           each also by a second route

Two massless particles collide, and make two or three others. The vertices are those of the Standard
Model, so massless lines, equal masses and legs on their shells are the rule.
"""

import argparse
import itertools
import math
import random
import statistics
import time
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np

import dimreg

# Squared, in units of the top mass. "0" stands for a gluon, a photon or a light quark.
SQUARES = {"0": 0.0, "W": 0.21875, "Z": 0.28125, "H": 0.5234375, "t": 1.0}
# Each coupling, with its weight in the draw.
COUPLINGS = {"000": 3, "0tt": 2, "00W": 1, "00Z": 1, "0Wt": 1, "0WW": 1}
COUPLINGS |= {"Htt": 1, "Ztt": 1, "WWZ": 1, "HWW": 1, "HZZ": 1}
# How many legs each of the three branches has.
TOPOLOGIES = {
    "planar box": (2, 2, 0),
    "crossed box": (2, 1, 1),
    "pentatriangle": (3, 1, 0),
    "pentabox": (3, 2, 0),
    "hexabox": (3, 1, 1),
    "double pentagon": (2, 2, 1),
}
METRIC = np.array([1, -1, -1, -1])


@dataclass(frozen=True)
class Diagram:
    name: str
    integrand: str
    kinematics: dict[str, float]

    def integrate(self, **options: object) -> dimreg.Result:
        settings = {"loops": "k q", "metric": "minkowski"} | options
        return dimreg.integrate(self.integrand, self.kinematics, **settings)


def _vertex(rng: random.Random, entering: str = "") -> list[str]:
    """The fields of a vertex in random order, without the one that enters it."""
    names = [name for name in COUPLINGS if entering in name]
    name = rng.choices(names, [COUPLINGS[name] for name in names])[0].replace(entering, "", 1)
    return rng.sample(name, len(name))


def _particles(counts: tuple[int, ...], rng: random.Random) -> tuple[list[str], str]:
    """The fields along each branch, and those of the legs in the same order."""
    allowed = [sorted(name) for name in COUPLINGS]
    while True:
        branches, legs = _vertex(rng), ""
        for b, count in enumerate(counts):
            for _ in range(count):
                line, leg = _vertex(rng, branches[b][-1])
                branches[b] += line
                legs += leg
        if legs.count("0") > 1 and sorted(branch[-1] for branch in branches) in allowed:
            return branches, legs


def _final_state(energy: float, masses: list[float], rng: random.Random) -> list[np.ndarray]:
    """Momenta that add up to (energy, 0, 0, 0). None is soft, or close to a beam or to another."""
    while True:
        spatial = [np.array([rng.gauss(0, 1) for _ in "xyz"]) for _ in masses[1:]]
        spatial.append(-sum(spatial))
        sizes = np.linalg.norm(spatial, axis=1)
        units = [p / size for p, size in zip(spatial, sizes, strict=True)]
        apart = all(a @ b < 0.8 for a, b in itertools.combinations(units, 2))
        if apart and min(sizes) > max(sizes) / 4 and all(abs(u[2]) < 0.8 for u in units):
            break
    low, high = 0.0, energy / min(sizes)
    for _ in range(60):
        scale = (low + high) / 2
        energies = np.hypot(masses, scale * sizes)
        low, high = (scale, high) if energies.sum() < energy else (low, scale)
    return [np.array([e, *(scale * p)]) for e, p in zip(energies, spatial, strict=True)]


def _momenta(legs: str, rng: random.Random) -> list[np.ndarray]:
    """One per leg, all incoming."""
    beams = rng.sample([i for i, field in enumerate(legs) if field == "0"], 2)
    masses = [math.sqrt(SQUARES[field]) for i, field in enumerate(legs) if i not in beams]
    energy = sum(masses) + rng.uniform(0.6, 3)
    outgoing = iter(_final_state(energy, masses, rng))
    incoming = iter(np.array([1, 0, 0, side]) * energy / 2 for side in (1, -1))
    return [next(incoming) if i in beams else -next(outgoing) for i in range(len(legs))]


def draw(seed: int, rank: int = 0) -> Diagram:
    rng = random.Random(f"collider {seed}")
    topology = list(TOPOLOGIES)[seed % len(TOPOLOGIES)]
    branches, legs = _particles(TOPOLOGIES[topology], rng)
    momenta = _momenta(legs, rng)
    names = [f"p{i}" for i in range(1, len(legs))]
    everything = "+".join(names)

    kinematics = {f"{name}^2": SQUARES[field] for name, field in zip(names, legs, strict=False)}
    kinematics[f"({everything})^2"] = SQUARES[legs[-1]]
    for first, last in itertools.combinations(range(len(names)), 2):
        if last - first + 1 < len(names):
            total = sum(momenta[first : last + 1])
            square = round(float(total @ (METRIC * total)), 4)
            kinematics[f"({'+'.join(names[first : last + 1])})^2"] = square

    entering = iter([*(f"+{name}" for name in names), f"-({everything})"])
    lines = []
    for momentum, branch in zip(("k", "q", "-k-q"), branches, strict=True):
        for i, field in enumerate(branch):
            momentum += next(entering) if i > 0 else ""
            lines.append(f"(({momentum})^2 - {SQUARES[field]})")
    numerator = "*".join(f"{rng.choice('kq')}.{rng.choice(names)}" for _ in range(rank)) or "1"
    name = f"{topology} {legs} {'/'.join(branches)}"
    return Diagram(name, f"{numerator} / ({'*'.join(lines)})", kinematics)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int)
    parser.add_argument("--rank", type=int, default=0)
    parser.add_argument("--rtol", type=float, default=1e-4)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--check", action="store_true")
    args = parser.parse_args()
    warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
    options = {"rtol": args.rtol, "max_seconds": args.seconds, "check": args.check}
    causes: Counter[str] = Counter()
    times: dict[int, list[float]] = {4: [], 5: []}
    for seed in range(args.first, args.stop):
        diagram = draw(seed, args.rank)
        start = time.perf_counter()
        result = diagram.integrate(**options, threads=args.threads, progress=False)
        seconds = time.perf_counter() - start
        causes[result.cause] += 1
        times[sum(list(TOPOLOGIES.values())[seed % len(TOPOLOGIES)])].append(seconds)
        error = max(result.error.values()) / (max(map(abs, result.coefficients.values())) or 1)
        print(f"{seed:4} {diagram.name:36}{seconds:7.2f} s {error:8.0e} {result.cause}", flush=True)
    print(dict(causes))
    for legs, own in times.items():
        if own:
            print(f"{legs} legs: median {statistics.median(own):.2g} s, slowest {max(own):.2g} s")


if __name__ == "__main__":
    main()
