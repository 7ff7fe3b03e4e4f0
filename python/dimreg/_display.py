"""Results as text, HTML and LaTeX. Each value is rounded to its error."""

from __future__ import annotations

import cmath
import math
import re
from typing import TYPE_CHECKING

from . import _checks

if TYPE_CHECKING:
    from .result import Result
    from .result_array import ResultArray

_MEASURES = {
    "standard": "d^dk / pi^(d/2)",
    "msbar": "exp(gamma eps) d^dk / pi^(d/2)",
    "rgamma": "Gamma(1-2eps) / (Gamma(1+eps) Gamma(1-eps)^2) d^dk / pi^(d/2)",
    "caravaglios-a": "(pi exp(gamma))^(-eps/2) d^dk",
    "caravaglios-b": "Gamma(d/2) pi^(-eps/2) d^dk",
}
_LATEX_WORDS = {"i": r"\,i", "inf": r"\infty", "nan": r"\mathrm{NaN}"}
_MOST_DIGITS = 15


def _rounded(x: float, place: int) -> str:
    """`x` to the digit of 10^place."""
    from decimal import Context, Decimal

    digits = Decimal(x).quantize(Decimal((0, (1,), place)), context=Context(prec=40))
    if not digits:
        return "0"
    return f"{digits:f}" if place <= 0 and -5 < digits.adjusted() < 7 else f"{digits:e}"


def _parts(value: complex, error: float) -> tuple[str, str]:
    """The real and imaginary parts, to the first digit of the error."""
    if not (cmath.isfinite(value) and math.isfinite(error)):
        return f"{value.real:.3g}", f"{value.imag + 0.0:.3g}"
    if error == 0:
        return f"{value.real + 0.0:.{_MOST_DIGITS}g}", f"{value.imag + 0.0:.{_MOST_DIGITS}g}"
    size = max(abs(value.real), abs(value.imag), error)
    place = max(int(f"{error:.0e}".split("e")[1]), math.floor(math.log10(size)) - _MOST_DIGITS)
    return _rounded(value.real, place), _rounded(value.imag, place)


def number(value: complex, error: float) -> str:
    real, imaginary = _parts(value, error)
    if imaginary == "0":
        return real
    if real == "0":
        return f"{imaginary}i"
    return f"{real} {'-' if imaginary[0] == '-' else '+'} {imaginary.lstrip('-')}i"


def shown_powers(result: Result) -> range:
    """Without the leading poles that are exactly zero."""
    powers = result.powers
    while len(powers) > 1 and powers[0] < 0 and not (result[powers[0]] or result.error[powers[0]]):
        powers = powers[1:]
    return powers


def _rows(result: Result) -> list[tuple[int, str, str]]:
    errors = result.error
    return [
        (k, number(result[k], errors[k]), f"{errors[k]:.0e}" if errors[k] else "0")
        for k in shown_powers(result)
    ]


def meaning(result: Result | ResultArray) -> list[str]:
    dimension = "+ eps" if result.convention.startswith("caravaglios") else "- 2 eps"
    measure = _MEASURES[result.convention]
    if result.metric == "minkowski":
        measure += " / i"
    if result.loops != 1:
        measure += " per loop"
    scale = "mu varies" if _checks.rank(result.mu) else f"mu = {result.mu:g}"
    d = "mixed dimensions" if result.dim is None else f"d = {result.dim} {dimension}"
    return [
        f"{d}, {result.metric} metric, {scale}",
        f"{result.convention} measure: {measure}",
    ]


def _notes(result: Result) -> list[str]:
    status = "converged" if result.converged else "NOT CONVERGED"
    return [
        *meaning(result),
        f"method {result.method} ({result.integrator}), {result.evaluations:,} "
        + ("evaluation, " if result.evaluations == 1 else "evaluations, ")
        + (f"{status}: {result.reason}" if result.reason else status),
    ]


def _pieces(result: Result) -> list[tuple[str, Result]]:
    if not (pieces := result.pieces):
        return []
    return [
        ("P1, the real segment", pieces.P1),
        ("P2, the two circles", pieces.P2),
        ("P3, the plus distributions", pieces.P3),
    ]


def _text_table(result: Result) -> list[str]:
    rows = [
        (f"eps^{k}", value if value[0] == "-" else f" {value}", error)
        for k, value, error in _rows(result)
    ]
    width = max((len(value) for _, value, _ in rows), default=0)
    lines = [f"{power:<7} {value:<{width}}  +- {error}" for power, value, error in rows]
    return lines or [f"O(eps^{result.order + 1})"]


def text(result: Result) -> str:
    lines = _text_table(result) + _notes(result)
    for title, piece in _pieces(result):
        lines += ["", title, *_text_table(piece)]
    return "\n".join(lines)


def formatted(result: Result, spec: str) -> str:
    """One line. An imaginary part that is zero within the error is left out."""
    terms = []
    for k in shown_powers(result):
        value = result[k]
        shown = format(value.real, spec)
        if not abs(value.imag) <= result.error[k]:
            sign = "-" if value.imag < 0 else "+"
            shown = f"({shown} {sign} {format(abs(value.imag), spec).lstrip('+ ')}i)"
        terms.append(f"{shown} eps^{k}" if k else shown)
    line = " + ".join([*terms, f"O(eps^{result.order + 1})"])
    line = line.replace("+ -", "- ").replace("+ +", "+ ")
    return line if result.converged else f"{line} (NOT CONVERGED)"


def _html_table(result: Result) -> list[str]:
    rows = [
        f"<tr><td>&epsilon;<sup>{k}</sup></td><td>{value}</td><td>{error}</td></tr>"
        for k, value, error in _rows(result)
    ]
    head = "<thead><tr><th>power</th><th>coefficient</th><th>error</th></tr></thead>"
    return ["<table>", head, "<tbody>", *rows, "</tbody>", "</table>"]


def html(result: Result) -> str:
    from html import escape

    lines = [*_html_table(result), f"<p>{'<br>'.join(map(escape, _notes(result)))}</p>"]
    for title, piece in _pieces(result):
        lines += [f"<p>{title}</p>", *_html_table(piece)]
    return "\n".join(lines)


def _latex_power(power: int) -> str:
    return {0: "", 1: r"\epsilon"}.get(power, rf"\epsilon^{{{power}}}")


def latex(result: Result) -> str:
    terms = []
    for power, value, _ in _rows(result):
        if value == "0":
            continue
        shown = re.sub(r"inf|nan|i", lambda match: _LATEX_WORDS[match[0]], value)
        shown = re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", shown)
        shown = rf"\left({shown}\right)" if " " in value else shown
        terms.append(rf"{shown}\,{_latex_power(power)}" if power else shown)
    terms.append(rf"\mathcal{{O}}({_latex_power(result.order + 1) or 1})")
    return " + ".join(terms).replace("+ -", "- ")
