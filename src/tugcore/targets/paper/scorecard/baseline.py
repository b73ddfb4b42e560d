"""Whether the science moved: a run's numbers against a stored baseline.

Exact numbers must match tightly. Simulated ones must lie within their standard errors, so a new
random stream passes and a wrong rate does not.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.plotting.frames import Results
from tugcore.reruns.changes import Changes, changes_of
from tugcore.reruns.moved import KEYS, NUMBER, moved
from tugcore.reruns.numbers import AREA_TOLERANCE

FORMAT = 1
# Searches on a noisy, flat landscape end in different places; only a much worse fit counts.
FIT_FACTOR = 2.0
FIT_MARGIN = 0.02
_POINTS_A_CURVE = 16


class Number(NamedTuple):
    name: str
    kind: str
    value: float
    stderr: float = 0.0


def collect(
    *,
    simulations: Results,
    overviews: Results,
    decays: Results,
    diagrams: Results,
    curves: Results,
    fits: pd.DataFrame,
) -> pd.DataFrame:
    """The numbers that the baseline watches."""
    numbers = [*_simulated(simulations, "summary"), *_simulated(decays, "decay")]
    for name, overview in overviews.items():
        for row in overview["exact"].itertuples():
            numbers.append(Number(f"{name}/{row.quantity}", "exact", row.value))
    for name, diagram in diagrams.items():
        for state, area in diagram["regions"].groupby("motility")["area"].sum().items():
            numbers.append(Number(f"{name}/area({state})", "area", area))
    for name, result in curves.items():
        numbers += _along_curve(name, result["curve"])
    for row in fits.itertuples():
        numbers.append(Number(f"fit/{row.fit}", "fit", row.distance, row.distance_stderr))
    return pd.DataFrame(numbers, columns=Number._fields).assign(format=FORMAT)


def _simulated(results: Results, table: str) -> Iterator[Number]:
    for name, result in results.items():
        for row in result[table].itertuples():
            if not getattr(row, "note", ""):  # a flagged fit has no reliable error
                yield Number(f"{name}/{row.quantity}", "simulated", row.value, row.stderr)


def _along_curve(name: str, curve: pd.DataFrame) -> Iterator[Number]:
    stride = max(len(curve) // _POINTS_A_CURVE, 1)
    for _, row in curve.iloc[::stride].iterrows():
        for quantity in ("mean_velocity", "reversal_time"):
            yield Number(f"{name}/{quantity}({row.iloc[0]:g})", "exact", row[quantity])


def read_numbers(path: Path) -> pd.DataFrame:
    numbers = pd.read_csv(path)
    if set(numbers.get("format", ())) != {FORMAT}:
        raise InputError(
            f"{path}: not a baseline of format {FORMAT}; renew it with `make baseline`"
        )
    return numbers


def changes_from(baseline: pd.DataFrame, ours: pd.DataFrame) -> Changes:
    """A number that has vanished counts as moved."""
    ours = baseline[["name", "kind"]].merge(ours, how="left")
    before = _as_compared(baseline.reset_index(drop=True))
    value = before["value"]
    for kind, low, high in (
        ("area", value - AREA_TOLERANCE, value + AREA_TOLERANCE),
        ("fit", -np.inf, FIT_FACTOR * value + FIT_MARGIN),  # a fit may get better
    ):
        before["low"] = before["low"].mask(ours["kind"] == kind, low)
        before["high"] = before["high"].mask(ours["kind"] == kind, high)
    return changes_of(pd.DataFrame(), moved(before, _as_compared(ours)), compared=len(baseline))


def _as_compared(numbers: pd.DataFrame) -> pd.DataFrame:
    parts = numbers["name"].str.partition("/")
    table = numbers.assign(of=parts[0], name=parts[2], at="", state="")
    return table.reindex(columns=[*KEYS, *NUMBER])
