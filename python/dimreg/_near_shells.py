"""Finds a momentum that was typed with too few digits to lie on the mass shell of a pole."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

# Relative to E² + |p|². Whether a nearer square is on its shell, or in doubt, the core decides.
_FARTHEST = 1e-5  # six digits miss by less; more would take small virtualities for slips

Vectors = Mapping[str, tuple[float, ...]]
OffShell = Callable[[list[float], complex], bool]
"""As `_core.off_shell_test` gives it."""


class Line(NamedTuple):
    """As `_core.structure` gives it. A shift has a weight for each external vector."""

    linear: bool
    routing: list[complex]
    shift: list[complex]
    mass2: complex
    power: float
    eps_power: float


def looks_rounded(components: Sequence[float]) -> bool:
    """Whether one has five to ten digits, or single precision. Others are exact or computed."""
    for x in components:
        if (x * 8) % 1 == 0 and abs(x) < 1e4:
            continue
        if abs(float(f"{x:.10g}") - x) <= 4e-16 * abs(x):
            if abs(float(f"{x:.4g}") - x) > 4e-16 * abs(x):
                return True
        elif (math.frexp(x)[0] * 2**24).is_integer():
            return True
    return False


class _Cut:
    """The momentum between two lines."""

    def __init__(self, a: Line, b: Line, vectors: Vectors) -> None:
        self._weights = [(y - x).real for x, y in zip(a.shift, b.shift, strict=True)]
        self._terms = [(w, name) for w, name in zip(self._weights, vectors, strict=False) if w]
        parts = [0.0] * max(map(len, vectors.values()))
        for weight, name in self._terms:
            for axis, x in enumerate(vectors[name]):
                parts[axis] += weight * x
        self._size = sum(x * x for x in parts)
        self._square = 2 * parts[0] ** 2 - self._size

    def is_near(self, mass2: complex) -> bool:
        return abs(self._square - mass2) <= _FARTHEST * self._size

    def misses(self, mass2: complex, is_off: OffShell) -> bool:
        """Whether it just misses the shell, by more than a width would hide."""
        shows = abs(self._square - mass2.real) > abs(mass2.imag)
        return self.is_near(mass2) and shows and is_off(self._weights, mass2)

    def message(self, mass2: complex) -> str:
        sign = math.copysign(1, self._terms[0][0])
        terms = (f"{sign * w:+g}*{name}" for w, name in self._terms)
        total = "".join(terms).replace("+1*", "+").replace("-1*", "-").removeprefix("+")
        key = f"{total}^2" if total.isidentifier() else f"({total})^2"
        shell = f"{mass2.real + 0.0:.12g}"
        return (
            f"{key} = {self._square:.12g} just misses the mass shell {shell}, where the poles of "
            f'the integral change: give products instead of components, such as "{key}": {shell}, '
            "or give the components to 15 digits. Products also serve for a leg meant off shell"
        )


def _one_loop(lines: list[Line], vectors: Vectors, dim: int) -> Iterator[tuple[_Cut, complex]]:
    """The shells of the collinear and the soft poles. Both need a massless line."""
    for soft in (line for line in lines if not line.mass2):
        cuts = [(_Cut(soft, line, vectors), line) for line in lines if line is not soft]
        near = [(cut, line) for cut, line in cuts if cut.is_near(line.mass2)]
        diverges = 2 * soft.power + sum(line.power for _, line in near) >= dim
        yield from ((cut, line.mass2) for cut, line in near if diverges or not line.mass2)


def _more_loops(lines: list[Line], vectors: Vectors) -> Iterator[tuple[_Cut, complex]]:
    """Any shell beside a massless line, but for that of a massive self-energy, which is regular."""
    raised = any(line.power > 1 for line in lines)
    massless = not any(line.mass2 for line in lines)
    legs = sum(map(any, zip(*(line.shift for line in lines), strict=True)))
    if all(line.mass2 for line in lines) or not (raised or massless or legs > 1):
        return
    for a, b in combinations(lines, 2):
        if a.shift != b.shift:
            cut = _Cut(a, b, vectors)
            yield from ((cut, mass2) for mass2 in dict.fromkeys(line.mass2 for line in lines))


def near_miss(families: list[list[Line]], vectors: Vectors, dim: int, is_off: OffShell) -> str:
    """The warning for the first that is found; empty if there is none."""
    for family in families:
        lines = [line for line in family if not line.linear and line.power > 0]
        if not lines or any(any(line.shift[len(vectors) :]) for line in lines):
            continue
        one = len(lines[0].routing) == 1
        for cut, mass2 in _one_loop(lines, vectors, dim) if one else _more_loops(lines, vectors):
            if cut.misses(mass2, is_off):
                return cut.message(mass2)
    return ""
