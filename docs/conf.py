"""How Sphinx builds the manual: make docs"""

import re
from pathlib import Path

from pygments.lexers import PythonLexer, TextLexer
from sphinx.application import Sphinx

import tugcore
from tugcore.config.layers import Layers
from tugcore.targets.explorer.assemble import explorer_page
from tugcore.targets.plans import Plans

DEFAULTS = Path(__file__).parent.parent / "config" / "config.yaml"

COLON = "\ue000"  # stands in for one while Napoleon reads
PUBLIC = [name for name in tugcore.__all__ if not name.startswith("_")]

project = "tugcore"
release = tugcore.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "tugcore"
html_show_copyright = False
html_copy_source = False
myst_heading_anchors = 3
myst_enable_extensions = ["html_image"]
smartquotes_action = "D"  # dashes only, since quotes are often code
html_show_search_summary = False  # a browser cannot fetch those from a disk
highlight_language = "none"
default_role = "literal"  # as backticks are in Markdown
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
# As plain lists. Sphinx's fields take the first of several names for a type, or repeat the text.
napoleon_use_param = False
napoleon_custom_sections = [("Warns", "notes_style"), ("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"


def as_plain_text(
    _app: Sphinx, _kind: str, _name: str, _it: object, _options: object, lines: list[str]
) -> None:
    """Docstrings are written for `help`, where * and | are no markup."""
    lines[:] = [line if ">>>" in line else _escaped(line) for line in lines]


def with_links(
    _app: Sphinx, _kind: str, _name: str, _it: object, _options: object, lines: list[str]
) -> None:
    lines[:] = [line if ">>>" in line else _linked(line.replace(COLON, ":")) for line in lines]


def with_plain_colons(
    _app: Sphinx, _kind: str, _name: str, _it: object, _options: object, lines: list[str]
) -> None:
    """Napoleon takes whatever stands before a further colon for a type."""
    section = ""
    for place, line in enumerate(lines):
        section = line if line[:1].strip() else section
        if place == 0 or (section in ("Attributes:", "Returns:") and line != section):
            entry = re.match(r" {4}[\w, ]+:", line) if section == "Attributes:" else None
            start = entry.end() if entry else 0
            lines[place] = line[:start] + line[start:].replace(":", COLON)


def _escaped(line: str) -> str:
    line = re.sub(r"(?<=: s)\.", r"\\.", line)  # seconds would begin a list that is lettered
    return re.sub(r"(?<=[\w/])\*|\|", r"\\\g<0>", line)


def _linked(line: str) -> str:
    """Each public name in backticks leads to its own entry."""
    return re.sub(rf"(?<![:`])`({'|'.join(PUBLIC)})`", r":py:obj:`~tugcore.\1`", line)


def add_explorer(app: Sphinx, _error: Exception | None) -> None:
    page = explorer_page(Plans(Layers(DEFAULTS)).explorer)
    Path(app.outdir, "explorer.html").write_text(page, encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.add_lexer("snakemake", PythonLexer)
    app.connect("autodoc-process-docstring", with_plain_colons, priority=400)  # before Napoleon
    app.connect("autodoc-process-docstring", as_plain_text, priority=400)
    app.connect("autodoc-process-docstring", with_links, priority=600)
    app.connect("build-finished", add_explorer)
