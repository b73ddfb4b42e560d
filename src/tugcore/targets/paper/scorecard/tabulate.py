"""The scorecard as people read it."""

import math
from typing import Any

import pandas as pd

from tugcore.render.tables import Display, rounded
from tugcore.targets.paper.published import INFERRED_ROW
from tugcore.targets.paper.scorecard.card import (
    EFFECTS,
    FITS,
    LITERAL,
    MEMBERS,
    PROGRAM,
    TABLE2,
    TABLE3,
    TABLE4,
    VERDICTS,
    Rule,
)
from tugcore.wording import Conclusion, percent

_NEARLY_ALL = 0.9


def headline(card: pd.DataFrame, rule: Rule) -> Conclusion:
    def tally(verdicts: pd.Series) -> str:
        agree = (verdicts == "agrees").sum()
        close = (verdicts == "close").sum()
        return (
            f"{agree} of {len(verdicts)} within {rule.agrees * 100:g} %, "
            f"{agree + close} within {rule.close * 100:g} %"
        )

    def holding(rows: pd.DataFrame) -> str:
        return f"{(rows['verdict'] == 'agrees').sum()} of {len(rows)}"

    names = (TABLE3, LITERAL, EFFECTS, TABLE4, FITS, TABLE2, MEMBERS, PROGRAM)
    part = {name: card[card["artefact"] == name] for name in names}
    in_the_text = card[~card["artefact"].isin(names)]
    other_rows = part[TABLE3][~part[TABLE3]["claim"].str.startswith(INFERRED_ROW)]
    read_literally = pd.concat([other_rows, part[LITERAL]])
    counts = card["verdict"].value_counts().reindex(VERDICTS, fill_value=0)
    missing = f", {counts['missing']} are missing" if counts["missing"] else ""
    finding = (
        f"Of {len(card)} checks against the paper, {counts['agrees']} agree, {counts['close']} are "
        f"close{missing} and {counts['differs']} differ. "
        f"Table 3, simulated cells: {tally(part[TABLE3]['verdict'])}."
    )
    lines = [
        "Table 3 with the backward-velocity row read literally: "
        f"{tally(read_literally['verdict'])}.",
        "Table 3 with the motors moved inside their printed rounding: "
        f"{tally(part[TABLE3]['within_rounding'])}.",
        f"Table 3, net effects: {holding(part[EFFECTS])} agree.",
        f"Table 4, decay lengths: {tally(part[TABLE4]['verdict'])}.",
        f"Claims in the text and captions: {holding(in_the_text)} agree.",
    ]
    lines.append(f"The authors' own program: {holding(part[PROGRAM])} numbers agree.")
    if len(part[TABLE2]):
        lines += [_about_table2(part[TABLE2]), _about_members(part[MEMBERS])]
    if len(part[FITS]):
        lines.append(
            f"Fits from scratch: {holding(part[FITS])} are nearer to the data than the paper's."
        )
    return Conclusion(finding, lines)


def _about_table2(rows: pd.DataFrame) -> str:
    off = rows["deviation"].abs()
    return (
        f"Table 2: {(rows['verdict'] == 'agrees').sum()} of {len(rows)} printed values lie inside "
        f"our intervals. Half of our medians are within {percent(off.median())} of them, and all "
        f"within {percent(off.max())}."
    )


def _about_members(rows: pd.DataFrame) -> str:
    shares = rows["share_of_members"]
    return (
        f"Of the paper's {len(rows)} conclusions, {(shares > 0.5).sum()} hold for most members of "
        f"those ensembles, and {(shares >= _NEARLY_ALL).sum()} for {percent(_NEARLY_ALL)} or more."
    )


def display_scorecard(card: pd.DataFrame, rule: Rule) -> Display:
    by_verdict = [card[card["verdict"] == verdict] for verdict in reversed(VERDICTS)]
    headings = ("artefact", "claim", "paper", "ours", "deviation", "verdict")
    header = [("", heading) for heading in headings]
    finding, details = headline(card, rule)
    return Display(
        title="Scorecard",
        caption=f"{rule} A value of Table 2 agrees if it lies inside our interval. Of the members "
        "of its ensembles, ours is what most say. What does not agree comes first. The last two "
        "columns repeat Table 3 after fitting each row with its motors kept inside the rounding "
        "of Table 2.",
        header=[*header, ("within rounding", "ours"), ("within rounding", "verdict")],
        blocks=[[_cells(row) for row in rows.itertuples()] for rows in by_verdict if len(rows)],
        highlights=[finding],
        details=list(details),
    )


def front_page(card: pd.DataFrame, rule: Rule, marks: list[str]) -> str:
    """The first page of Snakemake's report, in reStructuredText."""
    finding, details = headline(card, rule)
    lines = "\n".join(f"- {line}" for line in (*marks, finding, *details))
    return (
        "**Scorecard.** How well this run agrees with Müller, Klumpp and Lipowsky, PNAS 105:4609 "
        f"(2008):\n\n{lines}\n\n{rule}\n\nEvery number is in scorecard.html_, and plotted in "
        "scorecard.png_.\n"
    )


def _cells(row: Any) -> list[str]:
    return [
        row.artefact,
        row.claim,
        row.paper,
        _ours(row),
        "" if math.isnan(row.deviation) else f"{row.deviation * 100:+.1f} %",
        row.verdict,
        rounded(row.ours_within_rounding) if row.within_rounding else "",
        row.within_rounding,
    ]


def _ours(row: Any) -> str:
    if not math.isnan(row.low):
        return f"{rounded(float(row.ours))} ({rounded(row.low)}–{rounded(row.high)})"
    if not math.isnan(row.share_of_members):
        return f"{row.ours}; {percent(row.share_of_members)} as the paper"
    return str(row.ours)
