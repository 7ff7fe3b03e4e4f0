"""A Laurent series with its errors and its meaning."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _causes, _checks, _core, _display, _factors
from ._core import InputError, Series
from ._factors import Symbolic

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Pieces(NamedTuple):
    """Method B's total, split as in Caravaglios's paper. The four add up to the integral."""

    segment: Result
    """The real segment between the radii, with the angular average of `dim` dimensions."""
    outer: Result
    """The large circle, with that average."""
    inner: Result
    """The small circle, with that average."""
    transverse: Result
    """What the plus distributions add to all three."""

    @property
    def P1(self) -> Result:
        """The paper's name for `segment`."""
        return self.segment

    @property
    def P2(self) -> Result:
        """The paper's name for `outer` plus `inner`."""
        return self.outer + self.inner

    @property
    def P3(self) -> Result:
        """The paper's name for `transverse`."""
        return self.transverse


class Contour(NamedTuple):
    """Where Method B sampled the complex plane of ρ = |k − centre| about one centre."""

    radii: tuple[float, float]
    """Where the real segment ends."""
    singular: tuple[float, float]
    """The singularities other than ρ = 0 lie between these radii."""
    nodes: list[complex]
    """The values of ρ at which the integrand was sampled."""


class Errors(Mapping[int, float]):
    """The absolute error of each coefficient; zero below the deepest pole."""

    def __init__(self, series: Series) -> None:
        self._series = series

    def __getitem__(self, power: int) -> float:
        return self._series.error(_power(power))

    def __contains__(self, power: object) -> bool:
        return power in range(self._series.lowest, self._series.order + 1)

    def __iter__(self) -> Iterator[int]:
        return iter(range(self._series.lowest, self._series.order + 1))

    def __len__(self) -> int:
        return len(self._series.errors)

    def __repr__(self) -> str:
        return repr(dict(self))


def _power(power: object) -> int:
    return _checks.integer(power, "a power of eps")


@dataclass(slots=True, repr=False, eq=False)
class Result:
    """`r[k]` is the coefficient of ε^k, and `r.error[k]` its absolute error.

    A coefficient is 0 below the deepest pole; past `order` it is an IndexError. Results add,
    subtract, multiply and divide, with each other, with numbers, and with factors made of
    `dimreg.d` and `dimreg.eps`. Errors then add linearly, and `order` drops to what is still known.
    """

    series: Series
    converged: bool
    """Whether every error is within the tolerance."""
    reason: str
    """Why the tolerance was missed, or why the integral is zero. Otherwise empty."""
    evaluations: int
    """How often the method evaluated its integrand."""
    method: str
    """The method that gave the result, such as "flow"."""
    integrator: str
    """Its rule of integration, such as "gauss"."""
    metric: str
    """"euclidean" or "minkowski"."""
    convention: str
    """The name of the measure, such as "msbar"."""
    mu: float
    """The scale μ."""
    dim: int | None
    """The whole number in d = dim − 2ε; None for a combination of results that differ in it."""
    loops: int | None
    """How many times the measure occurs; None for a sum of different loop orders."""
    pieces: Pieces | None = None
    """The parts of Method B's total, if `pieces` or `radii` was given."""
    contours: tuple[Contour, ...] = ()
    """Method B's contour about each centre, under the same condition."""
    cause: str = ""
    """The reason in one fixed word. With `converged` it is "met", "vanishes" or "cancels", and
    otherwise "evaluations", "time", "rounding", "stalled", "range", "ambiguous", "pinched" or
    "disagrees"."""

    # Indexing never ends below the deepest pole, so it must not pass for a sequence.
    __iter__ = None
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        if not _causes.fits(self.cause, self.converged):
            self.cause = _causes.inferred(self.converged, self.reason)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A pickle of 0.2 has no cause."""
        for name, value in ({"cause": ""} | state[1]).items():
            setattr(self, name, value)
        self.__post_init__()

    def __getitem__(self, power: int) -> complex:
        return self.series.value(_power(power))

    @property
    def error(self) -> Errors:
        """`error[k]` is the absolute error of the coefficient of ε^k."""
        return Errors(self.series)

    @property
    def order(self) -> int:
        """The highest power of ε that is known."""
        return self.series.order

    @property
    def powers(self) -> range:
        """The powers of ε that are held, from the deepest pole that can occur through `order`."""
        return range(self.series.lowest, self.series.order + 1)

    @property
    def coefficients(self) -> dict[int, complex]:
        """A dict from each of `powers` to its coefficient."""
        return dict(zip(self.powers, self.series.values, strict=True))

    def convert(self, convention: str | None = None, *, mu: float | None = None) -> Result:
        """The same integral in another convention, or at another scale."""
        loops = self.loops
        if loops is None:
            raise InputError("this result mixes loop orders: convert its terms before adding them")
        wanted = self.convention if convention is None else _checks.text(convention, "convention")
        target = _core.convention_named(wanted)
        scale = self.mu if mu is None else _checks.real(mu, "mu")
        of_paper = any(name.startswith("caravaglios") for name in (target, self.convention))
        if self.dim is None and of_paper and target != self.convention:
            raise InputError(
                "this result mixes dimensions, on which Caravaglios's measures depend: "
                "convert its terms before adding them"
            )
        source = (self.convention, self.mu, self.dim or 4, loops)  # all else is free of dim
        return self._mapped(
            lambda series: _core.convert(series, *source, target, scale),
            convention=target,
            mu=scale,
        )

    def shifted(self, power: int) -> Result:
        """This result times ε^power."""
        steps = _checks.integer(power, "a power of eps", -1000, 1000)
        return self._mapped(lambda series: series.shifted(steps))

    @property
    def eps(self) -> Result:
        """ε as an exact series that combines with this result."""
        return self._constant(1).shifted(1)

    @property
    def d(self) -> Result:
        """The dimension as an exact series, as in `r / (r.d - 1)`."""
        if self.dim is None:
            raise InputError(_factors.NO_DIMENSION)
        return self._constant(self.dim, self._slope)

    @property
    def _slope(self) -> int:
        return 1 if self.convention.startswith("caravaglios") else -2

    def evaluate(self, eps: Any) -> Any:
        """The sum of the known terms at a value of ε, or at an array of them."""
        x: Any = eps.astype(complex) if _checks.rank(eps) else _checks.number(eps, "eps")
        terms = {k: value for k, value in self.coefficients.items() if value}
        if min(terms, default=0) < 0 and not (x.all() if _checks.rank(x) else x):
            raise InputError("the series has a pole at eps = 0: its finite part is r[0]")
        return sum((value * x**k for k, value in terms.items()), 0 * x)

    def conjugate(self) -> Result:
        """The complex conjugate, for real ε."""
        return self._each(complex.conjugate)

    @property
    def real(self) -> Result:
        """The real part, for real ε."""
        return self._each(lambda value: value.real)

    @property
    def imag(self) -> Result:
        """The imaginary part, for real ε."""
        return self._each(lambda value: value.imag)

    def _each(self, part: Callable[[complex], complex]) -> Result:
        return self._mapped(lambda s: Series(s.lowest, [part(x) for x in s.values], s.errors))

    def _mapped(self, linear: Callable[[Series], Series], **changes: Any) -> Result:
        pieces = self.pieces and Pieces(*(p._mapped(linear, **changes) for p in self.pieces))
        return replace(self, series=linear(self.series), pieces=pieces, **changes)

    def _joined(self, other: Result, series: Series, loops: int | None) -> Result:
        for field in ("convention", "mu", "metric"):
            mine, theirs = getattr(self, field), getattr(other, field)
            if mine != theirs:
                remedy = ": convert one of them" if field in ("convention", "mu") else ""
                raise InputError(f"the results differ in {field}, {mine} and {theirs}{remedy}")
        return replace(
            self,
            series=series,
            converged=self.converged and other.converged,
            reason=next((r.reason for r in (self, other) if not r.converged), ""),
            evaluations=self.evaluations + other.evaluations,
            method=self.method if self.method == other.method else "mixed",
            integrator=self.integrator if self.integrator == other.integrator else "mixed",
            dim=self.dim if self.dim == other.dim else None,
            loops=loops,
            pieces=None,
            contours=(),
            cause=_causes.joined(self, other, series),
        )

    def _constant(self, *values: complex) -> Result:
        """A polynomial, exact to as many orders as a sum or a quotient with this result can use."""
        zeros = [0j] * (max(self.order, 0) + len(self.powers))
        return self._exact(Series(0, [*values, *zeros], []))

    def _expanded(self, factor: Symbolic) -> Result:
        """As `_constant`, for an expression in d and ε."""
        terms = max(self.order, 0) + len(self.powers)
        return self._exact(_factors.expand(factor.recipe, self.dim, self._slope, terms))

    def _exact(self, series: Series) -> Result:
        exact = replace(self, series=series, evaluations=0, loops=0, pieces=None, contours=())
        return replace(exact, reason="", cause="met") if self.cause in _causes.ZEROS else exact

    def __add__(self, other: Result | Symbolic | complex) -> Result:
        if isinstance(other, Symbolic):
            other = self._expanded(other)
        if not isinstance(other, Result):
            if (value := _checks.as_number(other)) is None:
                return NotImplemented
            return self if value == 0 else self + self._constant(_checks.number(other, "a term"))
        loops = self.loops if self.loops == other.loops else None
        return self._joined(other, self.series + other.series, loops)

    def __mul__(self, other: Result | Symbolic | complex) -> Result:
        if isinstance(other, Symbolic):
            expanded = self._expanded(other).series
            return self._mapped(lambda series: series * expanded)
        if not isinstance(other, Result):
            if _checks.as_number(other) is None:
                return NotImplemented
            factor = _checks.number(other, "a factor")
            return self._mapped(lambda series: series.scaled(factor))
        loops = None if self.loops is None or other.loops is None else self.loops + other.loops
        return self._joined(other, self.series * other.series, loops)

    def __truediv__(self, other: Result | Symbolic | complex) -> Result:
        if isinstance(other, Symbolic):
            expanded = self._expanded(other).series
            return self._mapped(lambda series: series / expanded)
        if not isinstance(other, Result):
            value = _checks.as_number(other)
            return NotImplemented if value is None else self * (1 / value)
        loops = None
        if self.loops is not None and other.loops is not None and self.loops >= other.loops:
            loops = self.loops - other.loops
        return self._joined(other, self.series / other.series, loops)

    def __rtruediv__(self, other: Symbolic | complex) -> Result:
        if isinstance(other, Symbolic):
            return self._expanded(other) / self
        return self._constant(_checks.number(other, "a numerator")) / self

    def __pow__(self, exponent: int) -> Result:
        power = _checks.integer(exponent, "the power of a result", -100, 100)
        result = self if power else self._constant(1)
        for _ in range(abs(power) - 1):
            result *= self
        return 1 / result if power < 0 else result

    def __neg__(self) -> Result:
        return self * -1

    def __sub__(self, other: Result | Symbolic | complex) -> Result:
        if isinstance(other, Symbolic):
            other = self._expanded(other)
        return self + -other

    def __rsub__(self, other: Symbolic | complex) -> Result:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def to_json(self) -> str:
        """Versioned JSON that keeps every digit."""
        from . import _json

        plain = [getattr(self, name) for name in _json.FIELDS]
        pieces = [piece.series for piece in self.pieces or ()]
        return _json.dumps((self.series, *plain, pieces, self.contours, self.cause))

    @staticmethod
    def from_json(text: str | bytes) -> Result:
        """Reads what `to_json` returned."""
        from . import _json

        return from_core(_json.loads(text, "the text"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `to_json()` to a file."""
        from ._files import write_whole

        write_whole(path, self.to_json() + "\n")

    @staticmethod
    def load(path: str | os.PathLike[str]) -> Result:
        """Reads what `save` or `dimreg integrate --json` wrote."""
        from . import _json

        with open(path, "rb") as file:
            return from_core(_json.loads(file.read(), os.fspath(path)))

    def to_numpy(self, lowest: int | None = None) -> tuple[NDArray[Any], NDArray[Any]]:
        """The coefficients and the errors of `powers`, or of ε^lowest through ε^order."""
        import numpy as np

        powers = self.powers if lowest is None else range(_power(lowest), self.order + 1)
        values = np.array([self[k] for k in powers], dtype=complex)
        return values, np.array([self.error[k] for k in powers], dtype=float)

    def to_sympy(self, eps: Any = "eps") -> Any:
        """The series and its O term, in the given symbol or in a symbol of that name."""
        import sympy

        x = sympy.Symbol(eps) if isinstance(eps, str) else eps
        terms = (sympy.sympify(value) * x**k for k, value in self.coefficients.items() if value)
        return sympy.Add(*terms, sympy.Order(x ** (self.order + 1), x))

    def to_latex(self) -> str:
        """The series for math mode, each value rounded to its error."""
        return _display.latex(self)

    def __repr__(self) -> str:
        return _display.text(self)

    def __format__(self, spec: str) -> str:
        """The series on one line, with each number formatted as a float would be."""
        return _display.formatted(self, spec) if spec else str(self)

    def _repr_html_(self) -> str:
        return _display.html(self)


def from_core(fields: tuple[Any, ...]) -> Result:
    """From the tuple that the core returns."""
    pieces, contours, cause = fields[-3:]
    result = Result(*fields[:-3], cause=cause)  # type: ignore[misc]
    if pieces:
        result.pieces = Pieces(*(replace(result, series=series) for series in pieces))
    if contours:
        result.contours = tuple(Contour(*contour) for contour in contours)
    return result
