"""A table as people read it, in Markdown, LaTeX and HTML. Cells are plain text, never markup."""

import html
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import pandas as pd

from tugcore.cache.files import write_text

MISSING = "–"
_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": "{*}",
    **{char: f"${char}$" for char in "<>|"},
    "µ": r"$\mu$",
    "±": r"$\pm$",
    "→": r"$\rightarrow$",
    "†": r"\dag{}",
    "–": "--",
}
_STYLE = (
    "body{font:15px/1.4 sans-serif;margin:2em;color:#222}p{max-width:55em}"
    "table{border-collapse:collapse}th,td{padding:.2em .7em;text-align:left}"
    "thead{border-bottom:2px solid #222}tbody{border-bottom:1px solid #bbb}"
    ".differs{background:#f6d3bd}.close{background:#fbf0c4}"
)


@dataclass(frozen=True)
class Layout:
    """`header` has a (group, heading) pair for each column. A rule separates the `blocks`."""

    title: str
    caption: str
    header: list[tuple[str, str]]
    blocks: list[list[list[str]]]
    notes: list[str] = field(default_factory=list)
    highlights: list[str] = field(default_factory=list)  # a list above the caption, on pages


def write_table(paths: Iterable[Path], tidy: pd.DataFrame, layout: Layout | None = None) -> None:
    """Write each of the paths that ends in .csv, .md, .tex or .html."""
    renderers = {".md": _markdown, ".tex": _latex, ".html": _html}
    for path in paths:
        if path.suffix == ".csv":
            text = tidy.map(_as_data).to_csv(index=False, float_format="%.12g", lineterminator="\n")
            write_text(path, text)
        elif layout and path.suffix in renderers:
            write_text(path, renderers[path.suffix](layout))


def rounded(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return MISSING
    return f"{value:#.{digits}g}".rstrip(".")


def with_error(value: float, stderr: float) -> str:
    """At most four digits, and in brackets the standard error of the last, rounded up."""
    if not (math.isfinite(value) and stderr > 0 and value):
        return rounded(value)
    decimals = max(0, min(-math.floor(math.log10(stderr)), 3 - math.floor(math.log10(abs(value)))))
    return f"{value:.{decimals}f}({math.ceil(stderr * 10**decimals)})"


def _as_data(cell: object) -> object:
    """Keep a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        return cell if re.fullmatch(r"-[\d.]+(e[+-]\d+)?", cell) else f"'{cell}"
    return cell


def _markdown(layout: Layout) -> str:
    def text(cell: str) -> str:
        return re.sub(r"([\\`*_|<>\[\]$&])", r"\\\1", " ".join(cell.split()))

    headings = [", ".join(filter(None, pair)) for pair in layout.header]
    rows = [headings, ["---"] * len(headings), *(row for block in layout.blocks for row in block)]
    table = "\n".join(f"| {' | '.join(map(text, row))} |" for row in rows)
    listed = "\n".join(f"- {text(line)}" for line in layout.highlights)
    parts = [
        f"# {text(layout.title)}",
        listed,
        text(layout.caption),
        table,
        *map(text, layout.notes),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _groups(layout: Layout) -> list[tuple[str, int]]:
    groups = [(name, len(list(run))) for name, run in groupby(g for g, _ in layout.header)]
    return groups if any(name for name, _ in groups) else []


def _latex(layout: Layout) -> str:
    def text(cell: str) -> str:
        return "".join(_LATEX.get(char, char) for char in " ".join(cell.split()))

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    spans = [rf"\multicolumn{{{n}}}{{c}}{{{text(name)}}}" for name, n in _groups(layout)]
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table*}",
        rf"\caption{{{text(layout.caption)}}}",
        r"\centering\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * len(layout.header)}}}",
        r"\toprule",
        *([line(spans)] if spans else []),
        line(text(heading) for _, heading in layout.header),
    ]
    for block in layout.blocks:
        lines += [r"\midrule", *(line(map(text, row)) for row in block)]
    lines += [r"\bottomrule", r"\end{tabular}}"]
    lines += [
        rf"\par\smallskip{{\footnotesize\raggedright {text(note)}\par}}" for note in layout.notes
    ]
    return "\n".join([*lines, r"\end{table*}", ""])


def _html(layout: Layout) -> str:
    def cell(text: str) -> str:
        marked = f' class="{text}"' if text in ("differs", "close") else ""
        return f"<td{marked}>{html.escape(text)}</td>"

    title = html.escape(layout.title)
    spans = "".join(f'<th colspan="{n}">{html.escape(name)}</th>' for name, n in _groups(layout))
    headings = "".join(f"<th>{html.escape(heading)}</th>" for _, heading in layout.header)
    lines = [
        f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>',
        f"<h1>{title}</h1>",
        f"<ul>{''.join(f'<li>{html.escape(line)}</li>' for line in layout.highlights)}</ul>",
        f"<p>{html.escape(layout.caption)}</p>",
        f"<table><thead><tr>{spans}</tr><tr>{headings}</tr></thead>",
    ]
    for block in layout.blocks:
        lines += ["<tbody>", *(f"<tr>{''.join(map(cell, row))}</tr>" for row in block), "</tbody>"]
    lines += ["</table>", *(f"<p>{html.escape(note)}</p>" for note in layout.notes)]
    return "\n".join(lines) + "\n"
