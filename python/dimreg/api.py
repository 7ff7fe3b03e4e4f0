"""`integrate` and its two shorthands."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypeVar, Unpack, overload

from . import _core
from ._arguments import (
    Kinematics,
    Settings,
    make_kinematics,
    make_options,
    refuse_misplaced_options,
    shared_options,
)
from ._core import InputError
from ._doubts import doubts
from ._many import complaint, integrate_many
from ._members import FamilyIntegrand, unpacked
from ._progress import Progress, Reporter
from ._sympy_doubts import product_doubts
from ._tracing import expression
from ._warnings import InputWarning
from .black_box import BlackBox
from .result import Result, from_core
from .symbolic import Scalar

Integrand: TypeAlias = str | Scalar | FamilyIntegrand | Callable[..., Any]
_Key = TypeVar("_Key")
_Item = TypeVar("_Item", bound=Integrand)


class ConvergenceWarning(UserWarning):
    """A result missed its tolerance. Its `converged` is false and its `reason` says why."""


@overload
def integrate(
    integrand: Integrand,
    kinematics: Kinematics | None = None,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Any = None,
    scheduler: str | None = None,
    **settings: Unpack[Settings],
) -> Result: ...
@overload
def integrate(
    integrand: list[_Item] | tuple[Integrand, ...],
    kinematics: Kinematics | None = None,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Any = None,
    scheduler: str | None = None,
    **settings: Unpack[Settings],
) -> list[Result]: ...
@overload
def integrate(
    integrand: Mapping[_Key, Integrand],
    kinematics: Kinematics | None = None,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Any = None,
    scheduler: str | None = None,
    **settings: Unpack[Settings],
) -> dict[_Key, Result]: ...
@overload
def integrate(
    integrand: BlackBox,
    *,
    method: str = "auto",
    progress: Progress = None,
    **settings: Unpack[Settings],
) -> Any: ...
def integrate(
    integrand: object,
    kinematics: Kinematics | None = None,
    *,
    method: str = "auto",
    progress: Progress = None,
    executor: Any = None,
    scheduler: str | None = None,
    **settings: Unpack[Settings],
) -> Any:
    """The Laurent series in ε of a loop integral in d = dim − 2ε dimensions.

    Args:
        integrand: Text, a SymPy expression, a function of the loop momenta, an integral of a
            `Family`, or a `BlackBox`. Or a list or a dict of any of these but black boxes.
        kinematics: The values of scalars (`"m2": 2`), scalar products (`"p1.p2": 3`), squares of
            sums (`"(p1+p2)^2": 5`) and explicit vectors (`"p": [1, 0, 0, 0]`, energy first).
            A key with arguments defines a function: `"den(p, m)": "1/(p^2 - m^2)"`.
        loops: The names of the loop momenta. The default is `["k"]`, or a function's parameters.
        metric: "euclidean", the default, or "minkowski", which is (+,−,−,−) with +i0.
        order: The highest power of ε. The default is 0.
        dim: The whole number in d, from 1 to 10, or from 2 to 6 for Methods A and B. The default
            is 4.
        convention: The measure: "msbar", the default, or "standard", "rgamma", "caravaglios-a"
            or "caravaglios-b".
        mu: The scale. Each loop is multiplied by mu^(dim − d). The default is 1.
        method: "auto", "A", "B", "flow" or "sectors".
        integrator: "auto", the default, or "gauss", "lattice", "cubature-h" or "cubature-p".
        rtol: The relative tolerance, by default 1e-8. Each error is to be within
            max(atol, rtol × the largest coefficient).
        atol: The absolute tolerance, by default 0.
        max_evaluations: The number of evaluations after which to give up, by default 4e9.
        max_seconds: After about this time, the best value so far is returned, not converged.
            Without it or a higher max_evaluations, a call stops after about a minute, unless it
            expects to converge.
            Many integrands share this time.
        deformation: How far the two-loop flow and the sectors move their contours, from 0.1 to
            1.5, by default 1. The result does not depend on it, so a second value is a check.
        check: Whether to compute the integral again, by a route that shares no nodes. The error
            then covers the difference, and a result whose routes disagree has not converged.
        threads: The number of threads. None, the default, takes all cores.
        progress: None shows a bar on a terminal after a second, True always and False never.
            A function is called with (evaluations, fraction), and may raise to stop the run.
        executor: A `concurrent.futures` executor or a Dask client, which shares the work of the
            sectors. The numbers stay the same. The other methods do not use it.
        scheduler: The address of a Dask scheduler, instead of an executor.
        radii: The pair (infrared, ultraviolet) of radii where Method B cuts its contour.
        pieces: Whether Method B fills the result's `pieces` and `contours`. `radii` implies it.

    Returns:
        A `Result`, or a list of them for a black box with several outputs. Many integrands give a
        list or a dict of results, each with its own tolerance and verdict. One that is bad or
        unsupported gives NaN, with the refusal as its `reason`, and the others go on.

    Raises:
        InputError: The input is bad or unsupported.

    Warns:
        ConvergenceWarning: The tolerance was missed.
        InputWarning: The input is valid, but probably not what was meant.

    Examples:
        >>> r = integrate("1/((k+p)^2 + m2)", kinematics={"p.p": 1, "m2": 2}, order=2)
        >>> round(r[-1].real, 6), r.converged
        (-2.0, True)
    """
    if executor is None and scheduler is None:
        return _run(integrand, kinematics, method, progress, settings)
    from ._sharing import sharer

    with sharer(executor, scheduler) as share:
        return _run(integrand, kinematics, method, progress, settings, share)


class _FixedMethod(Protocol):
    @overload
    def __call__(
        self,
        integrand: Integrand,
        kinematics: Kinematics | None = None,
        *,
        progress: Progress = None,
        **settings: Unpack[Settings],
    ) -> Result: ...
    @overload
    def __call__(
        self, integrand: BlackBox, *, progress: Progress = None, **settings: Unpack[Settings]
    ) -> Any: ...


def _fixed_method(function: _FixedMethod) -> _FixedMethod:
    """Gives a function the overloads of `integrate`, for type checkers."""
    return function


@_fixed_method
def method_a(
    integrand: Integrand | BlackBox,
    kinematics: Kinematics | None = None,
    *,
    progress: Progress = None,
    **settings: Unpack[Settings],
) -> Any:
    """`integrate` by Method A: derivatives in the transverse momentum make it converge."""
    return _run(integrand, kinematics, "A", progress, settings)


@_fixed_method
def method_b(
    integrand: Integrand | BlackBox,
    kinematics: Kinematics | None = None,
    *,
    progress: Progress = None,
    **settings: Unpack[Settings],
) -> Any:
    """`integrate` by Method B: a contour in the length of the loop momentum."""
    return _run(integrand, kinematics, "B", progress, settings)


def warn_if_missed(results: Iterable[Result], stacklevel: int) -> None:
    """One warning, for the first that did not converge. `stacklevel` counts from the caller."""
    for result in results:
        if not result.converged:
            warnings.warn(f"not converged: {result.reason}", ConvergenceWarning, stacklevel + 1)
            return


def _run_many(
    integrands: list[Any] | tuple[Any, ...] | Mapping[Any, Any],
    kinematics: object,
    method: str,
    progress: Progress,
    settings: Settings,
    share: Any,
) -> list[Result] | dict[Any, Result]:
    def warn(doubt: str) -> None:
        warnings.warn(doubt, InputWarning, stacklevel=6)

    keyed = integrands if isinstance(integrands, Mapping) else dict(enumerate(integrands))
    with Reporter(progress) as reporter:
        results = integrate_many(keyed, kinematics, method, settings, reporter, share, warn)
    if missed := complaint(results):
        warnings.warn(missed, ConvergenceWarning, stacklevel=4)
    return results if isinstance(integrands, Mapping) else list(results.values())


def _run(
    integrand: object,
    kinematics: object,
    method: str,
    progress: Progress,
    settings: Settings,
    share: Any = None,
) -> Any:
    if "method" in settings:
        raise InputError(f"this function always uses method {method}: call integrate to choose")
    if not isinstance(integrand, str):
        if isinstance(integrand, list | tuple | Mapping):
            return _run_many(integrand, kinematics, method, progress, settings, share)
        integrand, kinematics, settings = unpacked(integrand, kinematics, settings)
    if callable(integrand):  # its parameters will name the loops
        options = make_options(method=method, **settings)
    else:
        options = shared_options(method, settings)
    entries = make_kinematics(kinematics)
    with Reporter(progress) as reporter:
        if isinstance(integrand, BlackBox):
            if entries:
                raise InputError("a black box takes no kinematics: its function holds the numbers")
            core, several = integrand.to_core()
            results = [from_core(fields) for fields in _core.integrate_box(core, options, reporter)]
        else:
            expr = expression(integrand, options, settings.get("loops") is not None)
            refuse_misplaced_options(expr, entries, options, settings)
            source = integrand if isinstance(integrand, str) else expr
            found = doubts(source, expr, entries, options, settings, kinematics)
            for doubt in found + product_doubts(integrand, expr, options, entries, kinematics):
                warnings.warn(doubt, InputWarning, stacklevel=3)
            fields = _core.integrate(expr, entries, options, reporter, share)
            results, several = [from_core(fields)], False
    warn_if_missed(results, stacklevel=3)
    return results if several else results[0]
