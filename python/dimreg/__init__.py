"""Laurent coefficients of dimensionally regularised loop integrals. Start at `integrate`."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._core import InputError, UnsupportedError
from ._core import version as __version__
from ._members import FamilyIntegrand
from ._warnings import InputWarning
from .api import ConvergenceWarning, integrate, method_a, method_b
from .black_box import BlackBox, Line
from .family import Family
from .functions import (
    A0,
    A00,
    B0,
    B00,
    B001,
    B1,
    B11,
    B111,
    C0,
    D0,
    DB0,
    DB00,
    DB001,
    DB1,
    DB11,
    DB111,
    E0,
    A0i,
    Aget,
    B0i,
    Bget,
    C0i,
    Cget,
    D0i,
    Dget,
    E0i,
    Eget,
)
from .quadrature import Rule, rule
from .result import Contour, Pieces, Result
from .symbolic import Gamma, Scalar, Vector, d, eps, exp, log, sqrt, symbol, vector

# These need NumPy or compile patterns, which would double the time of a short command.
_LAZY = {
    "Prepared": "prepared",
    "prepare": "prepared",
    "ResultArray": "result_array",
    "read_integrands": "reading",
    "Scan": "scans.reader",
    "read_scan": "scans.reader",
    "ScanSummary": "scans.run",
    "scan": "scans.run",
    "plot_branches": "plots",
    "plot_contour": "plots",
    "plot_scan": "plots",
}

if TYPE_CHECKING:
    from .plots import plot_branches, plot_contour, plot_scan
    from .prepared import Prepared, prepare
    from .reading import read_integrands
    from .result_array import ResultArray
    from .scans.reader import Scan, read_scan
    from .scans.run import ScanSummary, scan
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'dimreg' has no attribute {name!r}")
        return getattr(import_module(f".{_LAZY[name]}", __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


__all__ = [
    "A0",
    "A00",
    "B0",
    "B00",
    "B001",
    "B1",
    "B11",
    "B111",
    "C0",
    "D0",
    "DB0",
    "DB00",
    "DB001",
    "DB1",
    "DB11",
    "DB111",
    "E0",
    "A0i",
    "Aget",
    "B0i",
    "Bget",
    "BlackBox",
    "C0i",
    "Cget",
    "Contour",
    "ConvergenceWarning",
    "D0i",
    "Dget",
    "E0i",
    "Eget",
    "Family",
    "FamilyIntegrand",
    "Gamma",
    "InputError",
    "InputWarning",
    "Line",
    "Pieces",
    "Prepared",
    "Result",
    "ResultArray",
    "Rule",
    "Scalar",
    "Scan",
    "ScanSummary",
    "UnsupportedError",
    "Vector",
    "__version__",
    "d",
    "eps",
    "exp",
    "integrate",
    "log",
    "method_a",
    "method_b",
    "plot_branches",
    "plot_contour",
    "plot_scan",
    "prepare",
    "read_integrands",
    "read_scan",
    "rule",
    "scan",
    "sqrt",
    "symbol",
    "vector",
]
