"""results/index.html: every figure and table that exists, on one offline page."""

import csv
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from html import escape
from itertools import islice
from pathlib import Path
from textwrap import shorten
from typing import Any
from urllib.parse import quote

from tugcore.cache.files import write_if_changed
from tugcore.errors import as_warning
from tugcore.pipeline.freshness import Freshness
from tugcore.pipeline.job import PLOTTED
from tugcore.pipeline.job_files import Artefact
from tugcore.reports import as_html
from tugcore.wording import Conclusion

PAGE = "index.html"
CHANGES = "changes.csv"
TABLE_BEGINS = "<!-- table -->"  # in its own file, past its heading and conclusion
ROUGH = "Rough: a quick run, with large errors and unfinished fits. Do not quote its numbers."
# The shadow at the right edge says that more follows. The white patch covers it at the end.
_SIDEWAYS = (
    "overflow-x:auto;background:linear-gradient(white,white) right/2em 100% no-repeat local,"
    "linear-gradient(to left,#999,white) right/1em 100% no-repeat"
)
STYLE = (
    "body{font:15px/1.4 sans-serif;margin:2em;color:#222}p,li{max-width:55em}"
    "table{border-collapse:collapse}th,td{padding:.2em .5em;text-align:left}"
    "tbody{border-bottom:1px solid #bbb}"
    # A table has its whole height. Its headings stay in sight, unless it has to scroll sideways.
    f".wide{{{_SIDEWAYS}}}@media(max-width:78em){{.scrolls{{{_SIDEWAYS}}}}}"
    "thead{position:sticky;top:0;background:white;box-shadow:0 2px #222}"
    ".differs,.mark{background:#f6d3bd}.close{background:#fbf0c4}.mark{padding:.4em .7em}"
    ".holds{background:#d5ebf7}.differs,.holds,.finding{font-weight:bold}"
)
_PAGE_STYLE = (
    "body{max-width:80em;margin:2em auto;padding:0 1em}img{display:block;max-width:100%}"
    "h2{border-bottom:2px solid #222;margin-top:1.5em}article{margin:2.5em 0}"
    "figure{margin:1.5em 0}figcaption{max-width:55em;font-size:14px}"
    "table{font-size:12px}a{margin-right:.7em;overflow-wrap:anywhere}"
)
_OUT_OF_DATE = "Out of date: the latest run's config, source or cache differs. Make it again."
_PIXELS_AN_INCH = 150
_PNG_WIDTH = slice(16, 20)  # the bytes that hold it
_LONG_TABLE = 70  # rows, past which a table starts folded
_CHANGES_IN_SIGHT = 12  # rows
_MOST_CHANGES = 5000
_LONGEST_CELL = 80  # letters


def write_page(state: Freshness) -> None:
    jobs = state.jobs
    shown = [artefact for artefact in jobs.artefacts.values() if _files_of(state, artefact)]
    for artefact in shown:
        jobs.write_captions(artefact, state.record(artefact.name).get("captions", {}))
    shown = [artefact for artefact in shown if artefact.section in jobs.sections]
    by_heading = {
        (folder, heading): own
        for folder, heading in jobs.sections.items()
        if (own := [artefact for artefact in shown if artefact.section == folder])
    }
    contents = []
    body = []
    for (folder, heading), articles in by_heading.items():
        names = " ".join(map(_link_to, articles))
        contents.append(f'<li><a href="#{folder}"><b>{escape(heading)}</b></a> {names}</li>')
        body.append(f'<h2 id="{folder}">{escape(heading)}</h2>')
        body += [line for artefact in articles for line in _article(state, artefact)]
    lines = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width"><title>tugcore results</title>',
        f"<style>{STYLE}{_PAGE_STYLE}</style><h1>tugcore results</h1>",
    ]
    if any(state.record(artefact.name).get("rough") for artefact in shown):
        lines.append('<p class="mark">Some or all of these results are rough, and marked so.</p>')
    credits = dict.fromkeys(jobs.credits.get(artefact.section) for artefact in shown)
    lines += [f"<p>{escape(text)}</p>" for text in credits if text]
    lines += _conclusions(state, [each for own in by_heading.values() for each in own])
    lines += _changes(jobs.results / CHANGES)
    if contents:
        lines.append(f"<nav><h2>Contents</h2><ul>{''.join(contents)}</ul></nav>")
    else:
        lines.append("<p>Nothing has been made yet.</p>")
    write_if_changed(jobs.results / PAGE, "\n".join([*lines, *body]) + "\n")


def conclusion_of(record: Mapping[str, Any]) -> Conclusion:
    """From the highlights, details and warnings of an artefact or of one table."""
    finding = " ".join(line.rstrip(".") + "." for line in record.get("highlights", []))
    warnings = map(as_warning, record.get("warnings", []))
    return Conclusion(finding, [*warnings, *record.get("details", [])])


def marks_of(record: Mapping[str, Any]) -> list[str]:
    """What must stay with an artefact wherever it is shown, from its description."""
    return [ROUGH] * bool(record.get("rough")) + edits_of(record)


def edits_of(record: Mapping[str, Any]) -> list[str]:
    edits = [f"{name} ({how})" for name, how in record.get("edits", {}).items()]
    return [f"Not the paper's inputs: {'; '.join(edits)}."] if edits else []


def _changes(path: Path) -> list[str]:
    """The largest are in sight, and the rest folded."""
    rows = []
    with (
        suppress(OSError, csv.Error),
        path.open(encoding="utf-8", errors="replace", newline="") as file,
    ):
        rows = list(islice(csv.reader(file), _MOST_CHANGES + 2))
    if len(rows) < 2:
        return []

    def table(part: list[list[str]]) -> str:
        head = "".join(f"<th>{escape(name.replace('_', ' '))}</th>" for name in rows[0])
        body = "".join(f"<tr>{''.join(map(_change_cell, row))}</tr>" for row in part)
        return (
            '<div class="scrolls" tabindex="0"><table aria-label="Changes">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )

    rest = rows[_CHANGES_IN_SIGHT + 1 : _MOST_CHANGES + 1]
    more = f"The next {len(rest)}" if len(rows) > _MOST_CHANGES + 1 else f"The other {len(rest)}"
    return [
        '<h2 id="changes">What the latest rerun changed</h2>',
        "<p>Its causes come first, and then the results that moved beyond their errors, from the "
        f'largest change down. <a href="{CHANGES}">{CHANGES}</a></p>',
        table(rows[1 : _CHANGES_IN_SIGHT + 1]),
        f"<details><summary>{more}</summary>{table(rest)}</details>" if rest else "",
    ]


def _change_cell(text: str) -> str:
    if re.fullmatch(r"-?\d+\.\d+(e[+-]\d+)?", text):
        text = f"{float(text):.5g}"
    return f"<td>{escape(shorten(text, _LONGEST_CELL, placeholder='…'))}</td>"


def _conclusions(state: Freshness, shown: list[Artefact]) -> list[str]:
    """Those about the paper as a whole, and about whatever the user named."""
    items = []
    for artefact in shown:
        record = state.record(artefact.name)
        is_the_users = artefact.title and not artefact.is_the_papers
        is_wanted = artefact.section in state.jobs.credits or is_the_users
        if is_wanted and record.get("highlights"):
            said = conclusion_of(record).finding
            heed = [] if state.is_current(artefact.name) else ["Out of date."]
            heed += edits_of(record)
            heed += map(as_warning, record.get("warnings", []))
            marked = "".join(f'<br><span class="close">{escape(line)}</span>' for line in heed)
            items.append(f"<li>{_link_to(artefact)}{escape(said)}{marked}</li>")
    return [f'<h2 id="conclusions">Conclusions</h2><ul>{"".join(items)}</ul>'] if items else []


def _link_to(artefact: Artefact) -> str:
    return f'<a href="#of_{quote(artefact.name)}">{escape(artefact.name)}</a>'


def _files_of(state: Freshness, artefact: Artefact) -> list[Path]:
    """Those that exist, but for working files."""
    paths = [Path(path) for path in artefact.outputs if not path.startswith(".")]
    return [path for path in paths if (state.jobs.results / path).exists()]


def _article(state: Freshness, artefact: Artefact) -> Iterator[str]:
    record = state.record(artefact.name)
    yield f'<article id="of_{escape(artefact.name)}">'
    if artefact.title:
        yield f"<h3>{escape(artefact.title)}</h3>"
    if not state.is_current(artefact.name):
        yield f'<p class="mark">{_OUT_OF_DATE}</p>'
    yield from (f'<p class="mark">{escape(mark)}</p>' for mark in marks_of(record))

    paths = _files_of(state, artefact)
    figures = [path for path in paths if path.suffix == ".png"]
    captions = record.get("captions", {})
    if not figures or captions:
        yield f"<p>{_formatted(artefact.caption)}</p>"
    yield as_html(conclusion_of(record))
    for path in paths:
        if path in figures:
            caption = _formatted(captions.get(path.stem, artefact.caption))
            picture = _picture(state, artefact, path)
            yield f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"
        elif path.suffix == ".html" and path.with_suffix(".md") in paths:  # a table
            yield _table(state.jobs.results / path)
    links = [f'<a href="{quote(str(path))}">{escape(_name_of(path))}</a>' for path in paths]
    yield f"<p>{' '.join(links)}</p></article>"


def _name_of(path: Path) -> str:
    return f"{PLOTTED}/{path.name}" if path.parts[0] == PLOTTED else path.name


def _picture(state: Freshness, artefact: Artefact, path: Path) -> str:
    """At one scale for all, at which a figure as wide as a journal's page fills the column."""
    with (state.jobs.results / path).open("rb") as file:
        pixels = int.from_bytes(file.read(_PNG_WIDTH.stop)[_PNG_WIDTH])
    dpi = state.record(artefact.name).get("style", {}).get("dpi", _PIXELS_AN_INCH)
    width = round(pixels / dpi * _PIXELS_AN_INCH)
    address = quote(str(path))
    image = f'<img src="{address}" width="{width}" alt="{escape(artefact.title or artefact.name)}">'
    return f'<a href="{address}" title="Open at full size">{image}</a>'


def _formatted(caption: str) -> str:
    """It may have **bold** and *italic* words."""
    text = escape(" ".join(caption.split()))
    text = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", text)
    return re.sub(r"\*(.+?)\*", r"<i>\1</i>", text)


def _table(path: Path) -> str:
    text = path.read_text(encoding="utf-8", errors="replace")
    title = "<h4>" + text.partition("<h1>")[2].partition("</h1>")[0] + "</h4>"
    table = text.partition(TABLE_BEGINS if TABLE_BEGINS in text else "</ul>")[2]  # or as of old
    if table.count("<tr>") > _LONG_TABLE:
        return f"{title}<details><summary>The whole table</summary>{table}</details>"
    return title + table
