"""Numbers in a table's cells, as spreadsheets and programming languages write them.

A cell is never read as an expression: 2024-01-02 and 01/02 are more likely dates than numbers.
"""

import math
import re

_LOOKALIKES = str.maketrans(
    "\u2212\u2013\u00a0\u202f\u2009\u2019０１２３４５６７８９．－＋", "--   '0123456789.-+"
)
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_UNSIGNED = r"([0-9.,]+(?:[ '][0-9]{3}[0-9.,]*)*)(?:(?:[eEdDqQ]|\*\^)([+-]?[0-9]+))?"
_REAL = re.compile(rf"([+-]?){_UNSIGNED}")
_FRACTION = re.compile(r"([+-]?(?:0|[1-9][0-9]*)) ?//? ?([1-9][0-9]*)")
_UNIT = "(?:im|[ijIJ])"
_COMPLEX = re.compile(
    rf"(?P<open>\( *)?(?:(?P<re>[+-]?{_UNSIGNED}(?:/[0-9]+)?) *(?=[+-]))?(?P<sign>\+ ?-|[+-]?) *"
    rf"(?P<inner>\()?(?:(?P<im>{_UNSIGNED}) ?(?:\* ?)?)?(?P<unit>{_UNIT})(?(inner)\))"
    rf"(?(im)|(?: ?\* ?(?P<factor>{_UNSIGNED}))?)(?:/(?P<below>[1-9][0-9]*))?(?(open) *\))"
)
_PAIR = re.compile(r"\( *([^ ,;]+) *, *([^ ,;]+) *\)|\( *([^ ;]+) *; *([^ ;]+) *\)")
# The digits before the exponent, for each decimal mark: plain, or in groups of three.
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([ '{other}])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}
_FIELD = re.compile(r"[+-]?[0-9]*\.([0-9]+)([eEdDqQ][+-][0-9]+)?")
_LONGEST = 400  # characters


def _real(text: str, mark: str) -> float | None:
    if "/" in text and (fraction := _FRACTION.fullmatch(text)):
        try:
            return int(fraction[1]) / int(fraction[2])
        except OverflowError:
            return None
    match = _REAL.fullmatch(text)
    if not match or match[2] == mark or not (digits := _DIGITS[mark].fullmatch(match[2])):
        return None
    if digits[1] and match[3]:  # nobody groups the digits before an exponent
        return None
    mantissa = match[2].replace(digits[1], "") if digits[1] else match[2]
    value = float(f"{match[1]}{mantissa.replace(mark, '.')}e{match[3] or 0}")
    return value if math.isfinite(value) else None


def _imaginary(match: re.Match[str], mark: str) -> float | None:
    size = match["im"] or match["factor"]
    if not (size or match["sign"] or match["unit"] == "I"):  # a lone i, j or im is a name
        return None
    value = _real(match["sign"][-1:] + (size or "1"), mark)
    below = _real(match["below"] or "1", mark)
    return None if value is None or below is None else value / below


def read_number(cell: str, mark: str) -> complex | None:
    """The finite number in a cell, given the decimal mark. It is a float unless it is complex."""
    if len(cell) > _LONGEST:
        return None
    if mark == "." and _PLAIN.fullmatch(cell):
        value = float(cell)
        return value if math.isfinite(value) else None
    text = cell.translate(_LOOKALIKES)
    if pair := _PAIR.fullmatch(text):
        parts = (part for part in pair.groups() if part)
        real, imag = (_real(part, "." if pair[1] else mark) for part in parts)
    elif match := _COMPLEX.fullmatch(text):
        real, imag = _real(match["re"] or "0", mark), _imaginary(match, mark)
    else:
        return _real(text, mark)
    if real is None or imag is None:
        return None
    return complex(real, imag) if imag else real


def touching(cell: str) -> list[str]:
    """The numbers in fields of fixed width that a minus sign has run together; else the cell.

    Such fields all have an exponent, or all have equally many decimals.
    """
    parts = re.split(r"(?<=[0-9])(?=-)", cell)
    fields = [match for part in parts if (match := _FIELD.fullmatch(part))]
    forms = {None if match[2] else len(match[1]) for match in fields}
    return parts if len(fields) == len(parts) and len(forms) == 1 else [cell]


def readings(cell: str) -> tuple[complex | None, complex | None]:
    """The cell with a decimal point, and with a decimal comma."""
    return read_number(cell, "."), read_number(cell, ",")


def is_number(cell: str) -> bool:
    return read_number(cell, ".") is not None or read_number(cell, ",") is not None


def is_pair(cell: str) -> bool:
    """Whether it is a complex number as Fortran and C++ write it."""
    return bool(_PAIR.fullmatch(cell)) and is_number(cell)


def may_be_bracketed(cell: str, mark: str) -> bool:
    """Whether a pair such as (1,234) is also one real number in brackets."""
    return is_pair(cell) and _real(cell[1:-1], mark) is not None


def read_text(cell: str, mark: str | None) -> complex | None:
    """A cell on its own. Unless a mark is given, a comma that could be either is refused."""
    cell = cell.strip()
    if may_be_bracketed(cell, mark or ".") or (not mark and "," in cell and not is_pair(cell)):
        return None
    return read_number(cell, mark or ".")
