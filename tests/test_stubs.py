"""The stub of the extension names what the extension has. mypy checks the package against it."""

import ast
from pathlib import Path

from dimreg import _core


def declared(body):
    nodes = (node.target if isinstance(node, ast.AnnAssign) else node for node in body)
    return {getattr(node, "name", getattr(node, "id", "_")): node for node in nodes}


def public(names):
    return {name for name in names if not name.startswith("_")}


def test_stub_matches_the_extension():
    stub = declared(ast.parse(Path(_core.__file__).with_name("_core.pyi").read_text("utf-8")).body)
    assert public(stub) == public(vars(_core))
    for name, node in stub.items():
        if isinstance(node, ast.ClassDef):
            members, actual = declared(node.body), vars(getattr(_core, name))
            assert public(members) == public(actual), name
            assert set(members) - {"_"} <= set(actual), name
