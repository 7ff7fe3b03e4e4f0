"""Scans a bubble across its threshold, and draws it and a contour of Method B.

python examples/threshold_scan.py [PICTURE]
"""

import sys
import tempfile
from pathlib import Path

from matplotlib import pyplot

import dimreg

job = {
    "integrand": "1/((k^2 - m2) * ((k+p)^2 - m2))",
    "metric": "minkowski",
    "kinematics": {"m2": 1},
    "order": 1,
    "grid": {"p.p": {"start": -4, "stop": 16, "count": 201}},
}
with tempfile.TemporaryDirectory() as folder:
    results = dimreg.scan(job, Path(folder, "bubble.csv")).read()

# This diverges in the infrared and in the ultraviolet, so its contour has both circles.
divergent = dimreg.method_b("(k^4 + 1) / (k^4 * (k^2 + 1) * (k^2 + 3))", pieces=True)

figure = pyplot.figure(figsize=(11, 4), layout="constrained")
left, right = figure.subfigures(1, 2, width_ratios=[1.7, 1])
dimreg.plot_scan(results, powers=[0, 1], xlabel="$p^2 / m^2$", figure=left)
dimreg.plot_contour(divergent, figure=right)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "threshold_scan.png", dpi=80)
