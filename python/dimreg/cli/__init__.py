"""The `dimreg` command. A subcommand is a module with `register(subparsers)`, which adds its parser
and sets `run`, a function from the parsed arguments to the exit status."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .. import ConvergenceWarning, InputError, InputWarning, __version__
from .._function_names import is_function_name
from . import function, integrate, paper, plot, scan
from .arguments import BAD_INPUT, INTERRUPTED, shield

COMMANDS = (
    integrate,
    function,
    scan,
    plot,
    paper,
)


def _names_function(argv: list[str]) -> bool:
    """Whether `integrate` has a function for its integrand, and not a symbol of that name."""
    if len(argv) < 2 or argv[0] != "integrate" or not is_function_name(argv[1]):
        return False
    return not any(word.partition("=")[0].strip() == argv[1] for word in argv[2:])


def _parse(argv: list[str]) -> argparse.Namespace:
    if _names_function(argv):
        argv = ["function", *argv[1:]]
    parser = argparse.ArgumentParser(
        prog="dimreg",
        description="Laurent coefficients of dimensionally regularised loop integrals.",
        epilog='example: dimreg integrate "1/((k+p)^2 + m2)" p.p=1 m2=2 --order 2',
    )
    parser.add_argument("--version", action="version", version=f"dimreg {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(subparsers)
    if argv and argv[0] in subparsers.choices:  # lets options stand between positional arguments
        return subparsers.choices[argv[0]].parse_intermixed_args(shield(argv[1:]))
    return parser.parse_args(argv)


def _show_input_warnings() -> None:
    """Each on one line of standard error, once, whatever Python's filters say."""
    show_others, shown = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_others(message, category, *where, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"dimreg: warning: {message}", file=sys.stderr)

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = show


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # each command reports it itself
            _show_input_warnings()
            args = _parse(list(sys.argv[1:] if argv is None else argv))
            status: int = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(f"dimreg: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("dimreg: error: out of memory", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("dimreg: interrupted", file=sys.stderr)
        return INTERRUPTED
    return status
