"""The fields of an array of results to and from JSON. docs/results.md describes the format."""

import json
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _causes, _checks, _json
from ._array_algebra import MEANING, PER_POINT
from ._core import InputError

if TYPE_CHECKING:
    from .result_array import ResultArray

FORMAT = "dimreg-result-array"
VERSION = 2
_MOST_AXES = 31
_PARTS = ("real", "imag", "error")


def dumps(array: "ResultArray") -> str:
    data: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    data |= {name: getattr(array, name) for name in ("shape", "order", *MEANING)}
    data["mu"] = array.mu.ravel().tolist() if np.ndim(array.mu) else array.mu
    data["coefficients"] = [
        {"power": k}
        | {
            name: [_json.written(x) for x in part.ravel().tolist()]
            for name, part in zip(_PARTS, (row.real, row.imag, errors), strict=True)
        }
        for k, row, errors in zip(array.powers, array.values, array.errors, strict=True)
    ]
    data |= {name: getattr(array, name).ravel().tolist() for name in (*PER_POINT, "cause")}
    return json.dumps(data, allow_nan=False)


def _column(data: object, name: str, read: Any, kind: Any, shape: tuple[int, ...]) -> Any:
    cells = _json.list_field(data, name)
    if len(cells) != math.prod(shape):
        raise InputError(f"{name!r} has {len(cells)} items, but the shape is {shape}")
    try:
        return np.array([read(cell, name) for cell in cells], dtype=kind).reshape(shape)
    except OverflowError:
        raise InputError(f"{name!r} holds a number that is too large") from None


def _from_dict(data: Any) -> dict[str, Any]:
    version = _json.check_format(data, FORMAT, VERSION)
    shape = tuple(_checks.integer(n, "a length", 0) for n in _json.list_field(data, "shape"))
    if len(shape) > _MOST_AXES or math.prod(filter(None, shape)) > 10**12:
        raise InputError(f"no array of results has the shape {shape!r:.100}")
    order = _checks.integer(_json.field(data, "order"), "order", -(10**4), 10**4)
    rows = _json.list_field(data, "coefficients")
    _json.check_powers(rows, order)
    if not rows:
        raise InputError("there are no coefficients")
    real, imag, errors = (
        np.array([_column(row, name, _json.read_float, float, shape) for row in rows])
        for name in _PARTS
    )
    if (errors < 0).any():
        raise InputError("an error is negative")
    values = real.astype(complex)
    values.imag = imag
    fields = {
        name: _column(data, name, _json.FIELDS[name], float, shape)
        if name == "mu" and isinstance(_json.field(data, name), list)
        else _json.FIELDS[name](_json.field(data, name), name)
        for name in MEANING
    }
    for name, kind in PER_POINT.items():
        fields[name] = _column(data, name, _json.FIELDS[name], kind, shape)
    numbers = ~np.isnan(real).all(axis=0)
    if ((fields["method"] == "") & (fields["converged"] | numbers)).any():
        raise InputError("a point without a method has failed, so it cannot have a value")
    if version > 1:
        fields["cause"] = _column(data, "cause", _checks.text, object, shape)
        verdicts = (fields["cause"], fields["converged"], fields["method"] == "")
        for verdict in dict.fromkeys(zip(*(x.ravel().tolist() for x in verdicts), strict=True)):
            _causes.read(*verdict)
    return fields | {"values": values, "errors": errors, "order": order}


def loads(text: str | bytes, source: str) -> dict[str, Any]:
    return _json.read(text, source, _from_dict)
