"""The scorecard: each of the paper's numbers and claims beside ours, under one rule."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from tugcore.plotting.frames import Results, by_quantity
from tugcore.targets.paper.published import CONDITIONS, INFERRED_ROW, LITERAL_ROW
from tugcore.targets.paper.scorecard.findings import Finding
from tugcore.targets.paper.scorecard.members import DIRECTION, EFFECT, STATE

VERDICTS = ("agrees", "close", "differs", "missing")
# The parts of the card, besides the claims in the text.
TABLE3 = "Table 3"
LITERAL = "Literal row"
EFFECTS = "Net effect"
TABLE4 = "Table 4"
FITS = "Fits"
TABLE2 = "Table 2"
MEMBERS = "Members"
PROGRAM = "Authors' program"
_CONCLUSIONS = {(STATE, "wt2"): "(-0+)", (DIRECTION, "wt2"): "plus", (DIRECTION, "wt3"): "minus"}

Row = dict[str, Any]


class Judgement(NamedTuple):
    verdict: str
    deviation: float = math.nan  # relative, if a number was judged against a number


@dataclass(frozen=True)
class Rule:
    """A number is judged by its relative deviation. A word must match, and a bound must hold."""

    agrees: float
    close: float

    def judge(self, paper: str, ours: float | str) -> Judgement:
        if isinstance(ours, str):
            if "missing" in ours:
                return Judgement("missing")
            return Judgement("agrees" if ours == paper else "differs")
        if math.isnan(ours):
            return Judgement("missing")
        bound = re.fullmatch(r"(?P<side>[<>]) (?P<limit>.+)", paper)
        if bound:
            limit = float(bound["limit"])
            holds = ours < limit if bound["side"] == "<" else ours > limit
            return Judgement("agrees" if holds else "differs")
        deviation = ours / float(paper) - 1
        if abs(deviation) <= self.agrees:
            return Judgement("agrees", deviation)
        return Judgement("close" if abs(deviation) <= self.close else "differs", deviation)

    def __str__(self) -> str:
        return (
            f"A number agrees within {self.agrees * 100:g} % of the paper's, is close within "
            f"{self.close * 100:g} %, and otherwise differs. A word must match, and a "
            "bound must hold."
        )


class _Claim(NamedTuple):
    artefact: str
    text: str
    paper: str
    found: Finding
    within_rounding: float | None = None  # ours, with the motors moved inside their rounding
    interval: tuple[float, float] | None = None  # ours; the paper's value need only lie inside
    share: float = math.nan  # of an ensemble's members that say as the paper does


def build_scorecard(
    *,
    table2: pd.DataFrame,
    table3: pd.DataFrame,
    table4: pd.DataFrame,
    fits: pd.DataFrame,
    rounding: Results,
    members: Mapping[tuple[str, str], pd.Series],
    stated: Sequence[Mapping[str, str]],
    findings: Mapping[str, Finding],
    rule: Rule,
) -> pd.DataFrame:
    """A row for each claim. `stated` has those of the text, and `findings` ours by their id."""
    claims = [
        _Claim(each["artefact"], each["claim"], each["paper"], findings[each["id"]])
        for each in stated
    ]
    claims += _of_table3(table3, rounding)
    claims += [_of_cell(TABLE4, cell) for cell in table4.itertuples()]
    claims += _of_fits(fits)
    claims += _of_table2(table2)
    claims += _of_members(members, table3)
    return pd.DataFrame([_judged(claim, rule) for claim in claims])


def _of_table3(table3: pd.DataFrame, rounding: Results) -> Iterator[_Claim]:
    printed = table3[table3["paper_simulation"].notna()]
    for cell in printed.itertuples():
        moved = by_quantity(rounding[cell.condition]).at[cell.quantity, "value"]
        yield _of_cell(TABLE3, cell)._replace(within_rounding=moved)

    theirs = printed["paper_simulation"][printed["condition"] == INFERRED_ROW].to_numpy()
    literal = table3[table3["condition"] == LITERAL_ROW].assign(paper_simulation=theirs)
    for cell in literal.itertuples():
        yield _of_cell(LITERAL, cell)

    changed = printed[printed["condition"] != "wt2"].drop_duplicates("condition")
    for row in changed.itertuples():
        text = f"{row.condition}: effect on plus/minus motion"
        yield _Claim(EFFECTS, text, row.paper_net_effect, Finding(row.net_effect))


def _of_table2(table2: pd.DataFrame) -> Iterator[_Claim]:
    for row in table2.dropna(subset="ours").itertuples():
        yield _Claim(
            TABLE2,
            text=f"{row.condition}: {row.team}.{row.parameter} lies inside our interval",
            paper=f"{row.published:#.2g}",
            found=Finding(row.ours),
            interval=(row.ours_low, row.ours_high),
        )


def _of_members(
    members: Mapping[tuple[str, str], pd.Series], table3: pd.DataFrame
) -> Iterator[_Claim]:
    """Ours is what most of the members say."""
    conclusions = dict(_CONCLUSIONS)
    for row in table3.dropna(subset="paper_net_effect").itertuples():
        if row.condition != "wt2":
            conclusions[EFFECT, row.condition] = row.paper_net_effect
    for (kind, condition), paper in conclusions.items():
        if (said := members.get((kind, condition))) is not None:
            found = Finding(said.mode()[0], samples=len(said))
            yield _Claim(
                MEMBERS, f"{condition}: {kind}", paper, found, share=(said == paper).mean()
            )


def _of_cell(artefact: str, cell: Any) -> _Claim:
    return _Claim(
        artefact,
        text=f"{cell.condition}: {cell.quantity}",
        paper=f"{cell.paper_simulation:#.2g}",
        found=Finding(cell.value, cell.stderr, cell.count),
    )


def _of_fits(fits: pd.DataFrame) -> Iterator[_Claim]:
    for fit in fits[fits["paper_distance"].notna() & fits["fit"].isin(CONDITIONS)].itertuples():
        yield _Claim(
            FITS,
            text=f"{fit.fit}: our fit's distance is below the paper's",
            paper=f"< {fit.paper_distance:.3g}",
            found=Finding(fit.distance, fit.distance_stderr),
        )


def _judged(claim: _Claim, rule: Rule) -> Row:
    value = claim.found.value
    judgement = rule.judge(claim.paper, value)
    low, high = claim.interval or (math.nan, math.nan)
    if claim.interval:
        is_inside = low <= float(claim.paper) <= high
        judgement = judgement._replace(verdict="agrees" if is_inside else "differs")
    ours = value if isinstance(value, str) else f"{value:.4g}"
    moved = claim.within_rounding
    return {
        "artefact": claim.artefact,
        "claim": claim.text,
        "paper": claim.paper,
        "ours": "" if ours == "nan" else ours,
        "verdict": judgement.verdict,
        "deviation": judgement.deviation,
        "stderr": claim.found.stderr,
        "count": claim.found.samples,
        "within_rounding": "" if moved is None else rule.judge(claim.paper, moved).verdict,
        "ours_within_rounding": math.nan if moved is None else moved,
        "low": low,
        "high": high,
        "share_of_members": claim.share,
    }
