"""A physical scalar box at many points: Python's time per point against that of C++.

Configure with -DDIMREG_BENCH=ON and build, then run

    python bench/many.py [--points 10000] [--binary build/bench/bench_many]
"""

import argparse
import math
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import dimreg

BOX = "1/((k^2 - 1) * ((k+p1)^2 - 1) * ((k+p1+p2)^2 - 1) * ((k+p1+p2+p3)^2 - 1))"
LEGS = {"p1^2": 0, "p2^2": 0, "p3^2": 0, "(p1+p2+p3)^2": 0}

Points = dict[str, Any]
Run = tuple[float, ...]  # wall seconds, CPU seconds, converged points, checksum


def scattering(count: int) -> Points:
    """Two massless legs to two, from below the threshold at s = 4 to well above it."""
    random = np.random.default_rng(1)
    s = random.uniform(1, 40, count)
    return {"(p1+p2)^2": s, "(p2+p3)^2": -s * random.uniform(0.05, 0.95, count)}


def in_cpp(binary: Path, points: Points, threads: int) -> Run:
    text = "".join(f"{s} {t}\n" for s, t in zip(*points.values(), strict=True))
    output = subprocess.check_output([binary, BOX, str(threads)], input=text, text=True)
    return tuple(map(float, output.split()))


def timed(compute: Callable[[], Any]) -> Run:
    wall, cpu = time.perf_counter(), time.process_time()
    found = compute()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    results = found.read() if isinstance(found, dimreg.ScanSummary) else found
    return wall, cpu, results.converged.sum(), np.nansum(abs(results[0]))


def prepared(points: Points, threads: int) -> Run:
    box = dimreg.prepare(BOX, LEGS, metric="minkowski", threads=threads, progress=False)
    return timed(lambda: box(points))


def scanned(points: Points, threads: int) -> Run:
    job = {"integrand": BOX, "kinematics": LEGS, "metric": "minkowski", "threads": threads}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "box.csv")
        return timed(partial(dimreg.scan, job, output, points=points, progress=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    parser.add_argument("--binary", type=Path, default=Path("build/bench/bench_many"))
    args = parser.parse_args()
    points = scattering(args.points)
    ways: dict[str, Callable[[], Run]] = {
        "C++, all cores": lambda: in_cpp(args.binary, points, 0),
        "C++, one thread": lambda: in_cpp(args.binary, points, 1),
        "prepare, all cores": lambda: prepared(points, 0),
        "scan to CSV, all cores": lambda: scanned(points, 0),
    }
    rounds = [[way() for way in ways.values()] for _ in range(args.repeats)]
    best = [np.min(runs, axis=0) for runs in zip(*rounds, strict=True)]
    base = best[0]
    print(f"{'':24} {'us/point':>9} {'ratio':>6} {'CPU us':>9} {'ratio':>6} {'converged':>10}")
    for name, (wall, cpu, converged, checksum) in zip(ways, best, strict=True):
        if not math.isclose(checksum, base[3], rel_tol=1e-12):
            raise SystemExit(f"{name} gives other values than C++")
        scale = 1e6 / args.points
        print(
            f"{name:24} {wall * scale:9.1f} {wall / base[0]:6.2f} "
            f"{cpu * scale:9.1f} {cpu / base[1]:6.2f} {converged:10.0f}"
        )


if __name__ == "__main__":
    main()
