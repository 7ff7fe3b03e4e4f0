"""A scan's job: the arguments of `integrate` or of a one-loop function, and perhaps its points."""

import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from .. import _checks
from .._arguments import OPTIONS, STEERING
from .._core import InputError
from .._files import encoding_of
from .._function_names import Function, function_named
from .._json import without_repeats
from ..prepared import Prepared, prepare, replaced
from .function import NamedFunction

NUMERIC_OPTIONS = [name for name, option in OPTIONS.items() if option.kind in (int, float)]
RANGE_FIELDS = ("start", "stop", "count", "spacing")

_FIELDS = {*OPTIONS, "integrand", "points", "version"} - {*STEERING}
_LARGEST_FILE = 64 * 2**20  # bytes
_TOKEN = re.compile(
    r'''"""(?:[^"\\]++|\\.|"(?!""))*+"{0,3}|"(?:[^"\\\n]++|\\.)*+"?'''
    r"|'''(?:[^']++|'(?!''))*+'{0,3}|'[^'\n]*+'?"
    r"|(?P<comment>(?:#|//)[^\n]*+)"
    r"|(?P<fortran>(?<![\w.+-])[-+\u2212]?[0-9]++\.[0-9]*+[dD][+-]?[0-9]++)"
    r"|[\u00a0\u2212]",
    re.DOTALL,
)


@dataclass(frozen=True)
class Job:
    """Plain data, so that it can be sent to a worker."""

    integrand: str | Function
    kinematics: dict[str, Any]
    options: dict[str, Any]
    """Those that decide the numbers, with their defaults and in one spelling."""
    threads: int | None
    unlisted: dict[str, Any] = field(default_factory=dict)
    """`max_seconds` and `deformation`, which a resumed scan may change, and `check`."""

    @property
    def coefficients(self) -> list[str]:
        """The ids of Aget to Eget, which each have a row at every point. Otherwise none."""
        function = self.integrand
        return function.ids if isinstance(function, Function) and function.rank is not None else []

    @property
    def rows_per_point(self) -> int:
        return len(self.coefficients) or 1

    def prepare(self, progress: Any = False) -> Prepared:
        if isinstance(self.integrand, Function):
            keywords = self.options | {"threads": self.threads}
            return NamedFunction(self.integrand, self.kinematics, progress, keywords)
        options = self.options | self.unlisted | {"threads": self.threads}
        return prepare(self.integrand, self.kinematics, progress=progress, **options)

    def to_dict(self) -> dict[str, Any]:
        """What identifies the job in an output. It is a valid job itself."""
        kinematics = {key: _stored(value) for key, value in sorted(self.kinematics.items())}
        if isinstance(self.integrand, Function):
            name, rank, *_ = self.integrand
            named = {"function": name} if rank is None else {"function": name, "rank": rank}
            return {**named, "kinematics": kinematics, **self.options}
        integrand = " ".join(self.integrand.split())
        # Rows that were not checked must not pass for checked ones when a scan is resumed.
        check = {"check": True} if self.unlisted.get("check") else {}
        return {"integrand": integrand, "kinematics": kinematics, **self.options, **check}


class JobFile(NamedTuple):
    """A job with what only its file holds. The grid, the points and the columns may be None."""

    job: Job
    grid: Any
    points: Any
    columns: Any
    as_written: Prepared
    """Without the defaults filled in, so that it knows what to doubt."""


def _stored(value: Any) -> Any:
    if isinstance(value, tuple | str):
        return value if isinstance(value, str) else list(value)
    return str(value) if value.imag else float(value.real)


def read_job(source: object, overrides: Mapping[str, Any]) -> JobFile:
    """The job in a file or a dict."""
    if isinstance(source, Mapping):
        return _from_fields(dict(source), overrides, Path())
    if not isinstance(source, str | os.PathLike):
        _checks.refuse("the job", "a dict, or the path of a TOML or JSON file", source)
    path = Path(source)
    try:
        return _from_fields(_load(path), overrides, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _standard(token: re.Match[str]) -> str:
    """Spells what stands outside of strings so that both parsers take it."""
    if token["comment"]:
        return ""
    if token["fortran"]:
        return f'"{token[0]}"'
    return {"\u00a0": " ", "\u2212": "-"}.get(token[0], token[0])


def _load(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise InputError(f"a job file holds at most {_LARGEST_FILE >> 20} MB")
    # Bytes of a legacy code page do no harm in a comment, and are refused anywhere else.
    text = data.decode(encoding_of(data), errors="replace").lstrip("\ufeff").rstrip("\x1a")
    text = _TOKEN.sub(_standard, text.replace("\r\n", "\n").replace("\r", "\n"))
    if (at := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise InputError(f"line {line} is in an unknown encoding: save it as UTF-8")
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    try:
        fields = (
            json.loads(text, object_pairs_hook=without_repeats) if is_json else tomllib.loads(text)
        )
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not valid {'JSON' if is_json else 'TOML'}: {error}. Text, keys such as "
            '"(p+q)^2" and numbers such as "1-0.1j" need straight double quotes'
        ) from None
    if not isinstance(fields, dict):
        _checks.refuse("the job", "one JSON object", fields)
    return fields


def _from_fields(fields: dict[Any, Any], overrides: Mapping[str, Any], folder: Path) -> JobFile:
    version = _checks.integer(number_from(fields.pop("version", 1), "version"), "version", 1)
    if version > (latest := 1 if "integrand" in fields else 2):
        raise InputError(f"the job has version {version}, past {latest}: upgrade dimreg")
    kinematics = flattened(fields.pop("kinematics", None), "kinematics")
    kinematics = replaced(kinematics, flattened(overrides.get("kinematics"), "kinematics"))
    fields |= {name: value for name, value in overrides.items() if name != "kinematics"}
    integrand = _subject(fields)
    grid, points = fields.pop("grid", None), fields.pop("points", None)
    columns = fields.pop("columns", None)
    if isinstance(points, str):
        if "\0" in points:
            _checks.refuse("points", "the path of a file", points)
        points = folder / _checks.text(points, "points")

    options = _options(fields)
    values = {key: _value(value, f"the value of {key!r}") for key, value in kinematics.items()}
    prepared: Prepared
    if isinstance(integrand, Function):
        prepared = NamedFunction(integrand, values, False, options)
        decisive = prepared.own_options
    else:
        prepared = prepare(integrand, values, **options)
        _check_kinematics(prepared)
        decisive = prepared.options
    threads = options.get("threads")
    threads = None if threads is None else _checks.integer(threads, "threads")
    unlisted = {name: x for name, x in options.items() if name in STEERING}
    job = Job(integrand, prepared.kinematics, decisive, threads, unlisted)
    return JobFile(job, grid, points, columns, prepared)


def _subject(fields: dict[Any, Any]) -> str | Function:
    """Takes the integrand, or the function and its rank, out of the fields."""
    if "function" in fields:
        if "integrand" in fields:
            raise InputError("a job has either an 'integrand' or a 'function', and not both")
        return function_named(fields.pop("function"), number_from(fields.pop("rank", None), "rank"))
    if "integrand" not in fields:
        raise InputError(
            "the job has no 'integrand' and no 'function' "
            "(in TOML, it must stand above the first [table])"
        )
    integrand = fields.pop("integrand")
    if not isinstance(integrand, str):
        _checks.refuse("a scan's integrand", "text (dimreg.prepare takes a function)", integrand)
    return integrand


def _options(fields: dict[Any, Any]) -> dict[str, Any]:
    options = {_checks.text(name, "a field's name"): value for name, value in fields.items()}
    options.pop("progress", None)
    if options.pop("pieces", False) or options.pop("radii", None) is not None:
        raise InputError("a scan writes totals only: remove 'pieces' and 'radii'")
    for name in NUMERIC_OPTIONS:
        if name in options:
            options[name] = number_from(options[name], name)
    return options


def _check_kinematics(prepared: Prepared) -> None:
    values = prepared.kinematics
    uses, _ = prepared.uses(list(values), [not isinstance(v, tuple) for v in values.values()])
    for (key, value), use in zip(values.items(), uses, strict=True):
        if use == "unused" and key in _FIELDS:
            raise InputError(
                f"{key!r} stands among the kinematics, where it has no effect: "
                "move it to the top of the job"
            )
        if use == "scalar" and isinstance(value, tuple):
            raise InputError(
                f"{key!r} is a number, but it is given a list: "
                'put it in the grid to scan it, or write a complex number as "2-0.5j"'
            )


def number_from(value: object, what: str) -> object:
    """The value of text such as "1-0.1j" or "91.19^2". Anything else stays as it is."""
    return _checks.constant(value, what) if isinstance(value, str) else value


def _value(value: object, what: str) -> object:
    if isinstance(value, list):
        return [number_from(component, what) for component in value]
    return value if _checks.as_number(value) is None else _checks.number(value, what)


def flattened(table: object, what: str) -> dict[str, Any]:
    """TOML reads the bare key p.q as a table p that holds q. This joins the two again."""
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        _checks.refuse(what, "a table of names and values", table)

    def entries() -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            name = _checks.text(key, f"a key of the {what}").strip()
            if isinstance(value, Mapping) and value and not any(f in value for f in RANGE_FIELDS):
                for second, entry in value.items():
                    yield f"{name}.{_checks.text(second, f'a key of the {what}')}", entry
            else:
                yield name, value

    return without_repeats(list(entries()))
