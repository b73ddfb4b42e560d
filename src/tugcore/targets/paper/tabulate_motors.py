"""Tables 1 and 2: single-motor parameters."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.motor import PAPER_PARAMETERS, Motor
from tugcore.pipeline.tasks.common import stored_cargo
from tugcore.plotting.frames import Frames, Results, in_words
from tugcore.render.tables import MISSING, Display
from tugcore.targets.fits.tabulate import FIXED, ROUGH_END_NOTE, marked_if_rough
from tugcore.targets.paper.published import CONDITIONS, MUTANTS, TABLE1_MOTORS
from tugcore.units import unit_of

_TOGETHER = "Wt II and its mutants are fitted together, with one plus motor, and Wt III alone."
_APART = "Each condition is fitted alone, and the mutants take our Wt II plus motor as known."
_BOUND_NOTE = "* marks an end at a bound of the search, which the data do not limit."
_IN_NM = "backward_velocity"  # the paper prints it in nm/s
_NO_FIT: dict[str, Any] = {
    **dict.fromkeys(["value", "low", "high"], math.nan),
    **dict.fromkeys(["low_at_bound", "high_at_bound", "low_is_rough", "high_is_rough"], False),
    "status": "",
}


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
    published: Mapping[str, Cargo], alone: Results, joint: Frames | None
) -> tuple[pd.DataFrame, Display]:
    """`alone` has the fits of single conditions. "Ours" is the joint fit wherever that has one."""
    rows = []
    blocks = []
    for condition in CONDITIONS:
        cargo = published[condition]
        for team in ("minus",) if condition in MUTANTS else TEAMS:
            own = [_row(condition, team, p, cargo, alone, joint) for p in PAPER_PARAMETERS]
            rows += own
            blocks.append(_block(f"{CONDITIONS[condition]}, {team}", own))

    numbers = [f"{CONDITIONS[c]} {each.n_plus} + {each.n_minus}" for c, each in published.items()]
    notes = [f"Plus and minus motors on the cargo: {', '.join(numbers)}.", _BOUND_NOTE]
    if any(row["ours_low_is_rough"] or row["ours_high_is_rough"] for row in rows):
        notes.append(ROUGH_END_NOTE)
    if joint:
        notes += [f"The joint fit: {text}." for text in joint["warnings"]["text"]]
    method = _TOGETHER if joint else _APART
    return pd.DataFrame(rows), Display(
        title="Table 2",
        caption="Motors fitted to lipid-droplet transport: the paper's, and ours from a generic "
        f"start, with profile-likelihood intervals. {method} The data leave wide intervals, so the "
        "two need not match.",
        header=[("", "motor"), ("", ""), *(("", _label(name)) for name in PAPER_PARAMETERS)],
        blocks=blocks,
        notes=notes,
    )


def _row(
    condition: str, team: str, parameter: str, theirs: Cargo, alone: Results, joint: Frames | None
) -> dict[str, Any]:
    name = f"{team}.{parameter}"
    single = alone.get(condition)
    is_in_joint = joint is not None and condition in set(joint["scores"]["condition"])
    together = _interval_in(joint if is_in_joint else None, name, f"{condition}/{name}")
    ours = together if is_in_joint else _interval_in(single, name)
    return {
        "condition": condition,
        "team": team,
        "parameter": parameter,
        "published": _value(getattr(theirs, team), parameter),
        "refitted": _value(getattr(stored_cargo(single), team), parameter) if single else math.nan,
        "unit": unit_of(parameter),
        "joint": together["value"],
        "joint_low": together["low"],
        "joint_high": together["high"],
        **{"ours" if column == "value" else f"ours_{column}": ours[column] for column in _NO_FIT},
    }


def _interval_in(fit: Frames | None, *names: str) -> Mapping[str, Any]:
    """That of the parameter with any of these names."""
    if fit is None:
        return _NO_FIT
    found = fit["parameters"][fit["parameters"]["parameter"].isin(names)]
    return found.iloc[0] if len(found) else _NO_FIT | {"status": FIXED}


def _block(label: str, rows: list[dict[str, Any]]) -> list[list[str]]:
    return [
        [label, "paper", *(_cell(row["published"], row["parameter"]) for row in rows)],
        ["", "ours", *map(_our_cell, rows)],
    ]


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

    def end(side: str) -> str:
        text = marked_if_rough(two_digits(row[f"ours_{side}"]), row[f"ours_{side}_is_rough"])
        return f"{text}*" if row[f"ours_{side}_at_bound"] else text

    return f"{two_digits(row['ours'])} ({end('low')}–{end('high')})"
