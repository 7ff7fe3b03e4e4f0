"""Sweeps rtol over the reference cases, and prints the tables of docs/accuracy.md.

python bench/accuracy.py [part of a row's name]
python bench/accuracy.py slow     two loops at physical kinematics, and the sectors
"""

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

    converged: int = 0
    over_requested: float = 0  # the worst true error of a converged case, over rtol
    over_reported: float = 0  # the worst true error of any case, over its reported one
    faults: list[str] = field(default_factory=list)

    def add(self, case: Case, result: dimreg.Result, rtol: float) -> None:
        true, reported = case.errors(result)
        true = true if true > 10 * case.accuracy + 1e-14 else 0
        self.converged += result.converged
        self.over_requested = max(self.over_requested, result.converged * true / rtol)
        self.over_reported = max(self.over_reported, true / reported if true else 0)
        if true > 10 * reported or (result.converged and true > rtol):
            self.faults.append(f"{case} at {rtol:g}: off by {true:.1e}, reports {reported:.1e}")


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


def main() -> int:
    warnings.simplefilter("ignore", dimreg.ConvergenceWarning)
    wanted = sys.argv[1] if len(sys.argv) > 1 else ""
    if wanted == "slow":
        return slow()
    swept = {
        f"{name} ({len(row[0])})": sweep(*row) for name, row in rows().items() if wanted in name
    }
    columns = {"converged": "d", "over_requested": ".1g", "over_reported": ".1g"}
    for column, style in columns.items():
        print(f"\n{column}\n\n| Method (cases) |", *(f"1e-{n} |" for n in range(3, 13)))
        print("|---" * (len(TOLERANCES) + 1) + "|")
        for name, cells in swept.items():
            print(f"| {name} |", *(f"{getattr(cell, column):{style}} |" for cell in cells))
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
