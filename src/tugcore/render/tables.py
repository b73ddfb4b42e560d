"""A table as people read it, in Markdown, LaTeX and HTML. Cells are plain text, never markup."""

import html
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import pandas as pd

from tugcore.cache.files import write_text
from tugcore.pipeline.page import STYLE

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
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξοπρςστυφχψωϵϑϕ",
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "varepsilon",
            "zeta",
            "eta",
            "theta",
            "iota",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "mathit{o}",
            "pi",
            "rho",
            "varsigma",
            "sigma",
            "tau",
            "upsilon",
            "varphi",
            "chi",
            "psi",
            "omega",
            "epsilon",
            "vartheta",
            "phi",
        ],
        strict=True,
    )
)
_LATEX |= {letter: f"$\\{name}$" for letter, name in _GREEK.items()}
_LATEX |= {
    letter: f"$\\{_GREEK[letter.lower()].removeprefix('var').title()}$" for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
}
_LATEX |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
_LATEX |= {"−": "$-$", "≤": r"$\leq$", "≥": r"$\geq$", "≈": r"$\approx$", "′": "$'$"}
_SET_BY_LATEX = "ßøØæÆœŒłŁ°×·²³—‘’“”"
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


@dataclass(frozen=True)
class Layout:
    """`header` has a (group, heading) pair for each column. A rule separates the `blocks`."""

    title: str
    caption: str
    header: list[tuple[str, str]]
    blocks: list[list[list[str]]]
    notes: list[str] = field(default_factory=list)
    highlights: list[str] = field(default_factory=list)  # a list above the caption, on pages
    mark: str = ""  # a warning above all else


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
        layout.mark and f"**{text(layout.mark)}**",
        listed,
        text(layout.caption),
        table,
        *map(text, layout.notes),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _groups(layout: Layout) -> list[tuple[str, int]]:
    groups = [(name, len(list(run))) for name, run in groupby(g for g, _ in layout.header)]
    return groups if any(name for name, _ in groups) else []


def _latex_letter(char: str) -> str:
    """What plain pdflatex cannot set, such as Cyrillic, is written as its code point."""
    base, *accents = list(unicodedata.normalize("NFKD", char))
    if char in _LATEX or char in _SET_BY_LATEX or char.isascii():
        return _LATEX.get(char, char)
    if base.isascii() and len(accents) == 1 and accents[0] in _ACCENTS and char < "\u0180":
        return char
    if base in _LATEX or base.isascii():
        return "".join(
            _latex_letter(part) for part in (base, *accents) if not unicodedata.combining(part)
        )
    return f"(U+{ord(char):04X})"


def _latex(layout: Layout) -> str:
    def text(cell: str) -> str:
        return "".join(map(_latex_letter, " ".join(unicodedata.normalize("NFC", cell).split())))

    def line(cells: Iterable[str]) -> str:
        return " & ".join(cells) + r" \\"

    mark = layout.mark and rf"\textbf{{{text(layout.mark)}}} "
    spans = [rf"\multicolumn{{{n}}}{{c}}{{{text(name)}}}" for name, n in _groups(layout)]
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table*}",
        rf"\caption{{{mark}{text(layout.caption)}}}",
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
        f'<!doctype html><meta charset="utf-8"><title>{title}</title><style>{STYLE}</style>',
        f"<h1>{title}</h1>" + (layout.mark and f'<p class="mark">{html.escape(layout.mark)}</p>'),
        f"<ul>{''.join(f'<li>{html.escape(line)}</li>' for line in layout.highlights)}</ul>",
        f"<p>{html.escape(layout.caption)}</p>",
        f"<table><thead><tr>{spans}</tr><tr>{headings}</tr></thead>",
    ]
    for block in layout.blocks:
        lines += ["<tbody>", *(f"<tr>{''.join(map(cell, row))}</tr>" for row in block), "</tbody>"]
    lines += ["</table>", *(f"<p>{html.escape(note)}</p>" for note in layout.notes)]
    return "\n".join(lines) + "\n"
