"""The output of a scan as CSV or JSON Lines: a header, then exactly one line per point."""

import csv
import json
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from .. import _causes, _checks, _core
from .._core import InputError
from .columns import Columns
from .function import IMPLIED
from .job import Job, read_job

FORMAT = "dimreg-scan"
VERSION = 3
"""1 was for an integrand and 2 for a function. Their rows have no cause."""
CONVERGED, UNCONVERGED, FAILED = STATUSES = ("converged", "unconverged", "failed")

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffd]+")
_NUMBER = re.compile(r"[+-]?[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?")
# Also after a semicolon, where a spreadsheet of another locale starts a new cell.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@'＝＋－＠])""")
_GUARD = re.compile(r"(^|;)'")
_JSON_STRING = re.compile(r'"(?:[^"\\]+|\\.)*+"')
_SEPARATORS = {ord(","): r"\u002c", ord(";"): r"\u003b"}
_EDITED = " (was the file edited, or saved by a spreadsheet?)"
_LONGEST_TEXT = 10_000  # characters


class Row(NamedTuple):
    point: int
    inputs: list[Any]
    """As `Format.inputs` gives them."""
    status: str
    numbers: list[float]
    """The real part, imaginary part and error of each power in turn. Empty for a bad point."""
    evaluations: int
    method: str
    integrator: str
    reason: str
    cause: str


def one_line(text: str) -> str:
    return _CONTROLS.sub(" ", text)[:_LONGEST_TEXT]


@dataclass(frozen=True)
class Format(ABC):
    job: dict[str, Any]
    columns: list[str]
    labels: list[str]
    version: int = VERSION
    """A scan that is resumed keeps that of its file."""

    @property
    def has_causes(self) -> bool:
        return self.version >= 3

    def without_causes(self) -> Self:
        """As 0.2 wrote it."""
        return replace(self, version=2 if "function" in self.job else 1)

    @property
    def options(self) -> dict[str, Any]:
        """The job, with the options that a function implies."""
        return IMPLIED | self.job

    @cached_property
    def powers(self) -> range:
        return range(-2 * len(self.options["loops"]), self.job["order"] + 1)

    def description(self) -> str:
        fields = {
            "format": FORMAT,
            "version": self.version,
            "dimreg": _core.version,
            "job": self.job,
        }
        fields |= {"columns": self.columns, "labels": self.labels, "powers": list(self.powers)}
        return json.dumps(fields)

    @abstractmethod
    def header(self) -> str: ...

    @abstractmethod
    def inputs(self, cells: Sequence[complex | str]) -> list[Any]:
        """A point's cells as a row holds them."""

    @abstractmethod
    def write(self, row: Row) -> str: ...

    @abstractmethod
    def _parse(self, line: str) -> Row: ...

    def read(self, line: str, point: int) -> Row:
        """The row that must be that of this point."""
        try:
            row = self._parse(line)
            expected = 0 if row.status == FAILED else 3 * len(self.powers)
            valid = row.status in STATUSES and len(row.numbers) == expected
            valid &= len(row.inputs) == len(self.columns) and 0 <= row.evaluations < 2**64
            valid &= bool(row.method) == bool(expected)
            if self.has_causes:
                _causes.read(row.cause, row.status == CONVERGED, row.status == FAILED)
            elif row.status != FAILED:
                row = row._replace(cause=_causes.inferred(row.status == CONVERGED, row.reason))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError, csv.Error):
            valid = False
        if not valid:
            raise InputError(f"the row of point {point} is damaged: {line[:60].strip()!r}{_EDITED}")
        if row.point != point:
            raise InputError(f"point {row.point} stands where point {point} belongs")
        return row


def _text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    if not text or _NUMBER.fullmatch(text):
        return text
    text = _FORMULA.sub(r"\1'", one_line(text))
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in '",;#') else text


class Csv(Format):
    def header(self) -> str:
        # A spreadsheet splits this line too, so no cell may start within the user's text.
        comment = _JSON_STRING.sub(lambda text: text[0].translate(_SEPARATORS), self.description())
        results = [f"{part}[{k}]" for k in self.powers for part in ("re", "im", "error")]
        results = ["status", *results, "evaluations", "method", "integrator", "reason"]
        results += ["cause"] if self.has_causes else []
        names = ["point"]
        for name in self.columns:
            while name in names or name in results:
                name += "_"
            names.append(name)
        return f"# {comment}\n{','.join(map(_text_cell, names + results))}\n"

    def inputs(self, cells: Sequence[complex | str]) -> list[Any]:
        return [one_line(cell) if isinstance(cell, str) else _number_text(cell) for cell in cells]

    def write(self, row: Row) -> str:
        numbers = map(repr, row.numbers) if row.numbers else [""] * (3 * len(self.powers))
        cells = (
            str(row.point),
            *map(_text_cell, row.inputs),
            row.status,
            *numbers,
            str(row.evaluations),
            row.method,
            row.integrator,
            _text_cell(row.reason),
            *([row.cause] if self.has_causes else []),
        )
        return ",".join(cells) + "\n"

    def _parse(self, line: str) -> Row:
        cells = next(csv.reader([line], strict=True))
        if "'" in line:
            cells = [_GUARD.sub(r"\1", cell) for cell in cells]
        cause = cells.pop() if self.has_causes else ""
        point, *middle, evaluations, method, integrator, reason = cells
        status, *numbers = middle[len(self.columns) :]
        inputs = middle[: len(self.columns)]
        values = [float(cell) for cell in numbers if cell]
        words = (method, integrator, reason, cause)
        return Row(int(point), inputs, status, values, int(evaluations), *words)


def _number_text(value: complex) -> str:
    """A complex number stands in brackets, so that its sign starts no formula."""
    return f"({value.real!r}{value.imag:+}j)" if isinstance(value, complex) else repr(value)


class JsonLines(Format):
    def header(self) -> str:
        return self.description() + "\n"

    def inputs(self, cells: Sequence[complex | str]) -> list[Any]:
        return [_number_text(cell) if isinstance(cell, complex) else cell for cell in cells]

    def write(self, row: Row) -> str:
        numbers = [x if math.isfinite(x) else str(x) for x in row.numbers]
        fields = row._asdict()
        del fields["numbers"]
        if not self.has_causes:
            del fields["cause"]
        fields["inputs"] = dict(zip(self.columns, row.inputs, strict=True))
        fields |= {"real": numbers[0::3], "imag": numbers[1::3], "error": numbers[2::3]}
        return json.dumps(fields) + "\n"

    def _parse(self, line: str) -> Row:
        fields = json.loads(line)
        if not self.has_causes:
            fields["cause"] = ""
        words = ("method", "integrator", "reason", "cause")
        parts = zip(fields["real"], fields["imag"], fields["error"], strict=True)
        return Row(
            _checks.integer(fields["point"], "point", 0, 2**63),
            [fields["inputs"][name] for name in self.columns],
            fields["status"],
            [float(x) for three in parts for x in three],
            _checks.integer(fields["evaluations"], "evaluations", 0, 2**64),
            *(_checks.text(fields[name], name) for name in words),
        )


_FORMATS: dict[str, type[Csv | JsonLines]] = {"csv": Csv, "jsonl": JsonLines}


def make_format(name: str, job: Job, columns: Columns) -> Format:
    if (kind := _FORMATS.get(_checks.text(name, "format").lower())) is None:
        _checks.refuse("format", "csv or jsonl", name)
    return kind(job.to_dict(), list(columns.names), columns.labels)


def read_header(lines: Iterator[str]) -> Format:
    """Takes the header's lines, and no more."""
    first = next(lines, "").lstrip("\ufeff").strip()
    kind = Csv if first.startswith("#") else JsonLines
    try:
        fields = json.loads(first.removeprefix("#"))
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError("its first line is not the header of a scan's output, as dimreg wrote it")
    version = _checks.integer(fields.get("version"), "its version", 1)
    job = fields.get("job")
    if version > VERSION:
        raise InputError(f"it has version {version} of the format, past {VERSION}: upgrade dimreg")
    if not isinstance(job, dict):
        _checks.refuse("its job", "a JSON object", job)
    if job != (standard := read_job(job, {}).job.to_dict()):
        raise InputError("the job in its header was changed")
    columns, labels = (
        [_checks.text(name, what) for name in _checks.items(fields.get(what), what, "a list")]
        for what in ("columns", "labels")
    )
    if kind is Csv and not next(lines, "").startswith("point,"):
        raise InputError(f"its second line does not name the columns{_EDITED}")
    if not set(labels) <= set(columns):
        raise InputError("a label in its header is not among the columns")
    return kind(standard, columns, labels, version)
