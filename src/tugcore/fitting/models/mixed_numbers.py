"""Motor numbers that differ between cargos, each species' by a Poisson distribution.

A cargo may lack a species. One with nothing at all is never seen.
"""

from collections.abc import Mapping, Sequence
from functools import cache, reduce

import numpy as np

from tugcore.fitting.parameters import MotorNumbers
from tugcore.model.cargo import Cargo

MOST_SPECIES = 4
_COMPUTED_SHARE = 0.95  # of the cargos; larger ones count as the largest that are as uneven
_MOST_MOTORS = 30  # of a species; more are too rare to count


def mixture(
    cargo: Cargo, means: Mapping[str, float], more_motors: int = 0
) -> list[tuple[float, MotorNumbers]]:
    """The share and the numbers of each cargo to compute. `means` are by n_plus and the like."""
    present = {name: mean for name, mean in means.items() if mean}
    signs = tuple(cargo.species[name.removeprefix("n_")].sign for name in present)
    most = _most_motors(sum(present.values())) + more_motors
    shares = _shares_of(list(present.values()), signs, most)
    absent = dict.fromkeys(means, 0)
    return [
        (share, absent | dict(zip(present, numbers, strict=True)))
        for share, numbers in zip(shares, _numbers_up_to(most, len(signs)), strict=True)
        if share
    ]


def _most_motors(mean: float) -> int:
    """Of all species together, on the cargos that are computed."""
    shares = _probabilities(mean, 2 * _MOST_MOTORS).cumsum()
    return max(int(np.searchsorted(shares, _COMPUTED_SHARE)), 4)


def _shares_of(means: Sequence[float], signs: tuple[int, ...], most: int) -> np.ndarray:
    """For each of `_numbers_up_to`. `signs` has each species' direction, or 0 for a tether."""
    each = [_probabilities(mean, _MOST_MOTORS) for mean in means]
    shares = reduce(np.multiply.outer, each).ravel()[1:]
    return np.bincount(_stand_ins(signs, most), shares) / shares.sum()


@cache
def _numbers_up_to(most: int, species: int) -> list[tuple[int, ...]]:
    return [numbers for numbers in np.ndindex((most + 1,) * species) if 0 < sum(numbers) <= most]


def _probabilities(mean: float, count: int) -> np.ndarray:
    return np.exp(-mean) * np.cumprod(np.append(1, mean / np.arange(1, count)))


@cache
def _stand_ins(signs: tuple[int, ...], most: int) -> np.ndarray:
    """For every cargo, the row of the one that is computed for it.

    Both teams lose a motor in turn, so that their difference stays. Then what is left loses more.
    """
    numbers = np.indices((_MOST_MOTORS,) * len(signs)).reshape(len(signs), -1).T[1:]
    in_teams = [np.equal(signs, sign) for sign in (1, -1)]
    while len(large := np.flatnonzero(numbers.sum(axis=1) > most)):
        teams = [numbers[large] * is_in_team for is_in_team in in_teams]
        has_both = teams[0].any(axis=1) & teams[1].any(axis=1)
        for team in teams:
            numbers[large[has_both], team[has_both].argmax(axis=1)] -= 1
        rest = large[~has_both]
        numbers[rest, numbers[rest].argmax(axis=1)] -= 1
    rows = np.zeros((most + 1,) * len(signs), int)
    for row, computed in enumerate(_numbers_up_to(most, len(signs))):
        rows[computed] = row
    return rows[tuple(numbers.T)]
