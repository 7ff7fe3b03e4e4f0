"""What the columns of a scan's points mean to its integral."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._arguments import STEERING, make_options
from .._core import InputError
from ..prepared import Prepared, replaced
from ..symbolic import Vector, vector
from .function import COEFFICIENT
from .job import NUMERIC_OPTIONS
from .lookalikes import doubts

_COMPONENT = re.compile(r"(.+?)\s*\[\s*([0-9]{1,3})\s*\]", re.DOTALL)


class Point(NamedTuple):
    cells: tuple[complex | str, ...]
    """A number for each column that the integral uses, and text for a label or a bad cell."""
    problem: str = ""
    line: int = 0
    text: str = ""
    """That line of the table, if the point is from one."""


@dataclass(frozen=True)
class Columns:
    names: tuple[str, ...]
    keys: tuple[tuple[str, int | None] | None, ...]
    """For each column a key of the kinematics, with a component if it is a vector; or None for
    a label, which is copied to the output."""
    picks_coefficient: bool = False
    """Whether the last column is a label that says which coefficient a row is to hold."""
    doubts: tuple[str, ...] = ()
    """The warnings about labels that look like kinematics, and titles that look like points."""

    @property
    def labels(self) -> list[str]:
        return [name for name, key in zip(self.names, self.keys, strict=True) if key is None]

    def checked(self, cells: tuple[complex | str, ...], line: int = 0) -> Point:
        """The point, with the first cell that cannot serve as its problem."""
        for index, (key, cell) in enumerate(zip(self.keys, cells, strict=True)):
            if key is None or type(cell) is float:
                continue
            if isinstance(cell, str) or key[1] is not None:
                place = f"line {line}, column {index + 1}: " if line else ""
                kind = "a finite number" if isinstance(cell, str) else "a real number"
                return Point(cells, f"{place}{self.names[index]} must be {kind}, not {cell!r:.60}")
        return Point(cells)

    def kinematics(self, points: Sequence[Point], fixed: dict[str, Any]) -> dict[str, Any]:
        """The points as arrays. A vector's other components are those in `fixed`."""
        arrays: dict[str, Any] = {}
        vectors: dict[str, dict[int, Any]] = {}
        for key, cells in zip(self.keys, zip(*(p.cells for p in points), strict=True), strict=True):
            if key is None:
                continue
            name, component = key
            if component is None:
                arrays[name] = np.array(cells, dtype=complex)
            else:
                parts = vectors.setdefault(name, dict(enumerate(fixed.get(name, ()))))
                parts[component] = np.array(cells, dtype=float)
        for name, parts in vectors.items():
            ordered = [parts[index] for index in range(len(parts))]
            arrays[name] = np.stack(np.broadcast_arrays(*ordered), axis=-1)
        if self.picks_coefficient:
            arrays[COEFFICIENT] = [point.cells[-1] for point in points]
        return arrays


def per_coefficient(
    columns: Columns, points: Iterator[Point], ids: Sequence[str]
) -> tuple[Columns, Iterator[Point]]:
    """Repeats each point for every id, which a further column holds."""
    if COEFFICIENT in columns.names:
        raise InputError(f"the output has a column {COEFFICIENT!r} of its own: rename the points'")
    wider = Columns((*columns.names, COEFFICIENT), (*columns.keys, None), picks_coefficient=True)
    return wider, (p._replace(cells=(*p.cells, name)) for p in points for name in ids)


def _is_key(text: str) -> bool:
    try:
        _core.Prepared(_core.Expr(1), [(text, 0j)], make_options(loops=["loop_momentum"]))
    except (InputError, TypeError, RuntimeError):  # the latter two for lone surrogates
        return False
    return True


def _split(name: str) -> tuple[str, int | None]:
    match = _COMPONENT.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, None)


def _uses(names: Sequence[str], prepared: Prepared) -> tuple[dict[str, str], list[str]]:
    numbers = {key: not isinstance(value, tuple) for key, value in prepared.kinematics.items()}
    for key, component in map(_split, names):
        if _is_key(key) and key not in prepared.options["loops"]:
            numbers[key] = component is None
    uses, undefined = prepared.uses(list(numbers), list(numbers.values()))
    found = dict(zip(numbers, uses, strict=True))
    if "mu" in names and prepared.takes_mu_as_scale(
        dict.fromkeys(numbers, 0) | prepared.kinematics
    ):
        found["mu"] = "scalar"
    return found, undefined


def used(names: Sequence[str], prepared: Prepared) -> list[bool]:
    """Which of these would-be column names the integral depends on."""
    uses, _ = _uses(names, prepared)
    return [uses.get(_split(name)[0], "unused") != "unused" for name in names]


def make_columns(names: Sequence[str], prepared: Prepared, labels_allowed: bool) -> Columns:
    """Refuses columns that cannot be what their author meant."""
    if len(set(names)) < len(names):
        twice = next(name for i, name in enumerate(names) if name in names[:i])
        raise InputError(f"the column {twice!r} occurs twice")
    uses, undefined = _uses(names, prepared)
    keys = [key if uses.get(key[0], "unused") != "unused" else None for key in map(_split, names)]
    columns = Columns(tuple(names), tuple(keys))
    scanned = {key[0] for key in keys if key}
    others = [key for key, use in uses.items() if use != "unused" and key not in scanned]
    for label in columns.labels:
        _check_label(label, [*others, *undefined])
        if not labels_allowed:
            raise InputError(f"the integral does not depend on {label!r}")
    if undefined:
        raise InputError(
            f"the integrand's {undefined[0]!r} has no value, neither in the job's kinematics "
            f"nor among {', '.join(map(repr, names))}"
        )
    if not scanned:
        raise InputError(f"the integral depends on none of {', '.join(map(repr, names))}")
    _check_shapes(columns, prepared, uses)
    in_force = replaced(prepared.kinematics, dict.fromkeys(scanned))
    fixed = {key: value for key, value in in_force.items() if key in others}
    if not scanned & {"mu", "μ"}:
        fixed.setdefault("mu", prepared.options["mu"])
    return replace(columns, doubts=tuple(doubts(columns.labels, fixed)))


def _check_label(label: str, unscanned: Sequence[str]) -> None:
    """A misspelt column would leave the job's own value in force at every point."""
    if label in NUMERIC_OPTIONS and label not in STEERING:
        raise InputError(
            f"{label!r} is an option, which holds for a whole scan: set it in the job, "
            "or rename the column if it is only a label"
        )
    for key in unscanned:
        rest = label.casefold().removeprefix(key.casefold())
        if rest != label.casefold() and (not rest or rest[0] in " \u00a0([/"):
            raise InputError(
                f"the column {label!r} is not the integrand's {key!r}: "
                f"name it exactly {key!r} to scan it, or else quite differently"
            )


def _check_shapes(columns: Columns, prepared: Prepared, uses: dict[str, str]) -> None:
    components: dict[str, list[int | None]] = {}
    for name, component in filter(None, columns.keys):
        components.setdefault(name, []).append(component)
    layout: dict[str, float | Vector] = {}
    for name, given in components.items():
        fixed = prepared.kinematics.get(name, ())
        indices = {index for index in given if index is not None}
        if None in given and (indices or uses[name] == "vector"):
            raise InputError(f"{name!r} is a vector: give {name}[0], {name}[1] and so on")
        if indices and (uses[name] != "vector" or not isinstance(fixed, tuple)):
            raise InputError(f"{name!r} is a number here, so it has no components")
        if len(indices) < len(given) and indices:
            raise InputError(f"a component of {name!r} occurs twice")
        if indices and isinstance(fixed, tuple):
            indices |= set(range(len(fixed)))
            if missing := set(range(max(indices))) - indices:
                raise InputError(f"{name}[{min(missing)}] is missing: components count from 0")
        layout[name] = vector([0.0] * len(indices)) if indices else 0.0
    prepared.check(layout)
