"""The linter's check of the order of the folders, on made-up sources."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parent.parent / ".ci" / "includes.py"


@pytest.mark.skipif(not SCRIPT.exists(), reason="these sources have no .ci")
@pytest.mark.parametrize(
    ("source", "header", "allowed"),
    [
        ("tape/a.cpp", "integrand/b.hpp", True),
        ("support/a.hpp", "dimreg/series.hpp", True),
        ("methods/select.cpp", "methods/flow/one_loop/b.hpp", True),
        ("methods/flow/one_loop/a.cpp", "methods/flow/core/b.hpp", True),
        ("integrand/a.hpp", "tape/b.hpp", False),
        ("integrand/a.hpp", "integrand/../tape/b.hpp", False),
        ("methods/contour/two_loop/a.cpp", "methods/flow/core/b.hpp", False),
        ("methods/flow/one_loop/a.cpp", "methods/select.hpp", False),
        ("methods/flow/core/a.hpp", "methods/flow/two_loop/b.hpp", False),
        ("unlisted/a.cpp", "support/b.hpp", False),
    ],
)
def test_order_of_includes(tmp_path, source, header, allowed):
    (tmp_path / source).parent.mkdir(parents=True)
    (tmp_path / source).write_text(f'#include <vector>\n#include "{header}"\n', "utf-8")
    done = subprocess.run([sys.executable, SCRIPT, tmp_path], capture_output=True, text=True)
    assert done.returncode == (0 if allowed else 1)
    assert (header in done.stderr) != allowed
