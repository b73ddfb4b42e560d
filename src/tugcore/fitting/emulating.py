"""The steps of a fit whose model is simulated, and whose data need it smooth."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tugcore.fitting.minimisers.emulation import FINISH, SEARCH, Emulation
from tugcore.fitting.minimisers.search import Found, search_once
from tugcore.fitting.parameters import MotorNumbers
from tugcore.fitting.residuals.objective import Objective
from tugcore.fitting.seeds import derived_seed
from tugcore.fitting.selection.misfit import own_fits
from tugcore.fitting.study import Study

_FIRST_WIDTH = 0.7  # of the first cloud, over the logarithm of the spread
_TRIAL_LENGTH = 0.5  # of the simulations that compare starts, over that of the data
_RANKING_LENGTH = 4  # and of those that compare searches
_ASTRAY = 5  # in χ² for each residual; a first search that ends above this is made once more
_CELL_ROUNDS = 2


def emulated_search(study: Study, numbers: MotorNumbers, start: int) -> Found:
    """It begins at the given cargo, or at the fit of a model that is solved, whichever is nearer.

    The second start tries any other valley, and each further one begins at random in either.
    """
    design = study.design
    objective = study.objective(numbers)
    starts = [objective.start]
    if solved := study.model.solved_twin(design, [data.demands for data in study.data.values()]):
        twin = replace(study, model=solved[0], design=solved[1]).objective(numbers)
        of_twin = search_once(twin, design.effort, design.seed, start).point
        near = objective.point_like(twin, of_twin)
        starts = [near, np.where(objective.shapes_motion, objective.start, near)]
    width = np.log(design.effort.spread)
    others = in_other_valley(objective, starts)
    if others and start % 2:
        starts = others
    if start > bool(others):
        random = np.random.default_rng(derived_seed(design.seed, "emulated start", start))
        moves = width / 2 * random.standard_normal(len(objective.names)) * objective.shapes_motion
        starts = [objective.box.clip(starts[start % len(starts)] + moves)]
    found = searched_from(objective, starts, width, derived_seed(design.seed, "emulation", start))
    if start or found.chi_square < _ASTRAY * len(objective.penalty):
        return found
    again = searched_from(objective, starts, width, derived_seed(design.seed, "emulation again"))
    return min(found, again, key=lambda each: each.chi_square)


def in_other_valley(objective: Objective, points: Sequence[np.ndarray]) -> list[np.ndarray]:
    """These points with every `other_start` put in; none, if no parameter has one."""
    others = [None if each.prior else each.other_start for each in objective.parameters]
    has_one = np.array([each is not None for each in others])
    if not has_one.any():
        return []
    values = np.array(others, dtype=float)
    return [
        objective.point_of(np.where(has_one, values, objective.values_at(point)))
        for point in points
    ]


def searched_from(
    objective: Objective, starts: Sequence[np.ndarray], width: float, seed: int
) -> Found:
    """From the best of these points, which may be off by about `width` in each coordinate."""
    emulation = Emulation(objective, starts[0], seed)

    def miss(point: np.ndarray) -> float:
        return objective.sum_of_squares(
            objective.softened(emulation.fresh_residuals(point, _TRIAL_LENGTH))
        )

    emulation.best = min(starts, key=miss) if len(starts) > 1 else starts[0]
    emulation.scatter(_FIRST_WIDTH * width)
    emulation.run(SEARCH, "simulating")
    residuals = emulation.fresh_residuals(emulation.best, _RANKING_LENGTH)
    chi_square = objective.chi_square(residuals / np.sqrt(1 + 1 / _RANKING_LENGTH))
    return Found(emulation.best, chi_square, [], emulation.objective.emulators)


def finished(study: Study, numbers: MotorNumbers, found: Found) -> tuple[Study, np.ndarray]:
    """The study with emulators that are good enough to judge it on, and its best point."""
    objective = study.objective(numbers).emulated(found.emulators)
    emulation = Emulation(objective, found.point, derived_seed(study.design.seed, "finish"))
    emulation.move(FINISH.widest)
    emulation.run(FINISH, "closing in")
    emulation.make_sure()
    for _ in range(_CELL_ROUNDS if objective.has_replicates else 0):
        # The goodness of fit asks for each replicate's own fit.
        points = {
            condition: emulation.around(own_fits(function, emulation.best[columns]), columns)
            for condition, function, columns, _ in emulation.objective.parts
            if function.data.pools_replicates and len(function.data.replicates.names)
        }
        emulation.learn_apart(points, FINISH.lengths[1], forgets=False)
    objective, best = emulation.finished()
    return study.emulated(numbers, objective.emulators), best
