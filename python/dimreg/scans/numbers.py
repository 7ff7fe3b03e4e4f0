"""Numbers in a table's cells, as spreadsheets, Fortran and Python write them.

A cell is never read as an expression: 2024-01-02 and 1/2 are more likely dates than sums.
"""

import math
import re

_LOOKALIKES = str.maketrans(
    "\u2212\u2013\u00a0\u202f\u2009\u2019０１２３４５６７８９．－＋", "--   '0123456789.-+"
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_UNSIGNED = r"([0-9.,]+(?:[ '][0-9]{3}[0-9.,]*)*)(?:(?:[eEdDqQ]|\*\^)([+-]?[0-9]+))?"
_REAL = re.compile(rf"([+-]?){_UNSIGNED}")
_COMPLEX = re.compile(
    rf"(?P<open>\()?(?:(?P<re>[+-]?{_UNSIGNED}) *(?=[+-]))?(?P<sign>[+-]?) *"
    rf"(?P<im>{_UNSIGNED}) ?\*?[ijIJ](?(open)\))"
)
# The digits before the exponent, for each decimal mark: plain, or in groups of three.
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([ '{other}])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_LONGEST = 400  # characters


def _real(text: str, mark: str) -> float | None:
    match = _REAL.fullmatch(text)
    if not match or match[2] == mark or not (digits := _DIGITS[mark].fullmatch(match[2])):
        return None
    if digits[1] and match[3]:  # nobody groups the digits before an exponent
        return None
    mantissa = match[2].replace(digits[1], "") if digits[1] else match[2]
    value = float(f"{match[1]}{mantissa.replace(mark, '.')}e{match[3] or 0}")
    return value if math.isfinite(value) else None


def read_number(cell: str, mark: str) -> complex | None:
    """The finite number in a cell, given the decimal mark. It is a float unless it is complex."""
    if len(cell) > _LONGEST:
        return None
    if mark == "." and _PLAIN.fullmatch(cell):
        value = float(cell)
        return value if math.isfinite(value) else None
    text = cell.translate(_LOOKALIKES)
    if not (match := _COMPLEX.fullmatch(text)):
        return _real(text, mark)
    real, imag = _real(match["re"] or "0", mark), _real(match["sign"] + match["im"], mark)
    if real is None or imag is None:
        return None
    return complex(real, imag) if imag else real


def readings(cell: str) -> tuple[complex | None, complex | None]:
    """The cell with a decimal point, and with a decimal comma."""
    return read_number(cell, "."), read_number(cell, ",")
