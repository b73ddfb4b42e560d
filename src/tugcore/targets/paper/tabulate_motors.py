"""Tables 1 and 2: single-motor parameters."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from tugcore.fitting.goodness import POOR_FIT, chance_of
from tugcore.fitting.parameters import AS_PRIOR
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.motor import PAPER_PARAMETERS, Motor
from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames, Results, in_words
from tugcore.render.tables import MISSING, Display, Marked
from tugcore.targets.fits.tabulate import FIXED
from tugcore.targets.paper.published import CONDITIONS, MUTANTS, TABLE1_MOTORS
from tugcore.units import unit_of
from tugcore.wording import listed

_PRIOR_NOTE = "* The data add next to nothing here, so this is the prior again."
_IN_NM = "backward_velocity"  # the paper prints it in nm/s


def table1(motors: Mapping[str, Motor], edits: Collection[str]) -> tuple[pd.DataFrame, Display]:
    tidy = pd.DataFrame(
        {
            "motor": name,
            "parameter": parameter,
            "value": _value(motors[name], parameter),
            "unit": unit_of(parameter),
        }
        for name in TABLE1_MOTORS
        for parameter in PAPER_PARAMETERS
    )
    rows = []
    for parameter in PAPER_PARAMETERS:
        row = [_label(parameter)]
        for name in TABLE1_MOTORS:
            footnote = "" if name == "kinesin" else "*"
            if f"{name}.{parameter}" in edits:
                footnote = "†"
            row.append(_cell(_value(motors[name], parameter), parameter) + footnote)
        rows.append(row)
    return tidy, Display(
        title="Table 1",
        caption="The motors that the figures use. kin? is the unknown plus motor of "
        "Drosophila lipid droplets.",
        header=[("", "parameter"), *(("", label) for label in TABLE1_MOTORS.values())],
        blocks=[rows],
        notes=[
            "* From the fit of Müller, Klumpp and Lipowsky (2008) to lipid droplets. They cite "
            "single-molecule experiments for kinesin 1, and also a dynein stall force of 7 pN.",
            *["† Edited in the config, and not the paper's value."] * bool(edits),
        ],
    )


def table2(
    published: Mapping[str, Cargo],
    ensembles: Results,
    alone: Results,
    joint: Frames | None,
    is_rough: bool,
) -> tuple[pd.DataFrame, Display]:
    """ "Ours" are the `ensembles`. The CSV file also has the best fits, `alone` and `joint`.

    A rough run says so itself, and its ensembles are not meant to converge.
    """
    rows = []
    blocks = []
    for condition in CONDITIONS:
        for team in ("minus",) if condition in MUTANTS else TEAMS:
            theirs = getattr(published[condition], team)
            best = getattr(stored_cargo(alone[condition]), team) if condition in alone else None
            own = [
                {
                    "condition": condition,
                    "team": team,
                    "parameter": parameter,
                    "published": _value(theirs, parameter),
                    "refitted": _value(best, parameter),
                    "unit": unit_of(parameter),
                    **_of_joint_fit(joint, condition, f"{team}.{parameter}"),
                    **_of_ensemble(ensembles.get(condition), f"{team}.{parameter}"),
                }
                for parameter in PAPER_PARAMETERS
            ]
            rows += own
            blocks.append(_block(f"{CONDITIONS[condition]}, {team}", own))
    numbers = [
        f"{CONDITIONS[c]} {published[c].n_plus} + {published[c].n_minus}" for c in CONDITIONS
    ]
    ensembles = {name: ensembles[name] for name in CONDITIONS if name in ensembles}
    return pd.DataFrame(rows), Display(
        title="Table 2",
        caption="Motors fitted to lipid-droplet transport: the paper's, and the medians of our "
        f"ensembles with {_level(ensembles)}intervals. As in the paper, Wt II comes first, and the "
        "others start from it; the mutants keep its plus motor. Bold values lie outside our "
        "interval. The CSV file also has our best fits.",
        header=[("", "motor"), ("", ""), *(("", _label(name)) for name in PAPER_PARAMETERS)],
        blocks=blocks,
        notes=[
            f"Plus and minus motors on the cargo: {', '.join(numbers)}.",
            *_about_priors(ensembles),
            *_about_misfits(ensembles, alone),
            *[_PRIOR_NOTE] * any(row["ours_status"] == AS_PRIOR for row in rows),
        ],
        warnings=[
            f"{CONDITIONS[name]}: {text}, under fitting.ensemble"
            for name, ensemble in ensembles.items()
            for text in ensemble["warnings"]["text"]
            if not is_rough
        ],
    )


def _of_joint_fit(joint: Frames | None, condition: str, name: str) -> dict[str, float]:
    found = dict.fromkeys(["joint", "joint_low", "joint_high"], math.nan)
    if joint and condition in set(joint["scores"]["condition"]):
        for row in joint["parameters"].itertuples():
            if row.parameter in (name, f"{condition}/{name}"):
                return dict(zip(found, (row.value, row.low, row.high), strict=True))
    return found


def _of_ensemble(ensemble: Frames | None, name: str) -> dict[str, Any]:
    """No end of an ensemble's interval is rough, but the columns are promised."""
    row: Mapping[str, Any] = {"status": FIXED if ensemble else ""}
    if ensemble and name in set(ensemble["ensemble_summary"]["parameter"]):
        row = ensemble["ensemble_summary"].set_index("parameter").loc[name]
    return {
        "ours": row.get("median", math.nan),
        **{f"ours_{end}": row.get(end, math.nan) for end in ("low", "high")},
        **{f"ours_{end}_at_bound": row.get(f"{end}_at_bound", False) for end in ("low", "high")},
        **{f"ours_{end}_is_rough": False for end in ("low", "high")},
        "ours_status": row["status"],
        **{column: row.get(column, math.nan) for column in ("r_hat", "prior", "prior_error")},
    }


def _level(ensembles: Results) -> str:
    levels = [each["ensemble_summary"].at[0, "confidence"] for each in ensembles.values()]
    return f"{levels[0] * 100:g} % " if levels else ""


def _about_priors(ensembles: Results) -> list[str]:
    by_factors: dict[str, list[str]] = {}
    for name, ensemble in ensembles.items():
        summary = ensemble["ensemble_summary"]
        factors = {f"{each:.2g}" for each in 1 + summary["prior_error"] / summary["prior"]}
        by_factors.setdefault(" or ".join(sorted(factors)), []).append(CONDITIONS[name])
    said = [f"{factor} for {listed(names)}" for factor, names in by_factors.items()]
    return [
        "The priors are log-normal, around the config's generic motor for Wt II, and around our "
        f"medians of Wt II for the others. One standard deviation is a factor of {'; '.join(said)}."
    ] * bool(said)


def _about_misfits(ensembles: Results, alone: Results) -> list[str]:
    """Even its best member is a poor fit."""
    poor = []
    for name, ensemble in ensembles.items():
        measurements = int(alone[name]["scores"].at[0, "measurements"])
        if chance_of(ensemble["ensemble"]["chi_square"].min(), measurements) < POOR_FIT:
            poor.append(CONDITIONS[name])
    return [
        f"No member fits {listed(poor)} within the errors, so those intervals are too narrow."
    ] * bool(poor)


def _block(label: str, rows: list[dict[str, Any]]) -> list[list[str]]:
    def printed(row: Mapping[str, Any]) -> str:
        text = _cell(row["published"], row["parameter"])
        is_outside = row["published"] < row["ours_low"] or row["published"] > row["ours_high"]
        return Marked(text, "differs") if is_outside else text

    return [[label, "paper", *map(printed, rows)], ["", "ours", *map(_our_cell, rows)]]


def _value(motor: Motor | None, parameter: str) -> float:
    return getattr(motor, parameter, None) or math.nan


def _label(parameter: str) -> str:
    return "backward velocity (nm/s)" if parameter == _IN_NM else in_words(parameter)


def _as_printed(value: float, parameter: str) -> float:
    return 1000 * value if parameter == _IN_NM else value


def _cell(value: float, parameter: str) -> str:
    return MISSING if math.isnan(value) else f"{_as_printed(value, parameter):.3g}"


def _our_cell(row: Mapping[str, Any]) -> str:
    if math.isnan(row["ours"]):
        return row["ours_status"] or MISSING

    def two_digits(value: float) -> str:
        rounded = float(f"{_as_printed(value, row['parameter']):.2g}")
        return f"{rounded:g}"

    mark = "*" * (row["ours_status"] == AS_PRIOR)
    ends = f"{two_digits(row['ours_low'])}–{two_digits(row['ours_high'])}"
    return f"{two_digits(row['ours'])} ({ends}){mark}"
