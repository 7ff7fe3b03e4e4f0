"""`dimreg paper`."""

import argparse
import json
from typing import Any

from .. import paper
from .arguments import status_of


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "paper",
        help="reproduce the worked integrals of hep-ph/0004030",
        description="Computes the three worked integrals of Caravaglios, hep-ph/0004030, and "
        "shows them beside the printed and the exact values.",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with every digit")
    parser.set_defaults(run=run)


def _table(example: paper.Example, rows: list[paper.Row]) -> str:
    lines = [example.title, f"  {'':<12}{'computed':>16}{'error':>8}{'printed':>12}{'exact':>17}"]
    for row in rows:
        printed = "" if row.printed is None else f"{row.printed:g}"
        lines.append(
            f"  {row.name:<12}{row.value:16.10f}{row.error:8.0e}{printed:>12}{row.exact:17.10f}"
        )
    return "\n".join(lines)


def run(args: argparse.Namespace) -> int:
    results = [example.compute() for example in paper.EXAMPLES]
    tables = [(e, e.rows(result)) for e, result in zip(paper.EXAMPLES, results, strict=True)]
    if args.json:
        examples = [{"title": e.title, "rows": [r._asdict() for r in rows]} for e, rows in tables]
        print(json.dumps({"format": "dimreg-paper", "version": 1, "examples": examples}, indent=1))
    else:
        print("Caravaglios, hep-ph/0004030, in n = 4 + eps dimensions with m2 = 2 and p.p = 1\n")
        print("\n\n".join(_table(*table) for table in tables))
    return status_of(results)
