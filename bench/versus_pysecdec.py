"""Times dimreg and pySecDec side by side on reference cases of tests/data, on one core of Linux.

    pip install ".[bench]"
    python bench/versus_pysecdec.py triangle-massive box-massive --method B --order 2

"First answer" is dimreg's first call in a new process, against pySecDec's generation, compilation
and evaluation. "Evaluation" is the median of dimreg's later calls, parsing included, against
pySecDec's evaluation alone. Errors are the true ones, over the largest coefficient.
"""

import argparse
import contextlib
import math
import multiprocessing
import os
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import dimreg
import reference

CASES = {
    name: case
    for file in reversed(reference.FILES)
    for case in reference.cases(file)
    for name in (case.name, f"{file}/{case.name}")
}


def time_dimreg(text: str, arguments: dict[str, Any]) -> tuple[float, float, dimreg.Result]:
    times: list[float] = []
    while len(times) < 4 or sum(times) < 1:
        start = time.perf_counter()
        result = dimreg.integrate(text, **arguments, threads=1)
        times.append(time.perf_counter() - start)
    return times[0], statistics.median(times[1:]), result


def time_peer(text: str, arguments: dict[str, Any], timeout: float) -> Any:
    import pysecdec_peer

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        return tuple(pysecdec_peer.run(text, arguments, arguments["rtol"], timeout))


def in_new_process(function: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def compare(case: reference.Case, args: argparse.Namespace) -> None:
    order = case.arguments["order"] if args.order is None else args.order
    arguments = case.arguments | {"order": order, "method": args.method, "rtol": args.rtol}
    if arguments.get("dim", 4) != 4:
        sys.exit(f"{case}: pySecDec is set up for dim = 4 only")
    first, later, result = in_new_process(time_dimreg, case.integrand, arguments)
    looser = arguments | {"rtol": args.peer_rtol or args.rtol}
    preparation, evaluation, theirs = in_new_process(
        time_peer, case.integrand, looser, args.timeout
    )
    if arguments["convention"] == "msbar":  # pySecDec has the standard one
        rate = len(arguments["loops"]) * numpy.euler_gamma
        theirs = {
            k: sum(z * rate ** (k - n) / math.factorial(k - n) for n, z in theirs.items() if n <= k)
            for k in theirs
        }
    expect = {k: value for k, value in case.expect.items() if k <= order}
    scale = max(map(abs, expect.values()))
    our_error, their_error = (
        max(abs(found.get(k, 0) - value) for k, value in expect.items()) / scale
        for found in (result.coefficients, theirs)
    )
    print(f"{case}, method {result.method}, through eps^{order}, rtol {args.rtol:g}")
    print(f"  {'':<14}{'dimreg':>12}{'pySecDec':>12}{'ratio':>12}")
    for title, ours, peer in (
        ("first answer", first, preparation + evaluation),
        ("evaluation", later, evaluation),
    ):
        print(f"  {title:<14}{ours:>10.3g} s{peer:>10.3g} s{peer / ours:>12,.1f}")
    note = "  (pySecDec ran out of time)" if evaluation >= args.timeout else ""
    print(f"  {'error':<14}{our_error:>12.0e}{their_error:>12.0e}{note}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "cases",
        nargs="+",
        choices=CASES,
        metavar="CASE",
        help="NAME or FILE/NAME, such as physical/pentagon-massive",
    )
    parser.add_argument("--method", default="auto")
    parser.add_argument("--order", type=int, help="default: the case's")
    parser.add_argument("--rtol", type=float, default=1e-8)
    parser.add_argument("--peer-rtol", type=float, help="for pySecDec; default: the same")
    parser.add_argument("--timeout", type=float, default=60, help="of pySecDec's evaluation, in s")
    args = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for name in args.cases:
        compare(CASES[name], args)


if __name__ == "__main__":
    main()
