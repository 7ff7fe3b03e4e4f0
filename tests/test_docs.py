"""Runs every Python and shell snippet of the README and docs/, and checks what the pages refer to.

The snippets of a page run in order, in one namespace and one empty directory. A `text` block right
after a snippet is a part of its output. `<!-- not run: why -->` on the line before one exempts
it; that is for benchmarks and for what the packaging tests run.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import dimreg

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^(?P<exempt><!-- not run: .+? -->\n+)?```(?P<language>\w*)\n(?P<code>(?s:.*?))^```\n"
    r"(?:\n```text\n(?P<output>(?s:.*?))^```\n)?",
    re.MULTILINE,
)
ROW = re.compile(r"eps\^(\S+) +(.+?) +\+- \S+")
# .ci/run has installed the project, and is running the tests.
PRELUDE = f"""set -euo pipefail
python() {{ {shlex.quote(sys.executable)} "$@"; }}
dimreg() {{ python -m dimreg "$@"; }}
pip() {{ :; }}
pytest() {{ :; }}
"""


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run_shell(code):
    path = os.pathsep.join([str(Path(dimreg.__file__).parent.parent), *sys.path])
    done = subprocess.run(
        ["bash", "-c", PRELUDE + code],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, f"{code}\n{done.stderr}"
    return done.stdout


def rows(text):
    return {k: complex(z.replace(" ", "").replace("i", "j")) for k, z in ROW.findall(text)}


def assert_shows(output, expected):
    """Coefficients may differ in their last digits, and in their errors."""
    found = rows(output)
    assert {k: found.get(k) for k in rows(expected)} == pytest.approx(rows(expected), abs=1e-7)
    for line in expected.splitlines():
        assert ROW.match(line) or line in output


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_snippets(page, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text("utf-8")):
        language, code = block["language"], block["code"]
        if block["exempt"]:
            continue
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            output = capsys.readouterr().out
        elif language in ("sh", "bash"):
            output = run_shell(code)
        else:
            assert language in ("", "text", "toml", "yaml", "json", "csv", "cpp", "cmake")
            # A file that later snippets read names itself in a comment on its first line.
            if name := re.match(r"# ([\w-]+\.\w+)\n", code):
                Path(name[1]).write_text(code, "utf-8")
            continue
        assert_shows(output, block["output"] or "")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=name_of)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for path, anchor in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^::: dimreg\.(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8"), re.M)
    with_module = {*listed, *vars(dimreg.functions), "__version__"}
    assert set(dimreg.__all__) <= with_module


def test_the_citation_has_the_version_of_the_source():
    version = re.search(r"dimreg VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))[1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
