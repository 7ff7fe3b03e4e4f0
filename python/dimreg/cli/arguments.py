"""What the subcommands share: exit statuses, the options of `integrate`, and KEY=VALUE pairs."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any

from .. import _checks, _core
from .._arguments import OPTIONS
from .._core import InputError
from ..result import Result

BAD_INPUT = 2
NOT_CONVERGED = 3
INTERRUPTED = 130

_OPTIONS = {name: option for name, option in OPTIONS.items() if option.kind}


def shield(argv: list[str]) -> list[str]:
    """Puts a space before each expression that starts with a minus, lest it pass for an option."""

    def is_expression(word: str) -> bool:
        is_flag = len(word) == 2 and word[1].isalpha()
        return len(word) > 1 and word[0] == "-" and word[1] != "-" and not is_flag

    return [f" {word}" if is_expression(word) else word for word in argv]


def add_options(parser: argparse.ArgumentParser, names: Iterable[str] = _OPTIONS) -> None:
    for name in names:
        _, kind, placeholder, text = _OPTIONS[name]
        flag = f"--{name.replace('_', '-')}"
        if kind is bool:
            parser.add_argument(flag, action="store_true", default=None, help=text)
        else:
            parser.add_argument(flag, type=kind or str, metavar=placeholder, help=text)


def given_options(args: argparse.Namespace, names: Iterable[str] = _OPTIONS) -> dict[str, Any]:
    """Those of `add_options` that the user set, as arguments of `integrate`."""
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def _read_vector(text: str, what: str) -> list[complex]:
    """Constant expressions with commas between them."""
    if text[0] + text[-1] in ("[]", "()", "{}"):
        text = text[1:-1]
    return [_checks.constant(part, what) for part in text.split(",")]


def _has_components(text: str) -> bool:
    """Whether it has commas other than those between the arguments of a call."""
    try:
        _core.parse(_checks.text(text, "a value"))
    except InputError:
        return "," in text
    return False


def read_kinematics(words: Iterable[str]) -> dict[str, Any]:
    kinematics: dict[str, Any] = {}
    for word in words:
        key, equals, value = (part.strip() for part in word.partition("="))
        if not (key and equals and value):
            raise InputError(
                f"{word.strip()!r} is not KEY=VALUE, such as p.p=1: "
                "put the integrand in quotes, and no spaces around ="
            )
        if key in _OPTIONS and _OPTIONS[key].kind is str and value[0].isalpha():
            raise InputError(f"{key!r} is an option: write --{key} {value}")
        if key in _OPTIONS and _OPTIONS[key].kind is bool and value.lower() in ("true", "yes"):
            raise InputError(f"{key!r} is an option: write --{key}")
        if key in kinematics:
            raise InputError(f"{key!r} is given twice")
        is_vector = _has_components(value)
        kinematics[key] = _read_vector(value, f"the value of {key!r}") if is_vector else value
    return kinematics


def status_of(results: Iterable[Result]) -> int:
    """The exit status. Says on standard error why a tolerance was missed."""
    for result in results:
        if not result.converged:
            print(f"dimreg: not converged: {result.reason}", file=sys.stderr)
            return NOT_CONVERGED
    return 0
