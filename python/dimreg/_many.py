"""A list or a dict of integrands, each with its own result. A bad one fails alone."""

import math
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from . import _core
from ._arguments import Entries, Settings, make_kinematics, make_options, refuse_misplaced_options
from ._core import InputError, Series
from ._doubts import doubts
from ._members import unpacked
from ._sympy_doubts import product_doubts
from ._tracing import expression
from .black_box import BlackBox
from .result import Result, from_core

Report = Callable[[int, float, complex, float], None]

_SHORTEST = 1e-3  # seconds for an integrand whose turn comes after the time is up
_WORTH_AGAIN = 1.5  # a second run starts from nothing, so it needs so many times longer to gain


class Task(NamedTuple):
    expr: _core.Expr
    entries: Entries
    options: _core.Options
    keywords: dict[str, Any]
    """What `options` is made of."""


def _failed(error: InputError, options: _core.Options) -> Result:
    """As a failed point of a `ResultArray`: no method, and NaN wherever a pole could be."""
    loops, meaning = len(options.loops), _core.describe(options)
    lowest = min(-2 * loops, options.order)
    count = options.order + 1 - lowest
    return Result(
        Series(lowest, [complex(math.nan, math.nan)] * count, [math.inf] * count),
        converged=False,
        reason=str(error),
        cause="",
        evaluations=0,
        method="",
        integrator="",
        loops=loops,
        **{name: meaning[name] for name in ("metric", "convention", "mu", "dim")},
    )


def _one_after_another(tasks: Sequence[Task], report: Report, share: Any) -> list[Result]:
    """Each gets an equal part of the time that is left. What remains at the end goes to those that
    missed their tolerance."""
    limit = tasks[0].keywords.get("max_seconds") if tasks else None
    deadline = time.monotonic() + (math.inf if limit is None else float(limit))
    results: dict[int, Result] = {}
    granted = dict.fromkeys(range(len(tasks)), 0.0)  # to those that may want more
    spent = 0

    def on_progress(evaluations: int, fraction: float, value: complex, error: float) -> None:
        report(spent + evaluations, min((len(results) + fraction) / len(tasks), 1), value, error)

    for _ in range(2):
        waiting, granted = granted, {}
        for done, (index, earlier) in enumerate(waiting.items()):
            start = time.monotonic()
            seconds = max((deadline - start) / (len(waiting) - done), _SHORTEST)
            if seconds < _WORTH_AGAIN * earlier:
                continue
            expr, entries, options, keywords = tasks[index]
            if limit is not None:
                options = make_options(**keywords | {"max_seconds": seconds})
            try:
                result = from_core(_core.integrate(expr, entries, options, on_progress, share))
            except InputError as error:
                result = _failed(error, options)
            spent += result.evaluations
            results[index] = result
            if limit is not None and result.method and not result.converged:
                granted[index] = seconds
    return [results[index] for index in range(len(tasks))]


def _refuse_misplaced_options(tasks: Sequence[Task]) -> None:
    """An entry such as `mu` is in its place if one of the integrands uses it."""
    if tasks:
        total = sum((task.expr for task in tasks[1:]), tasks[0].expr)
        settings: Any = tasks[0].keywords
        refuse_misplaced_options(total, tasks[0].entries, tasks[0].options, settings)


def integrate_many(
    integrands: Mapping[Hashable, object],
    kinematics: object,
    method: str,
    settings: Settings,
    report: Report,
    share: Any,
    warn: Callable[[str], None],
) -> dict[Hashable, Result]:
    """Bad options and kinematics are refused, since they would spoil every result."""
    make_options(method=method, **settings)
    results: dict[Hashable, Result] = {}
    tasks: dict[Hashable, Task] = {}
    doubted: dict[str, None] = {}
    for key, given in integrands.items():
        integrand, values, own = unpacked(given, kinematics, settings)
        options, entries = make_options(method=method, **own), make_kinematics(values)
        expr: _core.Expr | InputError
        try:
            if isinstance(integrand, BlackBox):
                raise InputError("a black box is integrated alone: it may have several outputs")
            expr = expression(integrand, options, own.get("loops") is not None)
        except InputError as error:
            expr = error
        _core.structure(_core.Expr(0), entries, options)  # checks all but the integrand
        if isinstance(expr, InputError):
            results[key] = _failed(expr, options)
            continue
        tasks[key] = Task(expr, entries, options, {**own, "method": method, "loops": options.loops})
        source = integrand if isinstance(integrand, str) else expr
        try:
            found = doubts(source, expr, entries, options, own, values)
            found = found + product_doubts(integrand, expr, options, entries, values)
            doubted |= dict.fromkeys(found)
        except InputError as error:
            results[key] = _failed(error, tasks.pop(key).options)
    _refuse_misplaced_options([*tasks.values()])
    for doubt in doubted:
        warn(doubt)
    results.update(zip(tasks, _one_after_another([*tasks.values()], report, share), strict=True))
    return {key: results[key] for key in integrands}


def complaint(results: Mapping[Hashable, Result]) -> str:
    """The text of one warning for all that have not converged; empty if there are none."""
    missed = [key for key, result in results.items() if not result.converged]
    if not missed:
        return ""
    first = results[missed[0]]
    return (
        f"not converged: {len(missed)} of {len(results)} integrands. The first, {missed[0]!r}, "
        f"{'missed its tolerance' if first.method else 'failed'}: {first.reason}"
    )
