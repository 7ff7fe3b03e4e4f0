"""`dimreg plot`."""

import argparse
from typing import Any

from .._core import InputError


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "plot",
        help="draw the output of a scan",
        description="Draws the coefficients along a scan, with their errors.",
        epilog="example: dimreg plot scan.csv -o scan.png --powers 0 1 --log",
    )
    add = parser.add_argument
    add("scan", metavar="SCAN", help="the output of dimreg scan")
    add("-o", "--output", required=True, metavar="FILE", help="a picture: .png, .pdf or .svg")
    add("-x", metavar="COLUMN", help="the horizontal axis (default: the column with most values)")
    add("-y", metavar="COLUMN", help="the vertical axis, for heat maps")
    add("--powers", nargs="+", type=int, metavar="K", help="of eps (default: all that occur)")
    add("--coefficient", metavar="ID", help="the one to draw, of a scan of Aget to Eget")
    add("--log", action="store_true", help="make the horizontal axis logarithmic")
    add("--ylog", action="store_true", help="make the vertical axis of a heat map logarithmic")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from ..plots import plot_scan
    from ..scans.reader import read_scan

    try:
        figure = plot_scan(
            read_scan(args.scan, args.coefficient),
            args.x,
            args.y,
            powers=args.powers,
            log=args.log,
            ylog=args.ylog,
        )
        figure.savefig(args.output)
    except (ImportError, ValueError) as error:  # no matplotlib, or a suffix that it lacks
        raise InputError(str(error)) from None
    return 0
