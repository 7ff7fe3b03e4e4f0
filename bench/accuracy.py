"""Sweeps rtol over the reference cases, for the plot and the table of docs/accuracy.md.

python bench/accuracy.py --plot docs/accuracy.png
python bench/accuracy.py "B, auto"    only the rows whose names contain this
python bench/accuracy.py slow         two loops at physical kinematics, and the sectors
"""

import argparse
import sys
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import dimreg

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from reference import Case, cases

TOLERANCES = [10.0**-n for n in range(3, 13)]


def rows() -> dict[str, tuple[list[Case], dict[str, Any]]]:
    contour = cases("euclidean") + cases("general")
    # Cubature is hopeless in four and five variables, and takes minutes to find out.
    simple = cases("euclidean", "tadpole") + cases("euclidean", "bubble") + cases("general")
    table: dict[str, tuple[list[Case], dict[str, Any]]] = {
        "flow": (cases("physical") + cases("euclidean"), {"method": "flow"}),
        "B, two loops": (cases("two-loop"), {"method": "B"}),
    }
    for method in "BA":
        for integrator in ("auto", "gauss"):
            table[f"{method}, {integrator}"] = (
                contour,
                {"method": method, "integrator": integrator},
            )
        for integrator in ("cubature-h", "cubature-p"):
            options = {"method": method, "integrator": integrator, "max_evaluations": 3 * 10**6}
            table[f"{method}, {integrator}"] = (simple, options)
    return table


@dataclass
class Cell:
    """True errors count only beyond ten times the reference's own."""

    total: int = 0
    converged: int = 0
    over_requested: float = 0  # the worst true error of a converged case, over rtol
    over_reported: float = 0  # the worst true error of any case, over its reported one
    faults: list[str] = field(default_factory=list)

    def add(self, case: Case, result: dimreg.Result, rtol: float) -> None:
        self.total += 1
        self.converged += result.converged
        for power, (true, reported) in case.errors_by_power(result).items():
            if true <= 10 * case.accuracy + 1e-14:
                continue
            self.over_requested = max(self.over_requested, result.converged * true / rtol)
            self.over_reported = max(self.over_reported, true / (reported or 1e-300))
            if true > 10 * reported or (result.converged and true > rtol):
                miss = f"eps^{power} is off by {true:.1e}, reports {reported:.1e}"
                self.faults.append(f"{case} at {rtol:g}: {miss}")


def sweep(chosen: list[Case], options: dict[str, Any]) -> list[Cell]:
    cells = [Cell() for _ in TOLERANCES]
    for cell, rtol in zip(cells, TOLERANCES, strict=True):
        for case in chosen:
            cell.add(case, case.integrate(rtol=rtol, progress=False, **options), rtol)
    return cells


def slow() -> int:
    two_loops = cases("two-loop") + cases("two-loop-physical")
    three_legs = [c for c in two_loops if "box" not in c.name and "hexa" not in c.name]
    runs = [
        *(("two loops", two_loops, "flow", rtol) for rtol in (1e-2, 1e-4, 1e-6)),
        ("two loops, up to three legs", three_legs, "flow", 1e-8),
        ("collider integrals", cases("colliders"), "flow", 1e-4),
        ("hard points", cases("hard-points"), "auto", 1e-6),
        ("two loops, physical", cases("two-loop-physical"), "sectors", 1e-3),
        ("linear lines and powers", cases("linear"), "auto", 1e-6),
        ("three and four loops", cases("three-loop"), "auto", 1e-4),
    ]
    print("| Cases | Method | `rtol` | Converged | True over `rtol` | True over reported |")
    print("|---" * 6 + "|")
    faults = []
    for name, chosen, method, rtol in runs:
        cell = Cell()
        for case in chosen:
            cell.add(case, case.integrate(rtol=rtol, progress=False, method=method), rtol)
        figures = f"{cell.converged} | {cell.over_requested:.1g} | {cell.over_reported:.1g}"
        print(f"| {name} ({len(chosen)}) | {method} | {rtol:.0e} | {figures} |", flush=True)
        faults += cell.faults
    print(*faults, sep="\n")
    return 1 if faults else 0


def draw(swept: dict[str, list[Cell]], picture: str) -> None:
    from matplotlib.figure import Figure

    floor = 1e-4  # smaller ratios, and zero, are drawn on the bottom edge
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    share, requested, reported = panels = figure.subplots(1, 3, sharex=True)
    # The rows of "gauss" would lie on those of "auto".
    drawn = {name: cells for name, cells in swept.items() if "gauss" not in name}
    for (name, cells), marker in zip(drawn.items(), "os^v<>Dx", strict=False):
        style = {"marker": marker, "fillstyle": "none", "linewidth": 1, "clip_on": False}
        converged = [100 * cell.converged / cell.total for cell in cells]
        share.plot(TOLERANCES, converged, label=name, **style)
        requested.plot(TOLERANCES, [max(cell.over_requested, floor) for cell in cells], **style)
        reported.plot(TOLERANCES, [max(cell.over_reported, floor) for cell in cells], **style)
    share.set(title="Cases that converge (%)", ylim=(0, 104))
    for panel, title, aim in (
        (requested, "Worst true error / rtol,\namong converged cases", 1),
        (reported, "Worst true / reported error,\namong all cases", 10),
    ):
        panel.set(title=title, yscale="log", ylim=(floor, 100))
        panel.axhline(aim, color="black", linestyle="--", linewidth=1)
        panel.text(TOLERANCES[0], 1.3 * aim, "must stay below this")
    for panel in panels:
        panel.set(xscale="log", xlabel="rtol", xticks=TOLERANCES[1::2])
        panel.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
        panel.set_xlim(3 * TOLERANCES[0], TOLERANCES[-1] / 3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(picture, dpi=120)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("rows", nargs="?", default="")
    parser.add_argument("--plot", metavar="PICTURE")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
    if arguments.rows == "slow":
        return slow()
    swept = {
        f"{name} ({len(row[0])})": sweep(*row)
        for name, row in rows().items()
        if arguments.rows in name
    }
    if arguments.plot:
        draw(swept, arguments.plot)
    columns = {"converged": "d", "over_requested": ".1g", "over_reported": ".1g"}
    for column, style in columns.items():
        print(f"\n{column:22}", *(f"{rtol:7.0e}" for rtol in TOLERANCES))
        for name, cells in swept.items():
            print(f"{name:22}", *(f"{getattr(cell, column):7{style}}" for cell in cells))
    faults = [
        f"{name}: {fault}"
        for name, cells in swept.items()
        for cell in cells
        for fault in cell.faults
    ]
    print(*faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
