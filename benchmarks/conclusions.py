"""How often a conclusion claims more than the experiment shows, in the designs that labs have."""

import math
import re
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from cells import CELL_SPREAD, EXPOSURE, FIT, TYPICAL, filmed, pair
from measure import report
from tracks import COORDINATED, plainer

from tugcore import Fit, compare_tracks, fit_conditions
from tugcore.experiments.cells import cargos_of_cells
from tugcore.model.cargo import parameter_of

SHAM_PAIRS = 60
CHANGED_PAIRS = 20
COORDINATED_SETS = 40
DAY_SPREAD = {"both.forward_velocity": 0.15, "unbinding_rate": 0.3}
PAIRED_SPREAD = {"both.forward_velocity": 0.25, "unbinding_rate": 0.4}
BLEACHED_FRAMES = 60  # on average
# The first two are among the fit's candidates.
CHANGES = {
    "minus.unbinding_rate": 2.5 * TYPICAL.minus.unbinding_rate,
    "plus.forward_velocity": 0.7 * TYPICAL.plus.forward_velocity,
    "n_plus": 4,
    "drag": 2,
    "minus.binding_rate": 0.5 * TYPICAL.minus.binding_rate,
    "minus.detachment_force": 0.5,
    "plus.stall_force": 1.5,
}


def claims_a_change(best: Fit) -> bool:
    return "in 'treated', " in best.conclusion.lower()


def claims(conditions: dict[str, pd.DataFrame], paired: bool = False) -> dict[str, bool]:
    best = fit_conditions(conditions, TYPICAL, paired=paired, **FIT)
    return {
        "the comparison claims a difference": bool(
            compare_tracks(conditions, paired=paired).holding
        ),
        "the fit claims a change": claims_a_change(best),
        "the fit is poor": best.goodness.is_poor,
    }


def nested(seed: int) -> dict[str, bool]:
    """Three days of four cells, with the days as the replicates, as `tugcore init` takes them."""
    conditions = {}
    for place, name in enumerate(("control", "treated")):
        days = []
        for day, cargo in enumerate(cargos_of_cells(TYPICAL, 3, DAY_SPREAD, 2 * seed + place)):
            own_seed = 1000 + 10 * (2 * seed + place) + day
            days.append(filmed(cargo, own_seed, cells=4).assign(replicate=f"{name} {day}"))
        conditions[name] = pd.concat(days)
    return claims(conditions)


def unlike_lengths(seed: int) -> dict[str, bool]:
    conditions = pair({}, seed)
    tracks = conditions["treated"]
    lives = np.random.default_rng(seed).exponential(BLEACHED_FRAMES, tracks["track"].max() + 1)
    conditions["treated"] = tracks[tracks["frame"] < lives[tracks["track"]]]
    return claims(conditions)


def paired(factor: float, seed: int) -> dict[str, bool]:
    change = {"minus.forward_velocity": factor * TYPICAL.minus.forward_velocity}
    return claims(pair(change, seed, cell_spread=PAIRED_SPREAD, cell_seed=seed), paired=True)


def single_change(name: str, seed: int) -> dict[str, float]:
    best = fit_conditions(pair({name: CHANGES[name]}, seed), TYPICAL, **FIT)
    suspects = best.suspects.loc["treated"]
    true = suspects.loc[name]
    is_alone = "alone explains" in best.conclusion
    expected = CHANGES[name]
    if "." in name:
        expected *= true["reference"] / parameter_of(TYPICAL, name)
    said = best.conclusion.lower().partition("in 'treated', ")[2]
    quoted = re.search(r"\(([\d.]+) to ([\d.]+)\)", said.partition(". ")[0])
    factor = CHANGES[name] / parameter_of(TYPICAL, name) if "." in name else CHANGES[name]
    covers = math.nan
    if quoted and suspects.index[0] == name:
        covers = float(quoted[1]) <= factor <= float(quoted[2])
    return {
        "a change is claimed": claims_a_change(best),
        "the interval quoted for it covers the truth": covers,
        "the true one is ruled out": true["status"] == "ruled out",
        "it ranks first": suspects.index[0] == name,
        "it is named alone": is_alone and suspects.index[0] == name,
        "a wrong one is named alone": is_alone and suspects.index[0] != name,
        "its interval covers the truth": true["low"] <= expected <= true["high"],
    }


def main() -> None:
    print(f"Cells differ by {CELL_SPREAD}, and frames are exposed for {EXPOSURE} s.")
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        for title, one_pair, count in (
            ("nested sham pairs", nested, SHAM_PAIRS),
            ("sham pairs with unlike lengths", unlike_lengths, SHAM_PAIRS),
            ("paired sham pairs", partial(paired, 1), SHAM_PAIRS),
            ("paired pairs with 20 % less minus speed", partial(paired, 0.8), CHANGED_PAIRS),
        ):
            report(title, pool.map(one_pair, range(count)))
        for name, value in CHANGES.items():
            rows = pool.map(partial(single_change, name), range(CHANGED_PAIRS))
            report(f"pairs with {name} at {value:.3g}", rows)
        for model in COORDINATED:
            credited = pool.map(partial(plainer, model, cargo=TYPICAL), range(COORDINATED_SETS))
            report(f"sets of {model}", [{"credited": each} for each in credited])
