"""`read_scan`: a scan's output as arrays."""

import math
import os
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import InputError
from ..result_array import ResultArray, meaning
from .job import read_job
from .rows import CONVERGED, Format, read_header
from .sources import UNDECODED, open_text


@dataclass(repr=False, eq=False)
class Scan(ResultArray):
    """The results of a scan in the order of its points, with what they were computed from."""

    inputs: dict[str, NDArray[Any]]
    """Each column of the points: numbers, with NaN for a bad cell, or a label's text."""
    labels: list[str]
    """The columns that the integral does not depend on."""
    job: dict[str, Any]
    """The integrand or function, the fixed kinematics and the options."""


def read_scan(path: str | os.PathLike[str], coefficient: str | None = None) -> Scan:
    """Reads the CSV or JSON Lines that `scan` wrote, or has written so far.

    Of a scan of `Aget` to `Eget`, `coefficient` keeps only the rows with that id.
    """
    with open_text(path) as file:
        lines = (line for line in file if line.strip())
        try:
            return _read(read_header(lines), lines, coefficient)
        except InputError as error:
            raise InputError(f"{os.fspath(path)} cannot be read as a scan: {error}") from None


def _read(form: Format, lines: Iterator[str], coefficient: str | None) -> Scan:
    if coefficient is not None:
        ids = read_job(form.job, {}).job.coefficients
        if coefficient not in ids:
            raise InputError(f"it has no rows of a coefficient {coefficient!r}")
    width = len(form.powers)
    numbers = array("d")
    evaluations = array("Q")
    converged = []
    words: tuple[list[str], ...] = ([], [], [], [])
    cells: list[list[Any]] = [[] for _ in form.columns]
    shared: dict[str, str] = {}
    for index, line in enumerate(lines):
        try:
            row = form.read(line, index)
        except InputError:
            if line.endswith("\n"):
                raise
            break  # the scan stopped within this row
        if UNDECODED in line:
            raise InputError(f"the row of point {index} is in an unknown encoding, not UTF-8")
        if coefficient is not None and row.inputs[-1] != coefficient:
            continue
        numbers.extend(row.numbers or [math.nan] * (3 * width))
        evaluations.append(row.evaluations)
        converged.append(row.status == CONVERGED)
        verdict = (row.reason, row.method, row.integrator, row.cause)
        for column, word in zip(words, verdict, strict=True):
            column.append(shared.setdefault(word, word))
        for column, cell in zip(cells, row.inputs, strict=True):
            column.append(cell)

    real, imag, errors = np.array(numbers).reshape(-1, width, 3).T
    values = real.astype(complex)
    values.imag = imag
    reason, method, integrator, cause = (np.array(column, dtype=object) for column in words)
    inputs = {
        name: np.array([str(c) for c in column], object)
        if name in form.labels
        else _numbers(column)
        for name, column in zip(form.columns, cells, strict=True)
    }
    for name, given in inputs.items():
        if name not in form.labels and (lost := ~np.isfinite(given) & (method != "")).any():
            raise InputError(f"the row of point {lost.argmax()} has no number for {name!r}")
    shared_fields = meaning(form.options)
    if "mu" in inputs and "mu" not in form.labels:
        scanned = dict.fromkeys(set(inputs) - set(form.labels), 0)
        if read_job(form.job, {}).job.prepare().takes_mu_as_scale(scanned):
            shared_fields["mu"] = np.where(method != "", inputs["mu"].real, shared_fields["mu"])
    return Scan(
        values,
        errors.copy(),
        np.array(converged, dtype=bool),
        np.array(evaluations, dtype=np.uint64),
        reason,
        method,
        integrator,
        **shared_fields,
        inputs=inputs,
        labels=form.labels,
        job=form.job,
        cause=cause,
    )


def _numbers(cells: list[Any]) -> NDArray[Any]:
    def number(cell: Any) -> complex:
        try:
            return complex(cell)
        except (TypeError, ValueError, OverflowError):
            return math.nan

    values = np.array([number(cell) for cell in cells], dtype=complex)
    return values if values.imag.any() else values.real.copy()
