"""Whether the science moved: a run's numbers against a stored baseline.

Exact numbers must match tightly. Simulated ones must lie within their standard errors, so a new
random stream passes and a wrong rate does not.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from tugcore.errors import InputError
from tugcore.model.sampling import BATCHES
from tugcore.render.frames import Results

FORMAT = 1
EXACT_TOLERANCE = 1e-8  # relative
AREA_TOLERANCE = 1e-4  # of a diagram: a few grid points on a boundary may round the other way
FALSE_ALARM = 1e-3  # the chance that a correct run fails, over all simulated numbers together
# Searches on a noisy, flat landscape end in different places; only a much worse fit counts.
FIT_FACTOR, FIT_MARGIN = 2.0, 0.02


def collect(fits: pd.DataFrame, *groups: Results) -> pd.DataFrame:
    simulations, overviews, decays, diagrams, curves = groups

    def rows() -> Iterator[tuple[str, str, float, float]]:
        for results, table in ((simulations, "summary"), (decays, "decay")):
            for name, result in results.items():
                for row in result[table].itertuples():
                    if not getattr(row, "note", ""):  # a flagged fit has no reliable error
                        yield f"{name}/{row.quantity}", "simulated", row.value, row.stderr
        for name, overview in overviews.items():
            for row in overview["exact"].itertuples():
                yield f"{name}/{row.quantity}", "exact", row.value, 0.0
        for name, diagram in diagrams.items():
            for state, area in diagram["regions"].groupby("motility")["area"].sum().items():
                yield f"{name}/area({state})", "area", area, 0.0
        for name, result in curves.items():
            curve = result["curve"]
            for _, row in curve.iloc[:: max(len(curve) // 16, 1)].iterrows():
                for quantity in ("mean_velocity", "reversal_time"):
                    yield f"{name}/{quantity}({row.iloc[0]:g})", "exact", row[quantity], 0.0
        for row in fits.itertuples():
            yield f"fit/{row.fit}", "fit", row.distance, row.distance_stderr

    return pd.DataFrame(rows(), columns=["name", "kind", "value", "stderr"]).assign(format=FORMAT)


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
        baseline, "right", ["name", "kind"], suffixes=("", "_baseline"), indicator=True
    )
    kind, before, change = (
        both["kind"],
        both["value_baseline"],
        both["value"] - both["value_baseline"],
    )
    # Each error is itself estimated from the batches, hence Student's t.
    sigmas = stdtrit(BATCHES - 1, 1 - FALSE_ALARM / 2 / max((kind == "simulated").sum(), 1))
    both["allowed"] = np.select(
        [kind == "exact", kind == "area", kind == "fit"],
        [EXACT_TOLERANCE * before.abs(), AREA_TOLERANCE, (FIT_FACTOR - 1) * before + FIT_MARGIN],
        sigmas * np.hypot(both["stderr"], both["stderr_baseline"]),
    )
    same = (change.where(kind == "fit", change.abs()) <= both["allowed"]) | (
        both["value"] == before
    )
    same |= both["value"].isna() & before.isna()
    return both.loc[
        ~same | (both["_merge"] != "both"), ["name", "kind", "value", "value_baseline", "allowed"]
    ]
