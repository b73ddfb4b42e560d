"""Motor numbers that differ between cargos, each team's by a Poisson distribution.

A team may have no motor. A cargo with none at all is never seen.
"""

from functools import cache

import numpy as np

_COMPUTED_SHARE = 0.95  # of the cargos; larger ones count as the largest that are as uneven
_MOST_MOTORS = 30  # of a team; more are too rare to count


def most_motors(mean_plus: float, mean_minus: float) -> int:
    """In both teams together, of the cargos that are computed."""
    shares = _probabilities(mean_plus + mean_minus, 2 * _MOST_MOTORS).cumsum()
    return max(int(np.searchsorted(shares, _COMPUTED_SHARE)), 4)


def shares_of(mean_plus: float, mean_minus: float, most: int) -> np.ndarray:
    """For each of `numbers_up_to(most)`."""
    plus, minus = (_probabilities(mean, _MOST_MOTORS) for mean in (mean_plus, mean_minus))
    shares = np.outer(plus, minus).ravel()[1:]
    return np.bincount(_stand_ins(most), shares) / shares.sum()


@cache
def numbers_up_to(most: int) -> list[tuple[int, int]]:
    """Each (N₊, N₋)."""
    return [(plus, minus) for plus in range(most + 1) for minus in range(most + 1 - plus)][1:]


def _probabilities(mean: float, count: int) -> np.ndarray:
    return np.exp(-mean) * np.cumprod(np.append(1, mean / np.arange(1, count)))


@cache
def _stand_ins(most: int) -> np.ndarray:
    """For every cargo, the row of the one that is computed for it. The teams' difference stays."""
    rows = {pair: row for row, pair in enumerate(numbers_up_to(most))}
    found = []
    for plus, minus in np.ndindex(_MOST_MOTORS, _MOST_MOTORS):
        fewer = min(max(plus + minus - most + 1, 0) // 2, plus, minus)
        found.append(rows.get((min(plus - fewer, most), min(minus - fewer, most))))
    return np.array(found[1:])
