"""The search over several conditions, and the question of which parameter differs between them."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tugcore.fitting.joint import Joint
from tugcore.fitting.problem import Problem, derived_seed
from tugcore.fitting.search import Effort, Search
from tugcore.fitting.settings import POOR_FIT, Roles
from tugcore.fitting.space import Space
from tugcore.fitting.track_problem import descend, search_exactly
from tugcore.fitting.valley import valley_floor

NONE, ALL = "none", "all"
RULED_OUT, EXPLAINS, ALIKE, KEPT, NOT_NEEDED = (
    "ruled out",
    "explains the data",
    "cannot be told apart",
    "kept",
    "not needed",
)


def search_together(
    parts: Mapping[str, Space], roles: Roles, effort: Effort, seed: int
) -> tuple[np.ndarray, pd.DataFrame | None]:
    """The best point with every candidate differing, and the ranking of the candidates."""
    joint = Joint(parts, roles.shared)
    best = _search(joint, effort, seed)
    if not roles.candidates:
        return best, None
    differing = {NONE: [], **{name: [name] for name in roles.candidates}, ALL: roles.candidates}
    models = {
        name: Joint(parts, {*roles.shared, *roles.candidates} - {*own})
        for name, own in differing.items()
    }
    points = {ALL: best}

    def refit(name: str, sources: Collection[str]) -> None:
        starts = [models[name].averaged([x for _, x in models[s].each(points[s])]) for s in sources]
        points[name] = _refine(models[name], starts, effort, seed)

    def chi_square(name: str) -> float:
        fresh = derived_seed(seed, "candidates")
        return models[name].calibrated(
            models[name].residuals(points[name], 4 * effort.stages[-1], fresh)
        )

    # Each model also starts from those that it contains, so that none is ruled out by a bad start.
    refit(NONE, [ALL])
    for name in roles.candidates:
        refit(name, [NONE, ALL])
    scores = {name: chi_square(name) for name in models}
    if (lowest := min(scores, key=scores.__getitem__)) != ALL:
        refit(ALL, [lowest, ALL])
        scores[ALL] = chi_square(ALL)
    return points[ALL], _ranked(scores, {name: len(model.names) for name, model in models.items()})


def _search(joint: Joint, effort: Effort, seed: int) -> np.ndarray:
    if joint.is_exact:
        return search_exactly(joint, effort.starts, effort.spread, seed)
    # One lucky draw for all conditions at once is rare, so each first finds its own valley.
    starts = []
    for part, place in zip(joint.parts.values(), joint.places, strict=True):
        own = {name for name, k in zip(part.names, place, strict=True) if joint.names[k] != name}
        start, is_own = part.start.copy(), [name in own for name in part.names]
        if own and isinstance(part, Problem):
            search = Search(Joint.alone(part.narrowed(own)), effort.method, seed)
            start[is_own] = search.run(effort.stages[:1], effort.spread).point
        starts.append(start)
    random, centre = np.random.default_rng(derived_seed(seed, "together")), joint.joined(starts)
    others = random.normal(centre, abs(np.log(effort.spread)) / 2, (effort.starts - 1, len(centre)))
    search, points = (
        Search(joint, effort.method, seed),
        np.clip(others, joint.box.low, joint.box.high),
    )
    point = search.explore([centre, *points], effort.stages[0])
    if effort.method == "nelder_mead" or len(effort.stages) == 1:
        return search.polish(point, effort.stages, first=1).point
    return valley_floor(joint, point, effort.stages[-1], derived_seed(seed, "together"))


def _refine(joint: Joint, starts: list[np.ndarray], effort: Effort, seed: int) -> np.ndarray:
    if joint.is_exact:
        return min((descend(joint, start) for start in starts), key=lambda end: end[0])[1]
    search = Search(joint, effort.method, seed)
    return search.polish(search.explore(starts, effort.stages[0]), effort.stages, first=1).point


def _ranked(scores: Mapping[str, float], parameters: Mapping[str, int]) -> pd.DataFrame:
    """By Akaike's criterion. A model is ruled out by its likelihood ratio to that of all."""
    table = pd.DataFrame({"chi_square": scores, "parameters": parameters}).rename_axis("differs")
    score, fewer = (
        table["chi_square"] + 2 * table["parameters"],
        parameters[ALL] - table["parameters"],
    )
    rise = (table["chi_square"] - scores[ALL]).clip(lower=0)
    table["above_best"], table["p_value"] = (
        score - score.min(),
        np.where(fewer > 0, chdtrc(fewer, rise), 1.0),
    )
    stands = table["p_value"] >= POOR_FIT
    singles = stands.drop([NONE, ALL]).sum()
    table["status"] = NOT_NEEDED if stands[NONE] else EXPLAINS if singles == 1 else ALIKE
    table.loc[NONE, "status"] = KEPT
    table.loc[ALL, "status"] = NOT_NEEDED if stands[NONE] or singles else EXPLAINS
    table.loc[~stands, "status"] = RULED_OUT
    return table.sort_values("above_best", kind="stable")


def conclusion(table: pd.DataFrame) -> str:
    def having(status: str) -> list[str]:
        return [name for name in table.index[table["status"] == status] if name not in (NONE, ALL)]

    if table.at[NONE, "status"] == KEPT:
        return "The data need no change in any candidate."
    ruled_out = f" Ruled out as the only change: {', '.join(having(RULED_OUT))}." * bool(
        having(RULED_OUT)
    )
    if having(EXPLAINS):
        return f"A change in {having(EXPLAINS)[0]} alone explains the data.{ruled_out}"
    if having(ALIKE):
        return f"The data cannot tell apart changes in {' and '.join(having(ALIKE))}.{ruled_out}"
    return "No single candidate explains the data; more than one changed."
