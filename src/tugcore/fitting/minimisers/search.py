"""The search for the best point of any objective, by the method that suits it.

Exact residuals go to least squares, from several points. Simulated ones go to stochastic
steps, whose wide differences cross small ridges, and then to a response surface, which averages out
the noise at the valley's floor. Of several simulated conditions, each first finds its own valley.

Each search is independent of the others, so a workflow runs them as jobs of their own.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from tugcore.fitting.effort import NELDER_MEAD, Effort
from tugcore.fitting.minimisers.exact_search import search_exactly
from tugcore.fitting.minimisers.least_squares import best_descent
from tugcore.fitting.minimisers.stochastic import Progress, StochasticSearch
from tugcore.fitting.minimisers.surface_descent import surface_minimum
from tugcore.fitting.residuals.emulator import Emulator
from tugcore.fitting.residuals.objective import Objective, Part
from tugcore.fitting.seeds import derived_seed

_SELECTION_LENGTH = 3  # searches are compared on a simulation this many times their longest


class Found(NamedTuple):
    """Where one search ended."""

    point: np.ndarray
    chi_square: float  # on random numbers that all searches share, and that none has seen
    progress: list[Progress]  # empty if nothing was simulated
    emulators: Mapping[str, Emulator] = {}  # by condition, if it searched on any


def search_once(
    objective: Objective,
    effort: Effort,
    seed: int,
    start: int,
    report: Callable[[str], None] = lambda line: None,
) -> Found:
    """Search around the objective's starting point. `start` numbers the search, from 0."""
    if objective.is_exact:
        point = _searched_exactly(objective, effort, seed, start)
        return Found(point, objective.chi_square(objective.residuals(point)), progress=[])

    search = StochasticSearch(objective, effort.method, seed, start, report)
    if len(objective.parts) > 1:
        points = [_own_valleys(objective, effort, seed, start)]
    else:
        points = search.starting_points(effort.stages[0], effort.spread)
    point = _descended(search, objective, points, effort, derived_seed(seed, "surface", start))

    events = _SELECTION_LENGTH * effort.stages[-1]
    residuals = objective.residuals(point, events, derived_seed(seed, "selection"))
    search.note(len(effort.stages) - 1, residuals)
    return Found(point, objective.chi_square(residuals), search.progress)


def refine(objective: Objective, starts: list[np.ndarray], effort: Effort, seed: int) -> np.ndarray:
    """The best minimum near any of these points, which are good already."""
    if not objective.names:
        return objective.start
    if objective.is_exact:
        return best_descent(objective, starts)
    search = StochasticSearch(objective, effort.method, seed)
    return _descended(search, objective, starts, effort, derived_seed(seed, "refined surface"))


def _descended(
    search: StochasticSearch,
    objective: Objective,
    starts: list[np.ndarray],
    effort: Effort,
    surface_seed: int,
) -> np.ndarray:
    point = search.explore(starts, effort.stages[0])
    if len(effort.stages) == 1:
        return point
    point = search.approach(point, effort.stages)
    if effort.method == NELDER_MEAD:
        return search.polish(point, effort.stages)
    return surface_minimum(objective, point, effort.stages, surface_seed)


def _searched_exactly(objective: Objective, effort: Effort, seed: int, start: int) -> np.ndarray:
    own_seed = derived_seed(seed, "exact", start)
    return search_exactly(objective, effort.spread, own_seed, tries_given_cargo=start == 0)


def _own_valleys(objective: Objective, effort: Effort, seed: int, start: int) -> np.ndarray:
    """One lucky draw for all conditions at once is rare, so each first searches by itself.

    Meanwhile the shared parameters stay as they were given, or in a later start, near there.
    """
    point = objective.start.copy()
    if start > 0:
        random = np.random.default_rng(derived_seed(seed, "shared", start))
        scatter = np.log(effort.spread) / 2 * random.standard_normal(len(point))
        point = objective.box.clip(point + scatter * objective.is_shared)
    for part in objective.parts:
        is_own = ~objective.is_shared[part.columns]
        if is_own.any():
            point[part.columns[is_own]] = _own_valley(part, point, is_own, effort, seed, start)
    return point


def _own_valley(
    part: Part, point: np.ndarray, is_own: np.ndarray, effort: Effort, seed: int, start: int
) -> np.ndarray:
    alone = Objective.alone(part.function.holding(~is_own, point[part.columns]))
    if alone.is_exact:
        return _searched_exactly(alone, effort, seed, start)
    search = StochasticSearch(alone, effort.method, seed, start)
    return search.explore(search.starting_points(effort.stages[0], effort.spread), effort.stages[0])
