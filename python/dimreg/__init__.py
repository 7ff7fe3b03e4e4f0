"""Laurent coefficients of dimensionally regularised loop integrals. Start at `integrate`."""

from ._core import InputError
from ._core import version as __version__
from .api import ConvergenceWarning, integrate, method_a, method_b
from .black_box import BlackBox, Line
from .result import Contour, Pieces, Result
from .symbolic import Scalar, Vector, d, eps, exp, log, sqrt, symbol, vector

__all__ = [
    "BlackBox",
    "Contour",
    "ConvergenceWarning",
    "InputError",
    "Line",
    "Pieces",
    "Result",
    "Scalar",
    "Vector",
    "__version__",
    "d",
    "eps",
    "exp",
    "integrate",
    "log",
    "method_a",
    "method_b",
    "sqrt",
    "symbol",
    "vector",
]
