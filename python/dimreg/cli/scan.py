"""`dimreg scan`."""

import argparse
import os
import sys
from typing import Any

from .._core import InputError
from .._function_names import is_function_name
from .arguments import NOT_CONVERGED, add_options, given_options, read_kinematics

_DESCRIPTION = """\
Integrates at many points, and writes a row for each as it goes. Run it again to resume.

The job is a TOML or JSON file with the arguments of integrate:
  integrand = "1/((k^2 + m2) * ((k+p)^2 + m2))"
  order = 1
  [kinematics]
  m2 = 1
It may name a one-loop function instead, as function = "C0". Such a name alone is a job too."""

_EPILOG = """\
examples:
  dimreg scan job.toml --grid p.p=0.1:100:50:log --grid m2=1,2,4 -o scan.csv
  dimreg scan job.toml --points points.csv -o scan.jsonl --scheduler tcp://127.0.0.1:8786
  dimreg scan B0 m1=1 m2=4 --grid p=0:20:41 -o bubble.csv

exit status: 0 all converged, 2 bad input, 3 some rows are unconverged or failed"""


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "scan",
        help="compute one integral at many points",
        usage="%(prog)s JOB [KEY=VALUE ...] [--grid AXIS ... | --points FILE] [-o FILE] [options]",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("job", metavar="JOB", help="a TOML or JSON file, or a function such as C0 or Dget")
    add("kinematics", nargs="*", default=[], metavar="KEY=VALUE", help="replaces the job's value")
    add("--grid", action="append", metavar="AXIS", help="KEY=START:STOP:COUNT[:log] or KEY=A,B,C")
    add("--points", metavar="FILE", help="a text table or a .npy file, perhaps gzipped")
    add("--columns", metavar="NAMES", help="those of a file without a header, such as m2,p.p")
    add("--decimal", metavar="MARK", help="point or comma, if the file leaves it open")
    add("-o", "--output", default="-", metavar="FILE", help="(default: standard output)")
    add("--format", metavar="NAME", help="csv or jsonl (default: by the output's suffix, or csv)")
    add("--overwrite", action="store_true", help="replace the output instead of resuming it")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--rank", type=int, metavar="N", help="the highest rank of Aget to Eget (default: 4)")
    add_options(parser)
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a progress bar (default: on a terminal)",
    )
    parser.set_defaults(run=run)


def _read_grid(words: list[str]) -> dict[str, Any]:
    grid: dict[str, Any] = {}
    for word in words:
        key, _, axis = (part.strip() for part in word.partition("="))
        parts = axis.split(":")
        if not (key and axis) or len(parts) not in (1, 3, 4):
            raise InputError(f"{word.strip()!r} is not KEY=START:STOP:COUNT[:log] or KEY=A,B,C")
        if key in grid:
            raise InputError(f"{key!r} is given twice")
        fields = dict(zip(("start", "stop", "count", "spacing"), parts, strict=False))
        grid[key] = fields if len(parts) > 1 else axis.split(",")
    return grid


def run(args: argparse.Namespace) -> int:
    from ..scans.run import scan

    rows_on_screen = args.output == "-" and sys.stdout.isatty()
    is_function = is_function_name(args.job) and not os.path.isfile(args.job)
    overrides = given_options(args) | ({} if args.rank is None else {"rank": args.rank})
    summary = scan(
        {"function": args.job} if is_function else args.job,
        args.output,
        grid=args.grid and _read_grid(args.grid),
        points=args.points,
        columns=args.columns,
        format=args.format,
        decimal=args.decimal,
        overwrite=args.overwrite,
        scheduler=args.scheduler,
        progress=bool(args.progress) if rows_on_screen else args.progress,
        kinematics=read_kinematics(args.kinematics),
        **overrides,
    )
    print(f"dimreg: {summary}", file=sys.stderr)
    return 0 if summary.converged == summary.points else NOT_CONVERGED
