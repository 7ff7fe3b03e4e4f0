"""Has the installed release write the files that later releases must open and resume.

Run it once for each release: python tests/golden/write.py, followed by the number of the release if
that is still to come. The folder of a release that is out never changes.
tests/test_stored.py reads them all.
"""

import gzip
import io
import json
import math
import sys
import warnings
from pathlib import Path

import numpy as np

import dimreg

BUBBLE = "1/((k^2 + m2) * ((k+p)^2 + m2))"
VACUUM = "1/((k^2 + 1)^2 * (q^2 + 1) * ((k+q)^2 + 1))"

EVERY_KEY = """\
# Every field of a job with a grid.
version = 1
integrand = '''
    x / ((l^2 - m2) * ((l+p)^2 - M2))
'''
loops = ["l"]
metric = "Minkowski"
order = 1
dim = 4
convention = "rgamma"
mu = "91.19/2"
method = "flow"
integrator = "auto"
rtol = 1e-7
atol = 1.0D-30
max_evaluations = 1e7
threads = 1
pieces = false
progress = false

[kinematics]
M2 = "2^2 - 0.5j"
x = "2*pi"
spare = 7

[grid]
p.p = {start = 0.5, stop = 50, count = 2, spacing = "log"}
m2 = [1, "1+1i", "3-0.1i"]
"""
TABLE = """\
Masses of the second run
name;m2;p.p
=light;0,25;1
"a;b";4-0,1i;2,5
typo;x;1
short;1
! a remark
fraction;3/2;1
négatif;-1;1
last;2;1,0D+01
"""
INPUTS = {
    "every-key.toml": EVERY_KEY,
    "vectors.json": {
        "integrand": "k.q/((k^2 + 1) * ((k+p)^2 + 2))",
        "kinematics": {"p": [1, 0, 0, 0], "q": [1, "1/2", 0, 0]},
        "method": "A",
        "convention": "caravaglios-a",
        "loops": "k",
        "grid": {"p[1]": {"start": 0, "stop": 1, "count": 3}},
    },
    "table.toml": f'integrand = "{BUBBLE}"\npoints = "table.txt"\n',
    "table.txt": TABLE,
    "unconverged.json": {
        "integrand": BUBBLE,
        "method": "B",
        "max_evaluations": 300,
        "points": {"m2": [1, 2, "none"], "p.p": [1, 2, 3], "run": ["a", "b", "c"]},
    },
    "two-loops.json": {
        "integrand": "1/((k^2 + m2)^2 * (q^2 + 1) * ((k+q)^2 + 1))",
        "loops": ["k", "q"],
        "rtol": 1e-3,
        "order": -1,
        "grid": {"m2": [1, 2]},
    },
}


def results():
    tadpole = dimreg.integrate("1/(k^2 + m2)", {"m2": 2 - 1j}, order=2, mu=0.3)
    point = {"m2": 1, "p.p": 2}
    yield "flow", tadpole
    yield "method-a", dimreg.method_a(BUBBLE, point, convention="caravaglios-a")
    yield "method-b", dimreg.method_b(BUBBLE, point, dim=3, convention="standard")
    yield "cubature", dimreg.method_b(BUBBLE, point, integrator="cubature-p", rtol=1e-3)
    yield "pieces", dimreg.integrate("1/(k^6 * (k^2 + 1))", radii=(0.5, math.inf), rtol=1e-2)
    yield "two-loops", dimreg.integrate(VACUUM, loops=["k", "q"], rtol=1e-3)
    yield "unconverged", dimreg.method_b(BUBBLE, point, max_evaluations=300)
    yield "not-started", dimreg.method_b(BUBBLE, point, max_evaluations=1)
    yield "scaleless", dimreg.integrate("1/k^2")
    yield "empty", dimreg.integrate("1/(k^2 + 1)", order=-2)
    yield "mixed-loops", tadpole + tadpole * tadpole
    yield "function", dimreg.C0(0, 0, 5, 0, 0, 0, convention="rgamma")
    box = dimreg.BlackBox(lambda k: 1 / ((k * k).sum(axis=-1) + 1), radii=(0.5, 2))
    yield "black-box", dimreg.integrate(box, rtol=1e-4)


def results_of_0_2():
    three = "1/((k^2 + 1) * (q^2 + 1) * (l^2 + 1) * ((k+q+l)^2 + 1))"
    yield "sectors", dimreg.integrate(three, loops="k q l", rtol=1e-2, order=-1)
    yield "ten-dimensions", dimreg.integrate("1/(k^2 + 1)", dim=10)
    tadpoles = dimreg.prepare("1/(k^2 + m2)")
    yield "array", tadpoles(m2=[[1, -1, 2 - 1j], [0, 3, math.nan]])
    yield "array-of-scales", tadpoles(m2=[1, -1, 2], mu=[1, 2, 3])
    yield "array-of-functions", dimreg.B0([-1, 5], 1, 1, order=1)
    yield "array-without-points", tadpoles(m2=[])


def inputs_of_0_2():
    array = io.BytesIO()
    np.save(array, np.array([[0, 1, 2], [1, 4, 0.5], [2, math.nan, 1]]))
    return {
        "function.toml": (
            'version = 2\nfunction = "db0"\nconvention = "rgamma"\norder = 1\n'
            'kinematics = {m1 = "1.5^2", m2 = "1-0.1i"}\n'
            'points = {p = [-1, 9, "none"], mu = [1, 2, 3]}\n'
        ),
        "coefficients.json": {
            "version": 2,
            "function": "Aget",
            "rank": 2,
            "grid": {"m": [1, "1+1i", 2]},
        },
        "definitions.json": {
            "integrand": "Gamma(1+eps)/((k^2 - m^2 + i0) * ((k+p)^2)^(1+eps))",
            "metric": "minkowski",
            "kinematics": {"p^2": "m^2"},
            "max_seconds": 60,
            "deformation": 0.5,
            "columns": ",m,mu",
            "points": "definitions.npy.gz",
        },
        "definitions.npy.gz": gzip.compress(array.getvalue(), mtime=0),
    }


def results_of_0_3():
    point = {"m2": 1, "p.p": 2}
    yield "met", dimreg.integrate(BUBBLE, point)
    yield "vanishes", dimreg.integrate("1/k^2")
    yield "evaluations", dimreg.method_b(BUBBLE, point, max_evaluations=300)
    yield "rounding", dimreg.B0(1, 0, 0, rtol=1e-20)
    yield "array", dimreg.A0([[1, 0], [math.nan, 2 - 1j]])


def inputs_of_0_3():
    return {
        "checked.json": {
            "integrand": "1/(k^2 + m2)",
            "check": True,
            "points": {"m2": [1, 0, "none", 2], "cause": ["a", "b", "c", "d"]},
        },
        "function.json": {"version": 2, "function": "A0", "rtol": 1e-20, "grid": {"m": [2, 0, 3]}},
    }


RELEASES = {
    "0.1": (results, lambda: INPUTS),
    "0.2": (results_of_0_2, inputs_of_0_2),
    "0.3": (results_of_0_3, inputs_of_0_3),
}


def stop_after_a_row(done, total):
    if done:
        raise KeyboardInterrupt


def write_scans(folder, inputs):
    for name, data in inputs.items():
        data = json.dumps(data, indent=1) + "\n" if isinstance(data, dict) else data
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    for job in (folder / name for name in inputs if name.endswith((".toml", ".json"))):
        for suffix in ("csv", "jsonl"):
            dimreg.scan(job, folder / f"{job.stem}.{suffix}", threads=1)
            try:
                half = folder / f"{job.stem}.half.{suffix}"
                dimreg.scan(job, half, threads=1, progress=stop_after_a_row)
            except KeyboardInterrupt:
                continue


def main(release=dimreg.__version__):
    warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
    folder = Path(__file__).parent / ".".join(release.split(".")[:2])
    its_results, its_inputs = RELEASES[folder.name]
    (folder / "results").mkdir(parents=True)
    (folder / "scans").mkdir()
    for name, result in its_results():
        result.save(folder / "results" / f"{name}.json")
    write_scans(folder / "scans", its_inputs())


if __name__ == "__main__":
    main(*sys.argv[1:])
