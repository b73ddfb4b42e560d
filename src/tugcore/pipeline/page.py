"""results/index.html: every figure and table that exists, on one offline page."""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

from tugcore.cache.files import write_if_changed
from tugcore.errors import as_warning
from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job_files import Artefact

PAGE = "index.html"
ROUGH = "Rough: a quick run, with large errors and unfinished fits. Do not quote its numbers."
STYLE = (
    "body{font:15px/1.4 sans-serif;margin:2em;color:#222}p{max-width:55em}"
    "table{border-collapse:collapse}th,td{padding:.2em .7em;text-align:left}"
    "thead{border-bottom:2px solid #222}tbody{border-bottom:1px solid #bbb}"
    ".differs,.mark{background:#f6d3bd}.close{background:#fbf0c4}.mark{padding:.4em .7em}"
)
_PAGE_STYLE = (
    "body{max-width:70em;margin:2em auto;padding:0 1em}img{max-width:100%;max-height:44em}"
    "h2{border-bottom:2px solid #222;margin-top:2em}article{margin:2.5em 0;overflow-x:auto}"
    "table{font-size:13px}a{margin-right:.7em}"
)
_OUT_OF_DATE = "Out of date: the latest run's config, source or cache differs. Make it again."
_LONG_TABLE = 70  # rows, past which a table starts folded


def write_page(state: Freshness) -> None:
    jobs = state.jobs
    shown = [artefact for artefact in jobs.artefacts.values() if _files_of(state, artefact)]
    shown = [artefact for artefact in shown if artefact.section in jobs.sections]
    links = []
    body = []
    for folder, heading in jobs.sections.items():
        articles = [artefact for artefact in shown if artefact.section == folder]
        if articles:
            links.append(f'<a href="#{folder}">{escape(heading)}</a>')
            body.append(f'<h2 id="{folder}">{escape(heading)}</h2>')
        for artefact in articles:
            body += _article(state, artefact)

    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width"><title>tugcore results</title>',
        f"<style>{STYLE}{_PAGE_STYLE}</style><h1>tugcore results</h1>",
    ]
    if any(state.record(artefact.name).get("rough") for artefact in shown):
        lines.append('<p class="mark">Some or all of these results are rough, and marked so.</p>')
    lines.append(f"<nav>{' '.join(links)}</nav>" if links else "<p>Nothing has been made yet.</p>")
    write_if_changed(jobs.results / PAGE, "\n".join([*lines, *body]) + "\n")


def _files_of(state: Freshness, artefact: Artefact) -> list[Path]:
    """Those that exist, but for working files."""
    paths = [Path(path) for path in artefact.outputs if not path.startswith(".")]
    return [path for path in paths if (state.jobs.results / path).exists()]


def _article(state: Freshness, artefact: Artefact) -> Iterator[str]:
    record = state.record(artefact.name)
    yield "<article>"
    if artefact.title:
        yield f"<h3>{escape(artefact.title)}</h3>"
    if not state.is_current(artefact.name):
        yield f'<p class="mark">{_OUT_OF_DATE}</p>'
    if record.get("rough"):
        yield f'<p class="mark">{ROUGH}</p>'
    said = [*record.get("highlights", []), *map(as_warning, record.get("warnings", []))]
    if said:
        yield f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in said)}</ul>"

    paths = _files_of(state, artefact)
    links = [f'<a href="{quote(str(path))}">{escape(path.name)}</a>' for path in paths]
    yield f"<p>{_caption(artefact)}</p><p>{' '.join(links)}</p>"
    for path in paths:
        if path.suffix == ".png":
            yield f'<img src="{quote(str(path))}" alt="{escape(artefact.title or artefact.name)}">'
        elif path.suffix == ".html" and path.with_suffix(".md") in paths:  # a table
            yield _table(state.jobs.results / path)
    yield "</article>"


def _caption(artefact: Artefact) -> str:
    """Its script's docstring, which may have **bold** and *italic* words."""
    text = escape(" ".join(artefact.caption.split()))
    text = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text)
    return re.sub(r"\*(.+?)\*", r"<i>\1</i>", text)


def _table(path: Path) -> str:
    text = path.read_text(encoding="utf-8", errors="replace")
    table = text.partition("</ul>")[2]  # past its own heading and highlights
    if table.count("<tr>") > _LONG_TABLE:
        return f"<details><summary>The whole table</summary>{table}</details>"
    return table
