"""A one-loop function in the place of a scan's integral."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .. import _core, _function_arrays
from .._arguments import Kinematics
from .._core import InputError
from .._function_names import Function, FunctionKeywords, argument, function_options
from .._progress import Progress
from ..prepared import Prepared
from ..result_array import ResultArray, meaning

COEFFICIENT = "coefficient"
"""The column, and the key of the kinematics, that says which id of Aget to Eget a row holds."""
IMPLIED = {"metric": "minkowski", "loops": ["k"]}
"""What holds for every function, so that its job leaves it out."""

_SQUARE = re.compile(r"(\w+?)\s*(?:\^\s*2|\*\*\s*2|²|\.\1)")


class NamedFunction(Prepared):
    """Answers a scan's questions as a prepared integrand does. Its keys are the arguments."""

    def __init__(
        self,
        function: Function,
        kinematics: Kinematics,
        progress: Progress,
        keywords: Mapping[str, Any],
    ) -> None:
        function.refuse_others(kinematics)
        self._function = function
        self._options = function_options(keywords)
        self._progress = progress
        _core.PreparedFunction(function.ids, self._options)  # refuses bad ids and options
        self.kinematics = {key: argument(key, value) for key, value in kinematics.items()}
        described = _core.describe(self._options).items()
        self.own_options = {k: v for k, v in described if k in FunctionKeywords.__optional_keys__}
        self.options = IMPLIED | self.own_options

    def uses(
        self, keys: Sequence[str], numbers: Sequence[bool], values: Kinematics | None = None
    ) -> tuple[list[str], list[str]]:
        names = self._function.arguments
        for key in keys:
            if (square := _SQUARE.fullmatch(key)) and square[1] in names and square[1] not in keys:
                raise InputError(f"every argument is a square: name {key!r} just {square[1]!r}")
        uses = ["scalar" if key in names else "unused" for key in keys]
        return uses, [name for name in names if name not in keys]

    def takes_mu_as_scale(self, given: Kinematics) -> bool:
        return "mu" in given

    def check(self, kinematics: Kinematics) -> None:
        self._function.refuse_others({key: x for key, x in kinematics.items() if key != "mu"})

    def redefinitions(self, keys: Collection[object]) -> dict[str, str]:
        return {}

    def evaluate(self, kinematics: Kinematics) -> ResultArray:
        """At arrays over the rows."""
        found = self._at_own_scale({**self.kinematics, **kinematics})
        return found.convert(mu=kinematics["mu"]) if "mu" in kinematics else found

    def _at_own_scale(self, values: Kinematics) -> ResultArray:
        """Neighbouring rows with the same arguments share one run."""
        arguments = [values[name] for name in self._function.arguments]
        columns = np.array(np.broadcast_arrays(*arguments, values.get("mu", 0))[:-1])
        ids = self._function.ids
        if COEFFICIENT not in values:
            return _function_arrays.evaluate(ids, list(columns), self._options, self._progress)[0]
        fresh = np.append(True, (columns[:, 1:] != columns[:, :-1]).any(axis=0))
        results = _function_arrays.evaluate(
            ids, list(columns[:, fresh]), self._options, self._progress
        )
        places = {name: place for place, name in enumerate(ids)}
        rows = np.array([places[name] for name in values[COEFFICIENT]]), np.cumsum(fresh) - 1
        powers = max((result.powers for result in results), key=len)
        arrays: list[Any] = [
            np.array([np.array([part[k] for part in parts])[rows] for k in powers])
            for parts in (results, [result.error for result in results])
        ]
        for field in ("converged", "evaluations", "reason", "method", "integrator", "cause"):
            arrays.append(np.array([getattr(result, field) for result in results])[rows])
        cause = arrays.pop()
        return ResultArray(*arrays, **meaning(self.options), cause=cause)
