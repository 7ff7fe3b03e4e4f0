"""The fields of a result to and from JSON. docs/results.md describes the format.

They are the tuple that the core returns: the series, `FIELDS`, the pieces, the contours and the
cause.
"""

import json
import math
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from . import _causes, _checks, _core
from ._core import InputError, Series
from ._files import decode

FORMAT = "dimreg-result"
VERSION = 2
_Fields = TypeVar("_Fields")
_READERS = {FORMAT: "Result.load", "dimreg-result-array": "ResultArray.load"}
_PIECES = ("segment", "outer", "inner", "transverse")


def written(x: float) -> float | str:
    """JSON has no NaN and no infinity."""
    return x if math.isfinite(x) else str(x)


def _coefficients(series: Series) -> list[dict[str, Any]]:
    return [
        {"power": k, "real": written(z.real), "imag": written(z.imag), "error": written(error)}
        for k, (z, error) in enumerate(
            zip(series.values, series.errors, strict=True), series.lowest
        )
    ]


def dumps(fields: tuple[Any, ...]) -> str:
    series, *plain, pieces, contours, cause = fields
    data: dict[str, Any] = {"format": FORMAT, "version": VERSION, "order": series.order}
    data["coefficients"] = _coefficients(series)
    data |= zip(FIELDS, plain, strict=True)
    data["cause"] = cause
    if pieces:
        data["pieces"] = dict(zip(_PIECES, map(_coefficients, pieces), strict=True))
    if contours:
        data["contours"] = [
            {
                "radii": [written(x) for x in radii],
                "singular": [written(x) for x in singular],
                "nodes": [[written(z.real), written(z.imag)] for z in nodes],
            }
            for radii, singular, nodes in contours
        ]
    return json.dumps(data, indent=1, allow_nan=False)


def field(data: object, name: str) -> Any:
    if not isinstance(data, dict):
        _checks.refuse(f"what holds {name!r}", "a JSON object", data)
    if name not in data:
        raise InputError(f"{name!r} is missing")
    return data[name]


def list_field(data: object, name: str) -> list[Any]:
    return _checks.items(field(data, name), name, "a list")


def read_float(value: object, what: str) -> float:
    return float(str(value)) if value in ("nan", "inf", "-inf") else _checks.real(value, what)


def _pair(value: object, what: str) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        _checks.refuse(what, "a pair of numbers", value)
    return read_float(value[0], what), read_float(value[1], what)


def check_powers(rows: list[Any], order: int) -> int:
    """Returns the lowest."""
    lowest = order + 1 - len(rows)
    powers = [_checks.integer(field(row, "power"), "a power") for row in rows]
    if powers != list(range(lowest, order + 1)):
        raise InputError(f"the powers must rise in steps of one to the order, {order}")
    return lowest


def _series(rows: list[Any], order: int) -> Series:
    lowest = check_powers(rows, order)
    real, imag, errors = (
        [read_float(field(row, name), name) for row in rows] for name in ("real", "imag", "error")
    )
    if any(error < 0 for error in errors):
        raise InputError("an error is negative")
    return Series(lowest, list(map(complex, real, imag)), errors)


def _contour(data: object) -> tuple[Any, ...]:
    return (
        _pair(field(data, "radii"), "radii"),
        _pair(field(data, "singular"), "singular"),
        [complex(*_pair(node, "a node")) for node in list_field(data, "nodes")],
    )


def _metric(value: object, what: str) -> object:
    if value not in ("euclidean", "minkowski"):
        _checks.refuse(what, "euclidean or minkowski", value)
    return value


def _scale(value: object, what: str) -> float:
    if (mu := _checks.real(value, what)) <= 0:
        _checks.refuse(what, "positive", value)
    return mu


FIELDS: dict[str, Callable[[Any, str], Any]] = {
    "converged": _checks.flag,
    "reason": _checks.text,
    "evaluations": lambda value, what: _checks.integer(value, what, 0, 10**30),
    "method": _checks.text,
    "integrator": _checks.text,
    "metric": _metric,
    "convention": lambda value, what: _core.convention_named(_checks.text(value, what)),
    "mu": _scale,
    "dim": lambda value, what: None if value is None else _checks.integer(value, what, 1, 10),
    "loops": lambda value, what: None if value is None else _checks.integer(value, what, 0, 1000),
}


def check_format(data: Any, name: str, newest: int) -> int:
    """Returns the version."""
    if (found := field(data, "format")) != name:
        if isinstance(found, str) and found in _READERS:
            raise InputError(f"its format is {found!r}: read it with dimreg.{_READERS[found]}")
        _checks.refuse("format", repr(name), found)
    version = _checks.integer(field(data, "version"), "version", 1)
    if version > newest:
        raise InputError(f"it has version {version} of the format, past {newest}: upgrade dimreg")
    return version


def _from_dict(data: Any) -> tuple[Any, ...]:
    version = check_format(data, FORMAT, VERSION)
    order = _checks.integer(field(data, "order"), "order", -(10**4), 10**4)
    plain = [check(field(data, name), name) for name, check in FIELDS.items()]
    series = _series(list_field(data, "coefficients"), order)
    pieces = [
        _series(list_field(data["pieces"], name), order) for name in _PIECES if "pieces" in data
    ]
    contours = list(map(_contour, list_field(data, "contours"))) if "contours" in data else []
    cause = _causes.read(field(data, "cause"), data["converged"]) if version > 1 else ""
    return series, *plain, pieces, contours, cause


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        raise InputError(f"{Counter(key for key, _ in pairs).most_common(1)[0][0]!r} occurs twice")
    return data


def loads(text: str | bytes, source: str) -> tuple[Any, ...]:
    return read(text, source, _from_dict)


def read(text: str | bytes, source: str, convert: Callable[[Any], _Fields]) -> _Fields:
    text = decode(text, source) if isinstance(text, bytes) else _checks.text(text, source)
    try:
        return convert(json.loads(text.lstrip("\ufeff"), object_pairs_hook=without_repeats))
    except InputError as error:
        raise InputError(f"{source} cannot be read as a dimreg result: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}") from None
