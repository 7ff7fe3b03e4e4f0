"""The progress bar of a single integral."""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, TypeAlias

from . import _checks

Progress: TypeAlias = bool | Callable[[int, float], object] | None

DELAY = 1.0  # seconds before a bar appears unasked


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class Reporter:
    """Takes the core's reports, and passes them to a bar or to the user's function."""

    __slots__ = ("_bar", "_fraction", "_progress", "_start")

    def __init__(self, progress: Progress) -> None:
        if progress is not None and not callable(progress):
            progress = _checks.flag(progress, "progress")
        self._progress = progress
        self._start = time.monotonic()
        self._bar: Any = None
        self._fraction = 0.0

    def __call__(self, evaluations: int, fraction: float, value: complex, error: float) -> None:
        # The core's estimate falls when it finds more to do, or turns to another method.
        fraction = self._fraction = max(self._fraction, fraction)
        if callable(self._progress):
            self._progress(evaluations, fraction)
            return
        if self._bar is None and self._is_due():
            from tqdm import tqdm

            layout = "dimreg {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self._bar = tqdm(total=1.0, bar_format=layout, leave=False)
        if self._bar is not None:
            self._bar.n = min(fraction, 1.0)
            so_far = f", {value if value.imag else value.real:.7g} ± {error:.1e}"
            self._bar.set_postfix_str(
                f"{evaluations:.2e} evaluations{so_far if math.isfinite(error) else ''}"
            )

    def _is_due(self) -> bool:
        if self._progress is not None:
            return bool(self._progress)
        return on_terminal() and time.monotonic() - self._start >= DELAY

    def __enter__(self) -> "Reporter":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
