"""A table as people read it, in Markdown, LaTeX and HTML. Cells are plain text, never markup."""

import html
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Self

import pandas as pd

from tugcore.cache.files import as_text, write_text
from tugcore.errors import as_warning
from tugcore.pipeline.page import STYLE, TABLE_BEGINS, conclusion_of
from tugcore.render.latex import latex_text
from tugcore.reports import as_html
from tugcore.wording import Conclusion

MISSING = "–"
_TWO_DIGITS_BELOW = 3  # an error that begins with 1 or 2 gets a second digit
_COLUMNS_A_PAGE = 13
_MOST_DIGITS = 4  # of a value with its error


class Marked(str):
    """A cell that stands out. Its `kind` is "differs", "close" or "holds"."""

    kind: str

    def __new__(cls, text: str, kind: str) -> Self:
        marked = super().__new__(cls, text)
        marked.kind = kind
        return marked


@dataclass(frozen=True, kw_only=True)
class Display:
    """A table as people read it.

    Attributes:
        header: a (group, heading) pair for each column.
        blocks: lists of rows, with a rule between them.
        notes: below the table.
        highlights, warnings: above the caption, on the results page, and at a run's close.
        details: the counts, tests and assumptions behind the highlights. The close has none.
        mark: a warning above all else.
    """

    title: str
    caption: str
    header: list[tuple[str, str]]
    blocks: list[list[list[str]]]
    notes: list[str] = field(default_factory=list)
    highlights: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    mark: str = ""

    @property
    def conclusion(self) -> Conclusion:
        return conclusion_of(vars(self))

    def reworded(self, change: Callable[[str], str]) -> "Display":
        def cell(text: str) -> str:
            return Marked(change(text), text.kind) if isinstance(text, Marked) else change(text)

        return replace(
            self,
            header=[(change(group), change(heading)) for group, heading in self.header],
            blocks=[[list(map(cell, row)) for row in block] for block in self.blocks],
            highlights=list(map(change, self.highlights)),
            details=list(map(change, self.details)),
            warnings=list(map(change, self.warnings)),
        )


def write_table(paths: Iterable[Path], tidy: pd.DataFrame, display: Display | None = None) -> None:
    """Write each of the paths that ends in .csv, .md, .tex or .html."""
    renderers = {".md": _markdown, ".tex": _latex, ".html": _html}
    for path in paths:
        if path.suffix == ".csv":
            text = _as_data(tidy).to_csv(index=False, float_format="%.12g", lineterminator="\n")
            write_text(path, text)
        elif display and path.suffix in renderers:
            write_text(path, renderers[path.suffix](display))


def rounded(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return MISSING
    return f"{value:#.{digits}g}".rstrip(".")


def with_error(value: float, stderr: float) -> str:
    """At most four digits, and in brackets the standard error of the last ones."""
    if not (math.isfinite(value) and stderr > 0 and value):
        return rounded(value)
    to_show_the_error = -math.floor(math.log10(stderr / _TWO_DIGITS_BELOW))
    at_most = _MOST_DIGITS - 1 - math.floor(math.log10(abs(value)))
    decimals = max(0, min(to_show_the_error, at_most))
    return f"{value:.{decimals}f}({max(round(stderr * 10**decimals), 1)})"


def _as_data(table: pd.DataFrame) -> pd.DataFrame:
    return table.apply(
        lambda column: column if column.dtype.kind in "fiub" else column.map(as_text)
    )


def _markdown(display: Display) -> str:
    def text(cell: str) -> str:
        plain = re.sub(r"([\\`*_|<>\[\]$&])", r"\\\1", " ".join(cell.split()))
        return f"**{plain}**" if _is_bold(cell) else plain

    headings = [", ".join(filter(None, pair)) for pair in display.header]
    rows = [headings, ["---"] * len(headings), *(row for block in display.blocks for row in block)]
    table = "\n".join(f"| {' | '.join(map(text, row))} |" for row in rows)
    listed = "\n".join(f"- {text(line)}" for line in display.conclusion.details)
    parts = [
        f"# {text(display.title)}",
        f"**{text(display.mark)}**" if display.mark else "",
        text(display.conclusion.finding),
        listed,
        text(display.caption),
        table,
        *map(text, display.notes),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _is_bold(cell: str) -> bool:
    return isinstance(cell, Marked) and cell.kind != "close" and bool(cell)


def _groups(display: Display) -> list[tuple[str, int]]:
    """Each group of columns with its width; none if no column is in a group."""
    names = [group for group, _ in display.header]
    groups = [(name, len(list(run))) for name, run in groupby(names)]
    return groups if any(name for name, _ in groups) else []


def _latex(display: Display) -> str:
    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    def cell(text: str) -> str:
        return rf"\textbf{{{latex_text(text)}}}" if _is_bold(text) else latex_text(text)

    caption = latex_text(display.caption)
    if display.mark:
        caption = rf"\textbf{{{latex_text(display.mark)}}} {caption}"
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table*}",
        rf"\caption{{{caption}}}",
        r"\centering\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * len(display.header)}}}",
        r"\toprule",
    ]
    spans = [rf"\multicolumn{{{n}}}{{c}}{{{latex_text(name)}}}" for name, n in _groups(display)]
    if spans:
        lines.append(line(spans))
    lines.append(line(latex_text(heading) for _, heading in display.header))
    for block in display.blocks:
        lines.append(r"\midrule")
        lines += [line(map(cell, row)) for row in block]
    lines += [r"\bottomrule", r"\end{tabular}}"]
    for note in (*map(as_warning, display.warnings), *display.notes):
        lines.append(rf"\par\smallskip{{\footnotesize\raggedright {latex_text(note)}\par}}")
    return "\n".join([*lines, r"\end{table*}", ""])


def _html(display: Display) -> str:
    def cell(text: str) -> str:
        kind = text.kind if isinstance(text, Marked) else text
        marked = f' class="{kind}"' if kind in ("differs", "close", "holds") else ""
        return f"<td{marked}>{html.escape(text)}</td>"

    title = html.escape(display.title)
    wide = " wide" if len(display.header) > _COLUMNS_A_PAGE else ""
    mark = f'<p class="mark">{html.escape(display.mark)}</p>' if display.mark else ""
    spans = "".join(f'<th colspan="{n}">{html.escape(name)}</th>' for name, n in _groups(display))
    headings = "".join(f"<th>{html.escape(heading)}</th>" for _, heading in display.header)
    lines = [
        f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>',
        f"<h1>{title}</h1>{mark}",
        as_html(display.conclusion),
        TABLE_BEGINS,
        f"<p>{html.escape(display.caption)}</p>",
        f'<div class="scrolls{wide}" tabindex="0"><table aria-label="{title}">',
        f"<thead><tr>{spans}</tr><tr>{headings}</tr></thead>",
    ]
    for block in display.blocks:
        lines += ["<tbody>", *(f"<tr>{''.join(map(cell, row))}</tr>" for row in block), "</tbody>"]
    lines += ["</table></div>", *(f"<p>{html.escape(note)}</p>" for note in display.notes)]
    return "\n".join(lines) + "\n"
