"""Tables 1 and 2: single-motor parameters."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.motor import MOTOR_PARAMETERS, Motor
from tugcore.render.frames import Results, in_words
from tugcore.render.tables import MISSING, Layout
from tugcore.targets.paper.published import CONDITIONS, MUTANTS, TABLE1_MOTORS

_JOINT = (
    "The lower rows fit Wt II and the mutants together, with one plus motor. Their intervals carry "
    "its uncertainty. * marks an end at a bound of the search, which the data do not limit."
)


def table1(motors: Mapping[str, Motor]) -> tuple[pd.DataFrame, Layout]:
    tidy = pd.DataFrame(
        {"motor": name, "parameter": p, "value": _value(motors[name], p), "unit": unit_of(p)}
        for name in TABLE1_MOTORS
        for p in MOTOR_PARAMETERS
    )
    rows = [
        [_label(p), *(_cell(motors[name], p) + "*" * (name != "kinesin") for name in TABLE1_MOTORS)]
        for p in MOTOR_PARAMETERS
    ]
    return tidy, Layout(
        "Table 1",
        "The motors that the figures use. kin? is the unknown plus motor of "
        "Drosophila lipid droplets.",
        [("", "parameter"), *(("", label) for label in TABLE1_MOTORS.values())],
        [rows],
        [
            "* From the fit of Müller, Klumpp and Lipowsky (2008) to lipid droplets. They cite "
            "single-molecule experiments for kinesin 1, and also a dynein stall force of 7 pN."
        ],
    )


def table2(
    published: Mapping[str, Cargo], refitted: Mapping[str, Cargo], joint: Results
) -> tuple[pd.DataFrame, Layout]:
    columns = [(c, team) for c in CONDITIONS for team in (("minus",) if c in MUTANTS else TEAMS)]
    pairs = {
        (c, team): (getattr(published[c], team), getattr(refitted.get(c), team, None))
        for c, team in columns
    }
    tidy = pd.DataFrame(
        [
            (*column, p, _value(theirs, p), _value(ours, p), unit_of(p))
            for column, (theirs, ours) in pairs.items()
            for p in MOTOR_PARAMETERS
        ],
        columns=["condition", "team", "parameter", "published", "refitted", "unit"],
    )
    found = (
        joint["intervals"]["intervals"].query("not is_ratio").set_index("parameter")
        if joint
        else pd.DataFrame()
    )
    names = tidy["team"] + "." + tidy["parameter"]
    names = names.where(
        names.isin(found.index) & (tidy["condition"] == "wt2"), tidy["condition"] + "/" + names
    )
    ends = found.reindex(names, columns=["value", "low", "high", "low_at_bound", "high_at_bound"])
    tidy[["joint", "joint_low", "joint_high"]] = ends[["value", "low", "high"]].to_numpy(float)
    cells = list(map(_interval, tidy["parameter"], ends.itertuples()))
    together = [
        [
            f"joint: {_label(p)}",
            *(cell for own in cells[k :: len(MOTOR_PARAMETERS)] for cell in ("", own)),
        ]
        for k, p in enumerate(MOTOR_PARAMETERS)
    ]
    header = [
        (f"{CONDITIONS[c]} {team}", kind) for c, team in columns for kind in ("paper", "refit")
    ]
    rows = [
        [_label(p), *(_cell(motor, p) for pair in pairs.values() for motor in pair)]
        for p in MOTOR_PARAMETERS
    ]
    numbers = ", ".join(f"{CONDITIONS[c]} {v.n_plus} + {v.n_minus}" for c, v in published.items())
    notes = [f"Plus and minus motors on the cargo: {numbers}."]
    if joint:
        notes += [_JOINT, *(f"The joint fit: {text}." for text in joint["fit"]["said"]["text"])]
    return tidy, Layout(
        "Table 2",
        "Motors fitted to lipid-droplet transport: the paper's, and ours from a generic start. The "
        "mutants keep the plus motor of Wt II. The data leave wide intervals, so the "
        "two need not match.",
        [("", "parameter"), *header],
        [rows, together] if joint else [rows],
        notes,
    )


def _value(motor: Motor | None, parameter: str) -> float:
    return getattr(motor, parameter, None) or math.nan


def _label(parameter: str) -> str:
    return "backward velocity (nm/s)" if parameter == "backward_velocity" else in_words(parameter)


def _interval(parameter: str, row: Any) -> str:
    if pd.isna(row.value):
        return ""
    value, low, high = (f"{float(f'{v * _scale(parameter):.2g}'):g}" for v in row[1:4])
    return f"{value} ({low}{'*' * bool(row.low_at_bound)}–{high}{'*' * bool(row.high_at_bound)})"


def _scale(parameter: str) -> int:
    return 1000 if parameter == "backward_velocity" else 1


def _cell(motor: Motor | None, parameter: str) -> str:
    value = _value(motor, parameter) * _scale(parameter)
    return MISSING if math.isnan(value) else f"{value:.3g}"
