"""Tables 3 and 4: simulated transport beside the paper's and the experiments'."""

import math
from collections.abc import Mapping

import pandas as pd

from tugcore.errors import no_samples
from tugcore.model.camera import OBSERVABLES, QUANTITIES
from tugcore.model.cargo import TEAMS, Cargo, cargo_from_dict, parameter_of
from tugcore.plotting.frames import Results, by_quantity, in_words
from tugcore.render.tables import MISSING, Display, Marked, with_error
from tugcore.targets.paper.effects import net_effect
from tugcore.targets.paper.published import (
    CONDITIONS,
    INFERRED_ROW,
    LITERAL_ROW,
    TABLE3_ROWS,
    VARIATIONS,
)
from tugcore.targets.paper.scorecard.card import Rule
from tugcore.targets.paper.settings import PrintedRows, TransportComparison

REFIT = "_refit"
_ERRORS = "Brackets hold the standard error of the last digits."
_MARKS = (
    "Bold cells differ from the paper's, and pale ones are only close, by the scorecard's rule."
)


def tidy_table3(
    simulated: Results, refitted: Results, settings: TransportComparison
) -> pd.DataFrame:
    printed = {row["condition"]: row for row in settings["printed"]}
    blocks = []
    for results, suffix in ((simulated, ""), (refitted, REFIT)):
        reference = by_quantity(results.get("wt2", simulated["wt2"]))["value"]
        for name in (name for name in TABLE3_ROWS if name in results):
            ours = by_quantity(results[name]).loc[list(QUANTITIES)]
            theirs = printed.get(name + suffix, {})
            measured = {q: value for q, (value, _) in settings["measured"].get(name, {}).items()}
            block = {
                "condition": name + suffix,
                "quantity": QUANTITIES,
                "value": ours["value"].to_numpy(),
                "stderr": ours["stderr"].to_numpy(),
                "paper_simulation": [float(theirs.get(q, "nan")) for q in QUANTITIES],
                "experiment": [measured.get(q, math.nan) for q in QUANTITIES],
                "count": ours["count"].to_numpy(),
                "net_effect": net_effect(ours["value"], reference, settings["threshold"]),
                "paper_net_effect": theirs.get("net_effect", ""),
            }
            blocks.append(pd.DataFrame(block))
    return pd.concat(blocks, ignore_index=True)


def display_table3(
    tidy: pd.DataFrame, settings: TransportComparison, is_edited: bool = False
) -> Display:
    cargos = {name: cargo_from_dict(fields) for name, fields in settings["cargos"].items()}
    rows = dict(list(tidy.groupby("condition", sort=False)))

    def ours(name: str, label: str, source: str) -> list[str]:
        cells = []
        for cell in rows[name].itertuples():
            text = with_error(cell.value, cell.stderr)
            cells.append(_judged(text, cell.value, cell.paper_simulation, settings))
        return [label, source, *cells, rows[name]["net_effect"].iloc[0]]

    blocks = []
    for name in TABLE3_ROWS:
        label = CONDITIONS.get(name) or _change(name, cargos)
        block = [ours(name, label, source="ours")]
        if name != LITERAL_ROW:
            effect = rows[name]["paper_net_effect"].iloc[0]
            block.append(["", "paper", *map(_printed, rows[name]["paper_simulation"]), effect])
        if name + REFIT in rows:
            block.append(ours(name + REFIT, label="", source="refitted"))
        if name in CONDITIONS:
            block.append(["", "experiment", *map(_printed, rows[name]["experiment"]), ""])
        blocks.append(block)
    missing = tidy["quantity"][tidy["value"].isna()].unique()
    header = [(in_words(name), team) for name in OBSERVABLES for team in TEAMS]
    return Display(
        title="Table 3",
        caption="Mean transport of lipid droplets: five conditions, and Wt II with one change to "
        f"its minus motors. Our rows use {_inputs(is_edited)}, and the refitted ones our fit of "
        f"each condition alone. {_ERRORS} {_MARKS}",
        header=[("", "condition"), ("", ""), *header, ("net effect", "plus/minus")],
        blocks=blocks,
        notes=[
            "Net effect: a direction is enhanced or impaired if its run length differs from that "
            f"of Wt II by over {settings['threshold'] * 100:g} %, or failing that its "
            "long-run velocity does.",
            "† The paper labels this row 6.0 nm/s. Its numbers fit kinesin's backward slope, "
            "6 nm/s per 6 pN, which we infer was meant. The next row takes the label literally.",
        ],
        warnings=[f"Table 3 has {no_samples(missing)}"] if len(missing) else [],
    )


def table4(
    decays: Results, settings: PrintedRows, is_edited: bool = False
) -> tuple[pd.DataFrame, Display]:
    both = {name: result["decay"].merge(result["least_squares"]) for name, result in decays.items()}
    ours = pd.concat(both, names=["condition"]).reset_index(level=0)
    paper = pd.DataFrame(settings["printed"]).astype(
        {"paper_simulation": float, "experiment": float}
    )
    ahead = ["condition", "quantity", "value", "stderr", "paper_simulation", "experiment"]
    behind = ["count", "note", "least_squares", "least_squares_stderr"]
    tidy = paper.merge(ours, on=["condition", "quantity"])[ahead + behind]

    blocks = []
    for name, rows in tidy.groupby("condition", sort=False):
        by_likelihood = []
        by_squares = []
        for row in rows.itertuples():
            text = with_error(row.value, row.stderr) + (" †" if row.note else "")
            by_likelihood.append(_judged(text, row.value, row.paper_simulation, settings))
            text = with_error(row.least_squares, row.least_squares_stderr)
            by_squares.append(_judged(text, row.least_squares, row.paper_simulation, settings))
        block = [
            [CONDITIONS[name], "ours", *by_likelihood],
            ["", "ours, least squares", *by_squares],
            ["", "paper", *map(_printed, rows["paper_simulation"])],
            ["", "experiment", *map(_printed, rows["experiment"])],
        ]
        blocks.append(block)
    header = [(f"{size} decay length (µm)", team) for size in ("short", "long") for team in TEAMS]
    flags = [f"† Flagged: {note}." for note in sorted(set(tidy["note"]) - {""})]
    return tidy, Display(
        title="Table 4",
        caption="Decay lengths of two exponentials, fitted by maximum likelihood to the run "
        f"lengths above the camera's cut-off, with {_inputs(is_edited)}. The paper does not state "
        "its method, so a second row fits the same runs by least squares on a histogram of 0.1 µm "
        f"bins, without the first, which the cut-offs deplete. {_ERRORS} {_MARKS}",
        header=[("", "condition"), ("", ""), *header],
        blocks=blocks,
        notes=[*flags, "The paper's 0.010 for Dhc6-10/+ is very likely a slip for 0.10."],
    )


def _judged(text: str, ours: float, printed: float, settings: PrintedRows) -> str:
    """A cell, marked unless it agrees with the paper's, or the paper has none."""
    if math.isnan(printed):
        return text
    rule = Rule(agrees=settings["agrees"], close=settings["close"])
    verdict = rule.judge(_printed(printed), ours).verdict
    return Marked(text, verdict) if verdict in ("differs", "close") else text


def _inputs(is_edited: bool) -> str:
    return "this config's edited inputs" if is_edited else "the published motors"


def _printed(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:#.2g}"


def _change(name: str, cargos: Mapping[str, Cargo]) -> str:
    """The label of a row that varies one parameter of Wt II."""
    parameter = VARIATIONS[name]
    label = in_words(parameter.removeprefix("minus."))
    scale = 1
    if parameter == "minus.backward_velocity":
        label = "backward velocity (nm/s)"
        scale = 1000
    before = scale * parameter_of(cargos["wt2"], parameter)
    after = scale * parameter_of(cargos[name], parameter)
    footnote = " †" if name == INFERRED_ROW else ""
    return f"{label} {before:.3g} → {after:.3g}{footnote}"
