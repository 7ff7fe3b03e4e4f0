"""The words of `Result.cause`, for results that do not come straight from the core."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from . import _checks
from ._core import InputError, Series

if TYPE_CHECKING:
    from .result import Result

ZEROS = ("vanishes", "cancels")
SUCCESSES = ("met", *ZEROS)
# With what gives each away in a reason. The first that matches counts.
_FAILURES = {
    "disagrees": "check has failed|routes differ",
    "pinched": "pinched",
    "ambiguous": "mass shell|that last digit",
    "range": "range of a double",
    "time": "max_seconds",
    "evaluations": "max_evaluations|ran out of",
    "rounding": "rounding|cancel|not quite a series",
    "stalled": "",
}
CAUSES = (*SUCCESSES, *_FAILURES)


@lru_cache(256)
def inferred(converged: bool, reason: str) -> str:
    """For what holds only the sentence, as the files of 0.1 and 0.2 do."""
    if converged:
        return "met" if not reason else "cancels" if "rounding" in reason else "vanishes"
    return next(cause for cause, sign in _FAILURES.items() if re.search(sign, reason))


def fits(cause: object, converged: bool) -> bool:
    return cause in (SUCCESSES if converged else _FAILURES)


def read(value: object, converged: bool, failed: bool = False) -> str:
    """A stored cause. A point that has failed has none."""
    cause = _checks.text(value, "cause")
    if failed:
        if cause:
            raise InputError(f"a point that has failed cannot have the cause {cause!r:.60}")
    elif cause not in CAUSES:
        _checks.refuse("cause", f"one of {', '.join(CAUSES)}", cause)
    elif not fits(cause, converged):
        raise InputError(f"the cause {cause!r} contradicts 'converged'")
    return cause


def joined(first: Result, second: Result, series: Series) -> str:
    """Of a sum, product or quotient, whose coefficients are `series`."""
    if not (first.converged and second.converged):
        return second.cause if first.converged else first.cause
    if first.cause not in ZEROS and second.cause not in ZEROS:
        return "met"
    if any(abs(x) > error for x, error in zip(series.values, series.errors, strict=True)):
        return "met"
    return "cancels" if any(series.errors) else "vanishes"
