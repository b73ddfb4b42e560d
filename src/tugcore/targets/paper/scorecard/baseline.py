"""Whether the science moved: a run's numbers against a stored baseline.

Exact numbers must match tightly. Simulated ones must lie within their standard errors, so a new
random stream passes and a wrong rate does not.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tugcore.errors import InputError
from tugcore.model.sampling import BATCHES
from tugcore.plotting.frames import Results

FORMAT = 1
EXACT_TOLERANCE = 1e-8  # relative
AREA_TOLERANCE = 1e-4  # of a diagram: a few grid points on a boundary may round the other way
FALSE_ALARM = 1e-3  # the chance that a correct run fails, over all simulated numbers together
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


def moved(ours: pd.DataFrame, baseline: pd.DataFrame) -> pd.DataFrame:
    """The numbers that moved or vanished, with how far each was allowed to go."""
    both = ours.merge(
        baseline, how="right", on=["name", "kind"], suffixes=("", "_baseline"), indicator="found_in"
    )
    kind = both["kind"]
    now = both["value"]
    before = both["value_baseline"]
    # Each error is itself estimated from the batches, hence Student's t.
    comparisons = max((kind == "simulated").sum(), 1)
    sigmas = stdtrit(BATCHES - 1, 1 - FALSE_ALARM / 2 / comparisons)
    both["allowed"] = np.select(
        [kind == "exact", kind == "area", kind == "fit"],
        [EXACT_TOLERANCE * before.abs(), AREA_TOLERANCE, (FIT_FACTOR - 1) * before + FIT_MARGIN],
        default=sigmas * np.hypot(both["stderr"], both["stderr_baseline"]),
    )
    change = (now - before).where(kind == "fit", (now - before).abs())  # a fit may get better
    is_same = (change <= both["allowed"]) | (now == before) | (now.isna() & before.isna())
    has_vanished = both["found_in"] != "both"
    return both.loc[~is_same | has_vanished, ["name", "kind", "value", "value_baseline", "allowed"]]
