"""MkDocs hooks that let one Markdown text serve both the repository and the site.

They bring the files outside docs/ into the site, redirect the links to them, and set the plain-text
formulas with raised exponents.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[2]
# The page that each file becomes, by its path in the repository.
PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "CITATION.cff": "files/citation.md",
    "LICENSE": "files/licence.md",
    **{f"examples/{path.name}": f"files/{path.stem}.md" for path in ROOT.glob("examples/*.py")},
    **{f"examples/{path.name}": f"files/{path.name}.md" for path in ROOT.glob("examples/*.frm")},
}
SOURCES = {page: source for source, page in PAGES.items()}
LANGUAGES = {".py": "python", ".cff": "yaml"}
LINK = re.compile(r"(?<=\]\()(?!https?:)[\w./-]+(?=[#)])")
CODE = re.compile(r"(^```(?s:.*?)^```|`[^`\n]*`)", re.MULTILINE)
# A displayed formula is an indented equation between blank lines, perhaps within a list.
FORMULA = re.compile(r"(?<=\n\n)( {4})? {4}(\S.* = .*)(?=\n\n)")
EXPONENT = re.compile(r"\^(?:\(((?:[^()]|\([^()]*\))*)\)|(\w+|∞))")


def raised(text):
    return EXPONENT.sub(lambda power: f"<sup>{raised(power[1] or power[2])}</sup>", text)


def typeset(markdown):
    parts = CODE.split(markdown)  # prose and code in turn
    parts[::2] = [
        raised(FORMULA.sub(r'\1<span class="formula">\2</span>', prose)) for prose in parts[::2]
    ]
    return "".join(parts)


def on_files(files, config):
    for source, page in PAGES.items():
        path = ROOT / source
        text = path.read_text("utf-8")
        if path.suffix != ".md":
            text = f"# {source}\n\n```{LANGUAGES.get(path.suffix, 'text')}\n{text}```\n"
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown, page, **_):
    here = page.file.src_uri
    folder = posixpath.dirname(SOURCES.get(here, f"docs/{here}"))

    def on_site(link):
        target = posixpath.normpath(posixpath.join(folder, link[0]))
        target = PAGES.get(target, target.removeprefix("docs/"))
        return posixpath.relpath(target, posixpath.dirname(here) or ".")

    return markdown if here.startswith("files/") else typeset(LINK.sub(on_site, markdown))
