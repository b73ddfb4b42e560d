"""results/index.html: every figure and table that exists, on one offline page."""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

from tugcore.cache.files import write_if_changed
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
    jobs, sections, top = state.jobs, {}, []
    for folder, heading in jobs.sections.items():
        present = [
            artefact
            for artefact in jobs.artefacts.values()
            if artefact.section == folder
            and any((jobs.results / p).exists() for p in artefact.outputs)
        ]
        if present:
            sections[folder] = [f'<h2 id="{folder}">{escape(heading)}</h2>']
            sections[folder] += (line for a in present for line in _article(state, a))
        if any(state.record(artefact.name).get("rough") for artefact in present):
            top = ['<p class="mark">Some or all of these results are rough, and marked so.</p>']
    links = " ".join(f'<a href="#{name}">{escape(jobs.sections[name])}</a>' for name in sections)
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width"><title>tugcore results</title>',
        f"<style>{STYLE}{_PAGE_STYLE}</style><h1>tugcore results</h1>",
        *top,
        f"<nav>{links}</nav>" if links else "<p>Nothing has been made yet.</p>",
        *(line for section in sections.values() for line in section),
    ]
    write_if_changed(jobs.results / PAGE, "\n".join(lines) + "\n")


def _article(state: Freshness, artefact: Artefact) -> Iterator[str]:
    results, record = state.jobs.results, state.record(artefact.name)
    paths = [Path(p) for p in artefact.outputs if (results / p).exists() and p[0] != "."]
    yield "<article>"
    if title := artefact.description["settings"].get("title"):
        yield f"<h3>{escape(title)}</h3>"
    if not state.is_current(artefact.name):
        yield f'<p class="mark">{_OUT_OF_DATE}</p>'
    if record.get("rough"):
        yield f'<p class="mark">{ROUGH}</p>'
    if highlights := record.get("highlights"):
        yield f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in highlights)}</ul>"
    caption = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", escape(" ".join(artefact.caption.split())))
    caption = re.sub(r"\*(.+?)\*", r"<i>\1</i>", caption)
    links = (f'<a href="{quote(str(path))}">{escape(path.name)}</a>' for path in paths)
    yield f"<p>{caption}</p><p>{' '.join(links)}</p>"
    for path in paths:
        if path.suffix == ".png":
            yield f'<img src="{quote(str(path))}" alt="{escape(title or artefact.name)}">'
        elif path.suffix == ".html":
            text = (results / path).read_text(encoding="utf-8", errors="replace")
            table = text.partition("</ul>")[2]  # past its own heading and highlights
            folded = f"<details><summary>The whole table</summary>{table}</details>"
            yield folded if table.count("<tr>") > _LONG_TABLE else table
    yield "</article>"
