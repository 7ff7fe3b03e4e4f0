"""`dimreg integrate`."""

import argparse
import sys
from typing import Any

from .. import _display
from .._files import decode
from ..api import integrate
from .arguments import add_options, given_options, read_kinematics, status_of

_DESCRIPTION = """\
Prints the Laurent series in eps of a loop integral in d = dim - 2 eps dimensions.

The integrand is written with + - * / ^ ( ), a.b for a scalar product, v^2 for v.v,
sqrt, exp, log, d and eps. The kinematics give its other names their values:
  m2=2  m2=1-0.1j  m2=91.19^2      scalars
  p1.p2=3  "(p1+p2)^2=5"           products, and squares of sums
  p=1,0,0,0                        explicit vectors, energy first"""

_EPILOG = """\
examples:
  dimreg integrate "1/((k+p)^2 + m2)" p.p=1 m2=2 --order 2
  dimreg integrate "1/((k^2 - m2) * ((k+p)^2 - m2))" p.p=1 m2=2 --metric minkowski --json

exit status: 0 converged, 2 bad input, 3 tolerance missed (the best value is printed)"""


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "integrate",
        help="compute the series of one integral",
        usage="%(prog)s INTEGRAND [KEY=VALUE ...] [options]",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("integrand", metavar="INTEGRAND", help="in quotes; - reads standard input")
    parser.add_argument(
        "kinematics", nargs="*", default=[], metavar="KEY=VALUE", help="the kinematics"
    )
    add_options(parser)
    parser.add_argument(
        "--radii",
        nargs=2,
        type=float,
        metavar=("IR", "UV"),
        help="cut Method B's contour at these radii (0 and inf for none), and show its pieces",
    )
    parser.add_argument("--pieces", action="store_true", help="show Method B's P1, P2 and P3")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="share the sectors with this Dask cluster"
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with every digit")
    parser.add_argument("--no-progress", action="store_true", help="never show a progress bar")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    text = args.integrand.removeprefix(" ")
    result = integrate(
        decode(sys.stdin.buffer.read(), "standard input") if text == "-" else text,
        read_kinematics(args.kinematics),
        radii=args.radii,
        pieces=args.pieces,
        scheduler=args.scheduler,
        progress=False if args.no_progress else None,
        **given_options(args),
    )
    print(result.to_json() if args.json else _display.text(result))
    return status_of([result])
