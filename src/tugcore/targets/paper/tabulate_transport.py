"""Tables 3 and 4: simulated transport beside the paper's and the experiments'."""

import math
from collections.abc import Mapping

import pandas as pd

from tugcore.model.camera import OBSERVABLES, QUANTITIES
from tugcore.model.cargo import TEAMS, Cargo, cargo_from_dict, parameter_of
from tugcore.render.frames import Results, by_quantity, in_words
from tugcore.render.tables import MISSING, Layout, with_error
from tugcore.targets.paper.published import (
    CONDITIONS,
    INFERRED_ROW,
    LITERAL_ROW,
    TABLE3_ROWS,
    VARIATIONS,
)
from tugcore.targets.paper.settings import Printed, Table3

REFIT = "_refit"
_ERRORS = "Brackets hold the standard error of the last digit."


def net_effect(values: pd.Series, reference: pd.Series, threshold: float) -> str:
    """For each direction: the change of its run length from Wt II if that passes the threshold,
    or else the change of its long-run velocity."""
    effects = []
    for team in TEAMS:
        changes = [
            values[q] / reference[q] - 1
            for q in (f"run_length_{team}", f"long_run_velocity_{team}")
        ]
        change = next((change for change in changes if not abs(change) <= threshold), 0.0)
        words = "unchanged" if change == 0 else "enhanced" if change > 0 else "impaired"
        effects.append("missing" if math.isnan(change) else words)
    return "/".join(effects)


def tidy_table3(simulated: Results, refitted: Results, settings: Table3) -> pd.DataFrame:
    measured, threshold = settings["measured"], settings["threshold"]
    paper = {row["condition"]: row for row in settings["printed"]}
    blocks = []
    for results, suffix in ((simulated, ""), (refitted, REFIT)):
        for name in (name for name in TABLE3_ROWS if name in results):
            ours = by_quantity(results[name]).loc[list(QUANTITIES)]
            reference = by_quantity(results.get("wt2", simulated["wt2"]))["value"]
            theirs = paper.get(name + suffix, {})
            block = {
                "condition": name + suffix,
                "quantity": QUANTITIES,
                "value": ours["value"].to_numpy(),
                "stderr": ours["stderr"].to_numpy(),
                "paper_simulation": [float(theirs.get(q, "nan")) for q in QUANTITIES],
                "experiment": [measured.get(name, {}).get(q, (math.nan,))[0] for q in QUANTITIES],
                "count": ours["count"].to_numpy(),
                "net_effect": net_effect(ours["value"], reference, threshold),
                "paper_net_effect": theirs.get("net_effect", ""),
            }
            blocks.append(pd.DataFrame(block))
    return pd.concat(blocks, ignore_index=True)


def layout_table3(tidy: pd.DataFrame, settings: Table3) -> Layout:
    cargos = {name: cargo_from_dict(fields) for name, fields in settings["cargos"].items()}
    rows = dict(list(tidy.groupby("condition", sort=False)))

    def ours(name: str, label: str, source: str) -> list[str]:
        cells = map(with_error, rows[name]["value"], rows[name]["stderr"])
        return [label, source, *cells, rows[name]["net_effect"].iloc[0]]

    blocks = []
    for name in TABLE3_ROWS:
        block = [ours(name, CONDITIONS.get(name) or _change(name, cargos), "ours")]
        if name != LITERAL_ROW:
            effect = rows[name]["paper_net_effect"].iloc[0]
            block.append(["", "paper", *map(_printed, rows[name]["paper_simulation"]), effect])
        if name + REFIT in rows:
            block.append(ours(name + REFIT, "", "refitted"))
        if name in CONDITIONS:
            block.append(["", "experiment", *map(_printed, rows[name]["experiment"]), ""])
        blocks.append(block)
    header = [(in_words(name), team) for name in OBSERVABLES for team in TEAMS]
    return Layout(
        "Table 3",
        "Mean transport of lipid droplets: five conditions, and Wt II with one change to its minus "
        f"motors. Our rows use the published motors, and the refitted ones our own fits. {_ERRORS}",
        [("", "condition"), ("", ""), *header, ("net effect", "plus/minus")],
        blocks,
        [
            "Net effect: a direction is enhanced or impaired if its run length differs from that "
            f"of Wt II by over {settings['threshold'] * 100:g} %, or failing that its "
            "long-run velocity does.",
            "† The paper labels this row 6.0 nm/s. Its numbers fit kinesin's backward slope, "
            "6 nm/s per 6 pN, which we infer was meant. The next row takes the label literally.",
        ],
    )


def table4(decays: Results, printed: Printed) -> tuple[pd.DataFrame, Layout]:
    both = {name: result["decay"].merge(result["least_squares"]) for name, result in decays.items()}
    ours = pd.concat(both, names=["condition"])
    paper = pd.DataFrame(printed).astype({"paper_simulation": float, "experiment": float})
    tidy = paper.merge(ours.reset_index(level=0), on=["condition", "quantity"])
    ahead = ["condition", "quantity", "value", "stderr", "paper_simulation", "experiment"]
    tidy = tidy[[*ahead, "count", "note", "least_squares", "least_squares_stderr"]]
    blocks = []
    for name, rows in tidy.groupby("condition", sort=False):
        cells = [with_error(r.value, r.stderr) + " †" * bool(r.note) for r in rows.itertuples()]
        blocks.append(
            [
                [CONDITIONS[name], "ours", *cells],
                [
                    "",
                    "ours, least squares",
                    *map(with_error, rows["least_squares"], rows["least_squares_stderr"]),
                ],
                ["", "paper", *map(_printed, rows["paper_simulation"])],
                ["", "experiment", *map(_printed, rows["experiment"])],
            ]
        )
    header = [(f"{size} decay length (µm)", team) for size in ("short", "long") for team in TEAMS]
    return tidy, Layout(
        "Table 4",
        "Decay lengths of two exponentials, fitted by maximum likelihood to the run lengths above "
        f"the camera's cut-off, with the published motors. The paper does not state its "
        "method, so a second row fits the same runs by least squares on a histogram of 0.1 µm "
        f"bins, without the first, which the cut-offs deplete. {_ERRORS}",
        [("", "condition"), ("", ""), *header],
        blocks,
        [
            *(f"† Flagged: {note}." for note in sorted(set(tidy["note"]) - {""})),
            "The paper's 0.010 for Dhc6-10/+ is very likely a slip for 0.10.",
        ],
    )


def _printed(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:#.2g}"


def _change(name: str, cargos: Mapping[str, Cargo]) -> str:
    parameter = VARIATIONS[name]
    before, after = (parameter_of(cargos[which], parameter) for which in ("wt2", name))
    label = in_words(parameter.removeprefix("minus."))
    if parameter == "minus.backward_velocity":
        label, before, after = "backward velocity (nm/s)", before * 1000, after * 1000
    return f"{label} {before:.3g} → {after:.3g}" + " †" * (name == INFERRED_ROW)
