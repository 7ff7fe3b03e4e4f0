"""The only module that calls `cubature`, which is GPL and so is not linked into the core.

cpp/bindings/cubature.cpp supplies the callback, stores its exceptions and guards the error.
"""

import ctypes
import sys

from cubature import cubature

_Callback = ctypes.CFUNCTYPE(
    ctypes.c_int,
    ctypes.c_uint,
    ctypes.c_size_t,
    ctypes.POINTER(ctypes.c_double),
    ctypes.c_void_p,
    ctypes.c_uint,
    ctypes.POINTER(ctypes.c_double),
)

_INDIVIDUAL_NORM = 0  # the paired norm never converges when neither part is positive
_MOST_POINTS = 2**31 - 1


def run(
    address: int, kind: str, dimension: int, outputs: int, tolerance: float, max_points: int
) -> tuple[list[float], list[float]] | None:
    """Values and errors over the unit cube, or None if the callback stopped the run."""
    # Both finish the step that crosses the limit: p doubles its grid, and h splits a region.
    region = max(15, 2**dimension + 2 * dimension * (dimension + 1) + 1)
    limit = max_points // 2 if kind == "p" else max_points - 2 * region
    try:
        values, errors = cubature(
            _Callback(address),
            dimension,
            outputs,
            [0.0] * dimension,
            [1.0] * dimension,
            abserr=max(tolerance, sys.float_info.min),
            relerr=0.0,
            norm=_INDIVIDUAL_NORM,
            maxEval=min(max(limit, 1), _MOST_POINTS),  # 0 would mean no limit
            adaptive=kind,
            vectorized=True,
        )
    except RuntimeError:
        # p also fails when an axis outgrows its table of nodes. A stopped callback stays stopped.
        return run(address, "h", dimension, outputs, tolerance, limit) if kind == "p" else None
    return list(values), list(errors)
