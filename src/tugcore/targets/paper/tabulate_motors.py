"""Tables 1 and 2: single-motor parameters."""

import math
from collections.abc import Mapping

import pandas as pd

from tugcore.inputs.units import unit_of
from tugcore.model.cargo import TEAMS, Cargo
from tugcore.model.motor import MOTOR_PARAMETERS, Motor
from tugcore.render.frames import Results, in_words
from tugcore.render.tables import MISSING, Display
from tugcore.targets.paper.published import CONDITIONS, MUTANTS, TABLE1_MOTORS

_JOINT = (
    "The lower rows fit Wt II and the mutants together, with one plus motor. Their intervals carry "
    "its uncertainty. * marks an end at a bound of the search, which the data do not limit."
)
_IN_NM = "backward_velocity"  # the paper prints it in nm/s
_ENDS = ["value", "low", "high", "low_at_bound", "high_at_bound"]


def table1(motors: Mapping[str, Motor]) -> tuple[pd.DataFrame, Display]:
    tidy = pd.DataFrame(
        {
            "motor": name,
            "parameter": parameter,
            "value": _value(motors[name], parameter),
            "unit": unit_of(parameter),
        }
        for name in TABLE1_MOTORS
        for parameter in MOTOR_PARAMETERS
    )
    rows = []
    for parameter in MOTOR_PARAMETERS:
        row = [_label(parameter)]
        for name in TABLE1_MOTORS:
            footnote = "" if name == "kinesin" else "*"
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
            "single-molecule experiments for kinesin 1, and also a dynein stall force of 7 pN."
        ],
    )


def table2(
    published: Mapping[str, Cargo], refitted: Mapping[str, Cargo], joint: Results
) -> tuple[pd.DataFrame, Display]:
    """`joint` has the joint fit's choice and intervals, or nothing."""
    motors = [
        (c, team) for c in CONDITIONS for team in TEAMS if team == "minus" or c not in MUTANTS
    ]
    tidy = pd.DataFrame(
        {
            "condition": condition,
            "team": team,
            "parameter": parameter,
            "published": _value(getattr(published[condition], team), parameter),
            "refitted": _value(getattr(refitted.get(condition), team, None), parameter),
            "unit": unit_of(parameter),
        }
        for condition, team in motors
        for parameter in MOTOR_PARAMETERS
    )
    ends = _joint_intervals(tidy, joint)
    tidy[["joint", "joint_low", "joint_high"]] = ends[["value", "low", "high"]].to_numpy(float)

    alone = []
    together = []
    for parameter, rows in tidy.groupby("parameter", sort=False):
        alone.append([_label(parameter)])
        together.append([f"joint: {_label(parameter)}"])
        for row in rows.itertuples():
            alone[-1] += [_cell(row.published, parameter), _cell(row.refitted, parameter)]
            together[-1] += ["", _interval(ends.iloc[row.Index], parameter)]
    header = [
        (f"{CONDITIONS[c]} {team}", kind) for c, team in motors for kind in ("paper", "refit")
    ]
    numbers = [
        f"{CONDITIONS[c]} {cargo.n_plus} + {cargo.n_minus}" for c, cargo in published.items()
    ]
    notes = [f"Plus and minus motors on the cargo: {', '.join(numbers)}."]
    if joint:
        notes.append(_JOINT)
        notes += [f"The joint fit: {text}." for text in joint["choice"]["warnings"]["text"]]
    return tidy, Display(
        title="Table 2",
        caption="Motors fitted to lipid-droplet transport: the paper's, and ours from a generic "
        "start. The mutants keep the plus motor of Wt II. The data leave wide intervals, so the "
        "two need not match.",
        header=[("", "parameter"), *header],
        blocks=[alone, together] if joint else [alone],
        notes=notes,
    )


def _joint_intervals(tidy: pd.DataFrame, joint: Results) -> pd.DataFrame:
    """The joint fit's interval for each row, if it has one. Shared ones stand under Wt II."""
    found = joint["intervals"]["parameters"].set_index("parameter") if joint else pd.DataFrame()
    plain_names = tidy["team"] + "." + tidy["parameter"]
    is_shared = plain_names.isin(found.index) & (tidy["condition"] == "wt2")
    names = plain_names.where(is_shared, tidy["condition"] + "/" + plain_names)
    return found.reindex(names, columns=_ENDS)


def _value(motor: Motor | None, parameter: str) -> float:
    return getattr(motor, parameter, None) or math.nan


def _label(parameter: str) -> str:
    return "backward velocity (nm/s)" if parameter == _IN_NM else in_words(parameter)


def _as_printed(value: float, parameter: str) -> float:
    return 1000 * value if parameter == _IN_NM else value


def _cell(value: float, parameter: str) -> str:
    return MISSING if math.isnan(value) else f"{_as_printed(value, parameter):.3g}"


def _interval(ends: pd.Series, parameter: str) -> str:
    if pd.isna(ends["value"]):
        return ""

    def shown(name: str) -> str:
        two_digits = float(f"{_as_printed(ends[name], parameter):.2g}")
        return f"{two_digits:g}*" if ends.get(f"{name}_at_bound") else f"{two_digits:g}"

    return f"{shown('value')} ({shown('low')}–{shown('high')})"
