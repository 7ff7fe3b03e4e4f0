"""Arrays of points: reading them, broadcasting them, and what to say of their results."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks
from ._arguments import Entries
from ._core import InputError
from .result_array import ResultArray


def as_array(value: object, what: str) -> NDArray[Any]:
    """An array of numbers. A masked entry becomes NaN, and so a bad point."""
    if isinstance(value, np.ma.MaskedArray):
        return np.asarray(np.ma.filled(value.astype(complex), math.nan))
    try:
        array = np.asarray(value)
        if array.dtype.kind in "iufc":
            return array
        if array.dtype.kind == "O":
            return array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        pass
    _checks.refuse(what, "a number or a rectangular array of numbers", value)


def broadcast(blocks: Mapping[str, NDArray[Any]]) -> tuple[tuple[int, ...], NDArray[Any]]:
    """The shape of the points, and a table with a row for each."""
    shapes = {key: block.shape[:-1] for key, block in blocks.items()}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{key!r} {each}" for key, each in shapes.items() if each)
        raise InputError(f"the arrays do not broadcast to one shape: {listed}") from None
    spread = [np.broadcast_to(block, (*shape, block.shape[-1])) for block in blocks.values()]
    table = np.concatenate(spread, axis=-1, dtype=complex)
    return shape, table.reshape(math.prod(shape), table.shape[-1])


def samples(lengths: Mapping[str, int], blocks: Mapping[str, NDArray[Any]]) -> list[Entries]:
    """The first point, and those where a scalar is lowest if that is not positive."""
    try:
        shape = np.broadcast_shapes(*(block.shape[:-1] for block in blocks.values()))
    except ValueError:  # `broadcast` says so
        return []
    if 0 in shape:
        return []
    spread = {key: np.broadcast_to(b, (*shape, b.shape[-1])) for key, b in blocks.items()}
    places = {0}
    for key, block in blocks.items():
        if not lengths[key] and block.size > 1 and (block.real <= 0).any():
            places.add(int(np.nanargmin(spread[key].real)))
    return [
        [
            (key, tuple(block[at].real.tolist()) if lengths[key] else block[at].item())
            for key, block in spread.items()
        ]
        for at in (np.unravel_index(place, shape) for place in sorted(places))
    ]


def complaint(found: ResultArray) -> str:
    """The text of a ConvergenceWarning; empty if there is no need for one."""
    if found.converged.all():
        return ""
    missed = np.argwhere(~found.converged)
    first = tuple(missed[0].tolist())
    return (
        f"not converged at {len(missed)} of {found.converged.size} points, "
        f"{found.failed.sum()} of them bad; at index {list(first)}: {found.reason[first]}"
    )
