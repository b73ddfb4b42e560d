"""The scorecard: each of the paper's numbers and claims beside ours, under one rule."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from tugcore.render.frames import Results, by_quantity
from tugcore.render.tables import Layout, rounded
from tugcore.targets.paper.published import CONDITIONS, INFERRED_ROW, LITERAL_ROW
from tugcore.targets.paper.scorecard.findings import Finding

VERDICTS = ("agrees", "close", "differs", "missing")
TABLE3, LITERAL, EFFECTS, FITS = "Table 3", "Literal row", "Net effect", "Fits"
Row = dict[str, Any]


@dataclass(frozen=True)
class Rule:
    """A number is judged by its relative deviation. A word must match, and a bound must hold."""

    agrees: float
    close: float

    def judge(self, paper: str, ours: float | str) -> tuple[str, float]:
        """The verdict, and the relative deviation if there is one."""
        if isinstance(ours, str):
            return (
                "missing" if "missing" in ours else "agrees" if ours == paper else "differs",
                math.nan,
            )
        if math.isnan(ours):
            return "missing", math.nan
        if bound := re.fullmatch(r"([<>]) (.+)", paper):
            holds = ours < float(bound[2]) if bound[1] == "<" else ours > float(bound[2])
            return "agrees" if holds else "differs", math.nan
        deviation = ours / float(paper) - 1
        size = abs(deviation)
        return (
            "agrees" if size <= self.agrees else "close" if size <= self.close else "differs",
            deviation,
        )

    def __str__(self) -> str:
        return (
            f"A number agrees within {self.agrees * 100:g} % of the paper's, is close within "
            f"{self.close * 100:g} %, and otherwise differs. A word must match, and a "
            "bound must hold."
        )


def build_scorecard(
    table3: pd.DataFrame,
    table4: pd.DataFrame,
    rounding: Results,
    fits: pd.DataFrame,
    claims: Sequence[Mapping[str, str]],
    findings: Mapping[str, Finding],
    rule: Rule,
) -> pd.DataFrame:
    def row(artefact: str, claim: str, paper: str, found: Finding) -> Row:
        verdict, deviation = rule.judge(paper, found.value)
        ours = found.value if isinstance(found.value, str) else f"{found.value:.4g}"
        return {
            "artefact": artefact,
            "claim": claim,
            "paper": paper,
            "ours": "" if ours == "nan" else ours,
            "verdict": verdict,
            "deviation": deviation,
            "stderr": found.stderr,
            "count": found.samples,
            "within_rounding": "",
            "ours_within_rounding": math.nan,
        }

    def cell(artefact: str, entry: Any) -> Row:
        found = Finding(entry.value, entry.stderr, entry.count)
        return row(
            artefact,
            f"{entry.condition}: {entry.quantity}",
            f"{entry.paper_simulation:#.2g}",
            found,
        )

    rows = [row(c["artefact"], c["claim"], c["paper"], findings[c["id"]]) for c in claims]
    printed = table3[table3["paper_simulation"].notna()]
    for entry in printed.itertuples():
        moved = by_quantity(rounding[entry.condition]).at[entry.quantity, "value"]
        verdict = rule.judge(str(entry.paper_simulation), moved)[0]
        rows.append(
            cell(TABLE3, entry) | {"within_rounding": verdict, "ours_within_rounding": moved}
        )
    theirs = printed["paper_simulation"][printed["condition"] == INFERRED_ROW].to_numpy()
    literal = table3[table3["condition"] == LITERAL_ROW].assign(paper_simulation=theirs)
    rows += [cell(LITERAL, entry) for entry in literal.itertuples()]
    for entry in printed[printed["condition"] != "wt2"].drop_duplicates("condition").itertuples():
        claim = f"{entry.condition}: effect on plus/minus motion"
        rows.append(row(EFFECTS, claim, entry.paper_net_effect, Finding(entry.net_effect)))
    rows += [cell("Table 4", entry) for entry in table4.itertuples()]
    for fit in fits[fits["paper_distance"].notna() & fits["fit"].isin(CONDITIONS)].itertuples():
        found = Finding(fit.distance, fit.distance_stderr)
        rows.append(
            row(
                FITS,
                f"{fit.fit}: our fit's distance is below the paper's",
                f"< {fit.paper_distance:.3g}",
                found,
            )
        )
    return pd.DataFrame(rows)


def headline(card: pd.DataFrame, rule: Rule) -> list[str]:
    def tally(verdicts: pd.Series) -> str:
        agree, close = (int((verdicts == verdict).sum()) for verdict in VERDICTS[:2])
        return (
            f"{agree} of {len(verdicts)} within {rule.agrees * 100:g} %, "
            f"{agree + close} within {rule.close * 100:g} %"
        )

    def holding(rows: pd.DataFrame) -> str:
        return f"{(rows['verdict'] == 'agrees').sum()} of {len(rows)}"

    part = {
        name: card[card["artefact"] == name] for name in (TABLE3, LITERAL, EFFECTS, "Table 4", FITS)
    }
    others = part[TABLE3][~part[TABLE3]["claim"].str.startswith(INFERRED_ROW)]
    literal = pd.concat([others, part[LITERAL]])
    fits = f"Fits from scratch: {holding(part[FITS])} are nearer to the data than the paper's."
    return [
        f"Table 3, simulated cells: {tally(part[TABLE3]['verdict'])}.",
        f"With the backward-velocity row read literally: {tally(literal['verdict'])}.",
        "With the motors moved inside their printed rounding: "
        f"{tally(part[TABLE3]['within_rounding'])}.",
        f"Table 3, net effects: {holding(part[EFFECTS])} agree.",
        f"Table 4, decay lengths: {tally(part['Table 4']['verdict'])}.",
        f"Claims in the text and captions: {holding(card[~card['artefact'].isin(part)])} agree.",
        *([fits] if len(part[FITS]) else []),
    ]


def layout_scorecard(card: pd.DataFrame, rule: Rule) -> Layout:
    def cells(rows: pd.DataFrame) -> list[list[str]]:
        return [
            [
                *(row.artefact, row.claim, row.paper, row.ours),
                "" if math.isnan(row.deviation) else f"{row.deviation * 100:+.1f} %",
                row.verdict,
                row.within_rounding and rounded(row.ours_within_rounding),
                row.within_rounding,
            ]
            for row in rows.itertuples()
        ]

    headings = ("artefact", "claim", "paper", "ours", "deviation", "verdict")
    return Layout(
        "Scorecard",
        f"{rule} What does not agree comes first. The last two columns repeat Table 3 "
        "after fitting "
        "each row with its motors kept inside the rounding of Table 2.",
        [*(("", h) for h in headings), ("within rounding", "ours"), ("within rounding", "verdict")],
        [
            cells(rows)
            for verdict in reversed(VERDICTS)
            if len(rows := card[card["verdict"] == verdict])
        ],
        highlights=headline(card, rule),
    )


def front_page(card: pd.DataFrame, rule: Rule) -> str:
    """The first page of Snakemake's report, in reStructuredText."""
    lines = "\n".join(f"- {line}" for line in headline(card, rule))
    return (
        "**Scorecard.** How well this run agrees with Müller, Klumpp and Lipowsky, PNAS 105:4609 "
        f"(2008):\n\n{lines}\n\n{rule}\n\nEvery number is in scorecard.html_, and plotted in "
        "scorecard.png_.\n"
    )
