"""A family from Kira's `integralfamilies.yaml` and `kinematics.yaml`."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from . import _checks, _core
from ._core import InputError
from ._files import decode
from ._graphs import Conservation
from ._members import as_text

_FAMILIES, _KINEMATICS = "integralfamilies", "kinematics"
_LARGEST = 20_000_000  # bytes; thousands of families take a tenth of that


class Found(NamedTuple):
    name: str
    lines: list[str]
    loops: list[str]
    kinematics: dict[str, Any]
    conservation: Conservation


class _Loader(yaml.BaseLoader):  # type: ignore[misc]
    """Makes only text, lists and dicts, so a momentum `no` or a mass `010` stays as written."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            keys = [key.value for key, _ in node.value]
            twice = next(key for key in keys if keys.count(key) > 1)
            raise InputError(f"{twice!r} occurs twice, from line {node.start_mark.line + 1} on")
        return mapping


@contextmanager
def _section(folder: Path, name: str) -> Iterator[Any]:
    """What the file of this name holds under this name. Refusals in the block name the file."""
    path = folder / f"{name}.yaml"
    with open(path, "rb") as file:
        data = file.read(_LARGEST + 1)
    if len(data) > _LARGEST:
        raise InputError(f"{path} is longer than {_LARGEST} bytes")
    text = decode(data, str(path))
    try:
        try:
            document = yaml.load(text, _Loader)
        except (yaml.YAMLError, RecursionError) as error:
            raise InputError(f"it is not valid YAML: {error}") from None
        yield _field(document, name)
    except InputError as error:
        raise InputError(f"in {path}: {error}") from None


def _field(table: object, name: str) -> Any:
    if not isinstance(table, dict) or name not in table:
        raise InputError(f"{name!r} is missing")
    return table[name]


def _list(value: object, what: str) -> list[Any]:
    return [] if value in ("", "~", "null") else _checks.items(value, what, "a list")


def _pair(value: object, what: str, expected: str) -> list[Any]:
    if not isinstance(value, list) or len(value) != 2:
        _checks.refuse(what, expected, value)
    return value


def _formula(value: object, what: str) -> str:
    return as_text(_checks.text(value, what), what).strip()


def _names(value: object, what: str) -> list[str]:
    names = [_formula(name, f"a name in {what}") for name in _list(value, what)]
    if not all(_core.parse(name).name for name in names):
        _checks.refuse(what, "a list of plain names", value)
    return names


def _operand(text: str) -> str:
    return text if text.isalnum() else f"({text})"


def _product(value: object, what: str) -> str:
    momenta = (_formula(x, what) for x in _pair(value, what, "two momenta, such as [p1, p2]"))
    return ".".join(map(_operand, momenta))


def _line(entry: object, what: str, vectors: list[str]) -> str:
    """[q, m2] is q² − m2 for a momentum q, and q − m2 if q is a square or a product already."""
    if isinstance(entry, dict) and list(entry) == ["bilinear"]:
        momenta, mass2 = _pair(entry["bilinear"], what, "bilinear: [[momentum, momentum], mass²]")
        first = _product(momenta, what)
    else:
        written, mass2 = _pair(entry, what, "[momentum, mass²]")
        first = _formula(written, what)
        probe = _core.parse(f"(probe_ - ({first}))^2")
        names = _core.find_uses(probe, vectors, ["probe_"], [False], [])[1]
        uses, _ = _core.find_uses(
            probe, vectors, ["probe_", *names], [False, *[True] * len(names)], []
        )
        if uses[0] == "vector":
            first = f"{_operand(first)}^2"
    mass2 = _formula(mass2, f"the squared mass of {what}")
    return first if mass2 == "0" else f"{first} - {_operand(mass2)}"


def _rules(section: dict[str, Any]) -> dict[str, Any]:
    rules: dict[str, Any] = {}
    for number, rule in enumerate(_list(section.get("scalarproduct_rules", ""), "the rules"), 1):
        what = f"scalar product rule {number}"
        left, right = _pair(rule, what, "[[momentum, momentum], value]")
        key = _formula(left, what) if isinstance(left, str) else _product(left, what)
        if rules.setdefault(key, value := _formula(right, what)) != value:
            raise InputError(f"{key} has two rules")
    if (one := section.get("symbol_to_replace_by_one", "")) not in ("", "~", "null", []):
        rules[_names([one], "symbol_to_replace_by_one")[0]] = 1
    return rules


def _conservation(section: dict[str, Any]) -> Conservation:
    what = "momentum_conservation"
    if not (given := _list(section.get(what, ""), what)):
        return ()
    leg, value = _pair(given, what, "a momentum and its value, such as [p3, -p1-p2]")
    value = _formula(value, what)
    others = tuple(dict.fromkeys(re.findall(r"[^\W\d]\w*", value)))
    return ((_names([leg], what)[0], value, others),)


def _chosen(families: object, name: str | None) -> dict[str, Any]:
    listed = _list(families, _FAMILIES)
    names = [_checks.text(_field(family, "name"), "the name of a family") for family in listed]
    matches = [family for family, own in zip(listed, names, strict=True) if name in (None, own)]
    if len(matches) == 1:
        return dict(matches[0])
    if name is not None and matches:
        raise InputError(f"{len(matches)} families are called {name!r}")
    problem = "name one family" if name is None else f"there is no family {name!r}"
    raise InputError(f"{problem}: it has {', '.join(names[:50]) or 'none'}")


def read(folder: str | os.PathLike[str], name: str | None) -> Found:
    if not isinstance(folder, str | os.PathLike):
        _checks.refuse("folder", "a path", folder)
    places = [Path(folder), Path(folder, "config")]
    place = next((p for p in places if (p / f"{_FAMILIES}.yaml").is_file()), None)
    if place is None:
        raise InputError(f"neither {places[0]} nor {places[1]} is a folder with {_FAMILIES}.yaml")
    with _section(place, _KINEMATICS) as section:
        if not isinstance(section, dict):
            _checks.refuse(_KINEMATICS, "a table", section)
        lists = ("incoming_momenta", "outgoing_momenta")
        legs = [leg for key in lists for leg in _names(section.get(key, ""), key)]
        rules, conservation = _rules(section), _conservation(section)
    with _section(place, _FAMILIES) as families:
        family = _chosen(families, name)
        if _list(family.get("cut_propagators", ""), "cut_propagators"):
            raise InputError(
                f"{family['name']} has cut_propagators, and dimreg takes no phase-space integrals"
            )
        loops = _names(_field(family, "loop_momenta"), "loop_momenta")
        entries = enumerate(_list(_field(family, "propagators"), "propagators"), 1)
        lines = [_line(entry, f"propagator {i}", [*loops, *legs]) for i, entry in entries]
    return Found(family["name"], lines, loops, rules, conservation)
