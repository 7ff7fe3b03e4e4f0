"""Several results as one table: the coefficients of `Cget`, and the points of an array."""

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from . import _display
from .result import Result

if TYPE_CHECKING:
    from .result_array import ResultArray

_ENDS = 5  # how many points are shown at each end of a long array

Rows = Sequence[tuple[str, Result | str]]
"""A label with a result, or with the text that stands for it."""


def _cells(heading: str, rows: Rows) -> list[list[str]]:
    results = [result for _, result in rows if isinstance(result, Result)]
    powers = sorted({k for result in results for k in _display.shown_powers(result)})
    table = [[heading, *(f"eps^{k}" for k in powers), "error", ""]]
    for label, r in rows:
        if isinstance(r, str):
            table.append([label, *[""] * (len(powers) + 1), r])
            continue
        values = [_display.number(r[k], r.error[k]) if k <= r.order else "" for k in powers]
        error = max(r.error.values(), default=0)
        note = "" if r.converged else f"NOT CONVERGED: {r.reason}"
        table.append([label, *values, f"{error:.0e}" if error else "0", note])
    return table


def _text(table: list[list[str]], notes: list[str]) -> str:
    table = [
        [label, *(cell if cell.startswith("-") else f" {cell}" for cell in cells)]
        for label, *cells in table
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join(lines + notes)


def _html(table: list[list[str]], notes: list[str]) -> str:
    from html import escape

    def row(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    lines = ["<table>", f"<thead>{row('th', table[0])}</thead>", "<tbody>"]
    lines += [*(row("td", cells) for cells in table[1:]), "</tbody>", "</table>"]
    return "\n".join([*lines, f"<p>{'<br>'.join(map(escape, notes))}</p>"])


def array_html(array: "ResultArray") -> str:
    import numpy as np

    size = array.converged.size
    shown = range(size) if size <= 2 * _ENDS else [*range(_ENDS), *range(size - _ENDS, size)]
    rows: list[tuple[str, Result | str]] = []
    for place in shown:
        index = tuple(map(int, np.unravel_index(place, array.shape)))
        point = array.at(*index) if array.method[index] else f"FAILED: {array.reason[index]}"
        rows.append((", ".join(map(str, index)), point))
    if size > 2 * _ENDS:
        rows.insert(_ENDS, ("...", ""))
    counts = f"{array.converged.sum()} converged, {array.failed.sum()} failed"
    return _html(
        _cells("point", rows), [*_display.meaning(array), f"shape {array.shape}, {counts}"]
    )


class CoefficientTable(dict[str, Any]):
    """What `Aget` to `Eget` return: a dict that prints with a row for each id."""

    def _parts(self) -> tuple[list[list[str]], list[str]]:
        rows = [(str(name), r if isinstance(r, Result) else repr(r)) for name, r in self.items()]
        results = (r for _, r in rows if isinstance(r, Result))
        notes = [note for result in islice(results, 1) for note in _display.meaning(result)]
        table = _cells("id", rows)
        return table if notes else [[row[0], row[-1]] for row in table], notes

    def __repr__(self) -> str:
        return _text(*self._parts())

    def _repr_html_(self) -> str:
        return _html(*self._parts())
