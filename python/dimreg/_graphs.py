"""Routes momenta through a graph: the edges outside a spanning tree carry the loop momenta."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from . import _checks, _sympy
from ._core import InputError
from ._members import as_text

Momentum: TypeAlias = Counter[str]
"""The weight of each name. Only `update` and `subtract` keep the negative ones."""
Conservation: TypeAlias = tuple[tuple[str, str, tuple[str, ...]], ...]

_TERM = re.compile(r"([+-])(?:(\d{1,9})\*)?([^\W\d][\w']*)")


class Edge(NamedTuple):
    start: Hashable
    end: Hashable
    mass: str


class Routing(NamedTuple):
    lines: list[str]
    loops: list[str]
    conservation: Conservation
    """As in `Background`."""


def _edge(given: object, number: int) -> Edge:
    what, expected = f"edge {number}", 'two vertices and a mass, such as (1, 2, "m")'
    parts = _checks.items(given, what, expected)
    if len(parts) not in (2, 3) or not all(isinstance(vertex, Hashable) for vertex in parts[:2]):
        _checks.refuse(what, expected, given)
    return Edge(parts[0], parts[1], as_text([*parts, 0][2], f"the mass of {what}").strip())


def _leg(given: object) -> Momentum:
    written = _checks.text(_sympy.name(given), "the momentum of a leg")
    signed = re.sub(r"\s*([-+*])\s*", r"\1", written.strip().replace("−", "-"))
    signed = signed if signed.startswith(("+", "-")) else "+" + signed
    if _TERM.sub("", signed):
        _checks.refuse("the momentum of a leg", 'a name, or a sum such as "-p1-p2"', written)
    momentum: Momentum = Counter()
    for sign, factor, name in _TERM.findall(signed):
        momentum[name] += int(sign + (factor or "1"))
    return momentum


def _text(momentum: Momentum, order: Iterable[str]) -> str:
    weights = [(momentum[name], name) for name in order if momentum[name]]
    terms = (
        f"{'-' if n < 0 else '+'}{'' if abs(n) == 1 else f'{abs(n)}*'}{name}" for n, name in weights
    )
    return "".join(terms).removeprefix("+") or "0"


def _conserve(momenta: list[Momentum]) -> Conservation:
    """Replaces the last leg by minus the others, if they do not add up to zero already."""
    others: Momentum = Counter()
    for momentum in momenta[:-1]:
        others.subtract(momentum)
    if not momenta or others == momenta[-1]:
        return ()
    (name, weight), *more = momenta[-1].items()
    if more or abs(weight) != 1 or name in others or not any(others.values()):
        raise InputError(
            "the momenta of the legs do not add up to zero: all come in, and either the last has "
            'a name of its own or it is minus the sum of the others, as in {"p": 1, "-p": 2}'
        )
    momenta[-1] = others
    value = Counter({other: weight * n for other, n in others.items()})
    return ((name, _text(value, others), tuple(others)),)


def _chords(edges: Sequence[Edge]) -> list[int]:
    """The earliest edges without which the graph is a tree."""
    part = {vertex: {vertex} for edge in edges for vertex in edge[:2]}
    chords = []
    for index, (start, end, _) in reversed(list(enumerate(edges))):
        small, large = sorted((part[start], part[end]), key=len)
        if small is large:
            chords.append(index)
        else:
            large |= small
            part.update(dict.fromkeys(small, large))
    if apart := [vertex for vertex in part if vertex not in part[edges[0].start]]:
        raise InputError(f"no edges lead from vertex {edges[0].start!r} to vertex {apart[0]!r}")
    if not chords:
        raise InputError("the graph has no loop")
    return chords[::-1]


def _loop_names(count: int, given: list[str] | None, taken: set[str]) -> list[str]:
    choices = [list("kqlr"[:count]), [f"k{i}" for i in range(1, count + 1)]]
    for names in choices if given is None else [given]:
        if len(set(names)) == len(names) == count and not taken.intersection(names):
            return names
    raise InputError(
        f"the graph has {count} loop{'s' * (count > 1)}, so loops must be as many different names, "
        "which no leg, mass or entry of the kinematics has"
    )


def _flows(
    edges: Sequence[Edge], known: dict[int, Momentum], inflow: Mapping[Hashable, Momentum]
) -> list[Momentum]:
    """What comes into a leaf of the tree goes on through its one edge."""
    tree: defaultdict[Hashable, set[int]] = defaultdict(set)
    for index, (start, end, _) in enumerate(edges):
        if index in known:
            inflow[start].subtract(known[index])
            inflow[end].update(known[index])
        else:
            tree[start].add(index)
            tree[end].add(index)
    leaves = [vertex for vertex, indices in tree.items() if len(indices) == 1]
    for leaf in leaves:  # it grows
        for index in tree[leaf]:
            start, end, _ = edges[index]
            other, sign = (end, 1) if leaf == start else (start, -1)
            known[index] = Counter({name: sign * n for name, n in inflow[leaf].items()})
            inflow[other].update(inflow[leaf])
            tree[other].remove(index)
            if len(tree[other]) == 1:
                leaves.append(other)
    return [known[index] for index in range(len(edges))]


def _squared(text: str) -> str:
    return f"{text}^2" if text.isalnum() else f"({text})^2"


def routed(
    edges: Any, legs: Any, loops: list[str] | None, taken: Iterable[str], sign: str
) -> Routing:
    """`taken` are names that a loop momentum cannot have. `sign` stands before a squared mass."""
    given = _checks.items(edges, "edges", 'a list, such as [(1, 2, "m"), (2, 1, 0)]')
    graph = [_edge(edge, number) for number, edge in enumerate(given, 1)]
    if not graph:
        raise InputError("the graph has no edges")
    if not isinstance(legs, Mapping):
        _checks.refuse("legs", 'a dict from momenta to vertices, such as {"p1": 1, "p2": 2}', legs)
    momenta = [_leg(leg) for leg in legs]
    externals = list(dict.fromkeys(name for momentum in momenta for name in momentum))
    conservation = _conserve(momenta)
    inflow: dict[Hashable, Momentum] = {vertex: Counter() for edge in graph for vertex in edge[:2]}
    for (leg, vertex), momentum in zip(legs.items(), momenta, strict=True):
        if not isinstance(vertex, Hashable) or vertex not in inflow:
            raise InputError(f"the leg {leg} comes in at {vertex!r}, which is no vertex of an edge")
        inflow[vertex].update(momentum)

    chords = _chords(graph)
    in_masses = re.findall(r"\w+", " ".join(edge.mass for edge in graph))
    names = _loop_names(len(chords), loops, {*taken, *externals, *in_masses})
    known = {index: Counter([name]) for index, name in zip(chords, names, strict=True)}
    lines = []
    for edge, flow in zip(graph, _flows(graph, known, inflow), strict=True):
        square = _squared(_text(flow, [*names, *externals]))
        lines.append(square if edge.mass == "0" else f"{square} {sign} {_squared(edge.mass)}")
    return Routing(lines, names, conservation)
