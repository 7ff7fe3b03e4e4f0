"""Checks that each folder of cpp/src includes only those before it. Prints what does not."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# The methods share a row, so that none includes another.
ORDER = [
    "support",
    "series",
    "algebra",
    "syntax",
    "kinematics",
    "integrand",
    "tape",
    "feynman",
    "rules",
    "accuracy",
    "quadrature",
    "methods/*",
    "methods/select",
    "api",
]
FLOW_CORE = "methods/flow/core/"


def stage(path: str) -> tuple[int, str]:
    """The place of a file in ORDER, or -1, and the name of its folder or method."""
    first, *rest = path.split("/")
    name = f"{first}/{rest[0].partition('.')[0]}" if first == "methods" and rest else first
    row = "methods/*" if name not in ORDER and first == "methods" and len(rest) > 1 else name
    return ORDER.index(row) if row in ORDER else -1, name


def may_include(source: str, header: str) -> bool:
    (place, name), (its_place, its_name) = stage(source), stage(header)
    if name == its_name:
        return header.startswith(FLOW_CORE) or not source.startswith(FLOW_CORE)
    return 0 <= its_place < place


def violations(root: Path) -> Iterator[str]:
    for file in sorted(root.rglob("*.[ch]pp")):
        source = file.relative_to(root).as_posix()
        if stage(source)[0] < 0:
            yield f"{source}: its folder has no place in the order"
        for header in re.findall(r'^\s*#\s*include\s*"(.+?)"', file.read_text("utf-8"), re.M):
            if header.startswith("dimreg/"):
                continue
            if ".." in header or not may_include(source, header):
                yield f"{source}: may not include {header}"


if __name__ == "__main__":
    found = list(violations(Path(sys.argv[1])))
    sys.exit("\n".join(found) or 0)
