"""A list of lines, whose integrals are named by their powers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from . import _checks, _core, _graphs
from ._arguments import OPTIONS, Kinematics, Settings, make_kinematics
from ._core import InputError
from ._members import Background, FamilyIntegrand, as_text, metric_named, with_text_keys
from ._progress import Progress
from .api import _run

_INDEX = "index{}_"  # no name of FORM or Mathematica ends so, and a line should have none


def _is_indices(value: Any) -> bool:
    """Whether it is the indices of one integral. Text among them, as in "1+eps", needs a tuple."""
    if not (isinstance(value, list | tuple) or _checks.rank(value) == 1):
        return False
    numbers = [_checks.as_number(item) is not None for item in value]
    return any(numbers) and (all(numbers) or isinstance(value, tuple))


class Family:
    """The lines D₁, D₂, … of a family. `family[a, b, …]` is the integrand 1/(D₁^a D₂^b …).

    Args:
        lines: The denominators as text, such as `"(k+p)^2 - m^2"`, with those that only serve as
            numerators.
        loops: The names of the loop momenta. The default is `["k"]`.
        kinematics: Entries that hold wherever a call gives no other.
        metric: "euclidean" or "minkowski". Without it, each call has its own option.
        name: What the family is called in text, as in `"2*box[1,1,0,1] - box[1,1,1,1]"`.

    Examples:
        >>> bubble = Family(["k^2 + 1", "(k+p)^2 + 1"], kinematics={"p.p": 3})
        >>> round(bubble.integrate([(1, 1), (2, 0)])[2, 0][-1].real, 6)
        1.0
    """

    # Indexing takes all indices at once, so it must not pass for a sequence.
    __iter__ = None

    def __init__(
        self,
        lines: Iterable[Any],
        *,
        loops: Sequence[str] | None = None,
        kinematics: Kinematics | None = None,
        metric: str | None = None,
        name: str = "family",
    ) -> None:
        given = _checks.items(lines, "lines", 'a list, such as ["k^2", "(k+p)^2 - m^2"]')
        if not given:
            raise InputError("a family needs at least one line")
        self.lines = tuple(as_text(line, f"line {i}") for i, line in enumerate(given, 1))
        """The denominators, as text."""
        self.name = _checks.text(name, "name")
        """The name of the family in text."""
        try:
            is_free = _core.canonical_key(f"{name}(a, b)") == f"{name}(2)"
        except InputError:
            is_free = False
        if not is_free or name == "FAD":
            _checks.refuse("name", "a plain name that no built-in function has", name)
        names: Any = ["k"] if loops is None else OPTIONS["loops"].check(loops, "loops")
        entries = with_text_keys(kinematics)
        make_kinematics(entries)
        self._background = Background(
            tuple(names), None if metric is None else metric_named(metric), entries
        )

    @classmethod
    def from_graph(
        cls,
        edges: Iterable[Sequence[Any]],
        legs: Mapping[str, Any] | None = None,
        *,
        numerators: Iterable[Any] = (),
        loops: Sequence[str] | None = None,
        kinematics: Kinematics | None = None,
        metric: str | None = None,
        name: str = "family",
    ) -> Family:
        """The family of a graph, with one line for each edge, in their order.

        The loop momenta run through the earliest edges that can take them, from the first vertex
        to the second. `lines` shows the routing. The other arguments are those of `Family`.

        Args:
            edges: For each edge two vertices and its mass, not squared, as in `(1, 2, "m")`.
                A massless edge may leave it out.
            legs: The vertex at which each external momentum comes in, as in `{"p1": 1, "p2": 2}`.
                Unless they add up to zero as they are written, as `"p"` and `"-p"` do, the last
                is minus the sum of the others.
            numerators: Further lines, which follow those of the edges.
            loops: The names of the loop momenta. The default is k, q, l and r, or k1, k2, … if
                those do not suffice or are taken.
            metric: The lines are k² + m² by default, and k² − m² with "minkowski".
        """
        sign = "-" if metric is not None and metric_named(metric) == "minkowski" else "+"
        names: Any = None if loops is None else OPTIONS["loops"].check(loops, "loops")
        taken = re.findall(r"\w+", " ".join(with_text_keys(kinematics)))
        routing = _graphs.routed(edges, {} if legs is None else legs, names, taken, sign)
        lines = [*routing.lines, *_checks.items(numerators, "numerators", "a list of lines")]
        family = cls(lines, loops=routing.loops, kinematics=kinematics, metric=metric, name=name)
        family._background = replace(
            family._background, conservation=routing.conservation, is_euclidean=metric is None
        )
        return family

    @classmethod
    def from_kira(cls, folder: str | os.PathLike[str], name: str | None = None) -> Family:
        """A family of Kira's `integralfamilies.yaml`, with the rules of its `kinematics.yaml`.

        The metric is Minkowski's. The `symbol_to_replace_by_one` is 1 unless a call gives it.

        Args:
            folder: It holds the two files, itself or in its subfolder `config`.
            name: That of the family. It may be left out if there is only one.
        """
        from . import _kira

        found = _kira.read(folder, name)
        family = cls(
            found.lines,
            loops=found.loops,
            kinematics=found.kinematics,
            metric="minkowski",
            name=found.name,
        )
        family._background = replace(family._background, conservation=found.conservation)
        return family

    @property
    def loops(self) -> list[str]:
        """The names of the loop momenta."""
        return list(self._background.loops)

    @property
    def metric(self) -> str | None:
        """The metric, if the family was given one."""
        return self._background.metric

    @property
    def kinematics(self) -> dict[str, Any]:
        """The family's entries, and the definition of its name, for `prepare` and scans."""
        return self._applied(None, {})[0]

    def _applied(self, kinematics: object, settings: Settings) -> tuple[dict[str, Any], Settings]:
        indices = [_INDEX.format(i) for i in range(1, len(self.lines) + 1)]
        powers = (f"({line})^(-{n})" for line, n in zip(self.lines, indices, strict=True))
        definition = {f"{self.name}({', '.join(indices)})": " * ".join(powers)}
        own = self._background.kinematics | definition
        return replace(self._background, kinematics=own).applied(kinematics, settings)

    def __getitem__(self, indices: Any) -> FamilyIntegrand:
        given = (
            list(indices)
            if isinstance(indices, list | tuple) or _checks.rank(indices)
            else [indices]
        )
        if len(given) != len(self.lines):
            raise InputError(
                f"{self.name} has {len(self.lines)} lines, so it takes as many indices, "
                f"not {len(given)}"
            )
        powers = [as_text(index, "an index") for index in given]
        factors = [f"({x})^(-({n}))" for x, n in zip(self.lines, powers, strict=True) if n != "0"]
        return FamilyIntegrand((" * ".join(factors) or "1",), self._background)

    def integrate(
        self,
        what: Any,
        kinematics: Kinematics | None = None,
        *,
        method: str = "auto",
        progress: Progress = None,
        executor: Any = None,
        scheduler: str | None = None,
        **settings: Unpack[Settings],
    ) -> Any:
        """`dimreg.integrate`, with the family's loops, metric and kinematics.

        Args:
            what: A list of index tuples, or one such tuple. Or else one integrand, or a list or a
                dict of them, in which the family's name may occur with indices.
            kinematics: They add to the family's own, and replace those that they repeat.

        Returns:
            For a list of index tuples, a dict from each tuple to its `Result`. Otherwise what
            `dimreg.integrate` returns.
        """
        from ._sharing import sharer

        entries, own = self._applied(kinematics, settings)
        integrands = self._integrands(what)
        if executor is None and scheduler is None:
            return _run(integrands, entries, method, progress, own)
        with sharer(executor, scheduler) as share:
            return _run(integrands, entries, method, progress, own, share)

    def _integrands(self, what: Any) -> Any:
        def one(item: Any) -> Any:
            return str(self[item]) if _is_indices(item) else item

        if isinstance(what, Mapping):
            return {key: one(item) for key, item in what.items()}
        if _checks.rank(what):
            what = what.tolist()
        if _is_indices(what) or isinstance(what, str) or not isinstance(what, Iterable):
            return one(what)
        items = [item.tolist() if _checks.rank(item) else item for item in what]
        if all(map(_is_indices, items)):
            return {tuple(item): one(item) for item in items}
        return list(map(one, items))

    def __repr__(self) -> str:
        metric = f", metric={self.metric!r}" if self.metric else ""
        return f"dimreg.Family({list(self.lines)}, loops={self.loops}{metric}, name={self.name!r})"
