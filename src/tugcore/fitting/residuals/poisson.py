"""Motor numbers that differ between cargos, each team's by a Poisson distribution.

A team may have no motor. A cargo with none at all is never seen.
"""

from functools import cache

import numpy as np
from scipy.special import pdtr

from tugcore.model.cargo import Cargo
from tugcore.tracks.spectra import characteristic, stacked_chains

HIGHEST_MEAN = 6  # the cost grows about as the fifth power of the means
_COMPUTED_SHARE = 0.95  # of the cargos; larger ones count as the largest that are as uneven
_MOST_MOTORS = 30  # of a team; more are too rare to count
_STATES_A_STACK = 6  # chains that differ by fewer states are computed together


def most_motors(mean_plus: float, mean_minus: float) -> int:
    """In both teams together, of the cargos that are computed."""
    shares = pdtr(np.arange(2 * _MOST_MOTORS), mean_plus + mean_minus)
    return max(int(np.searchsorted(shares, _COMPUTED_SHARE)), 4)


def shares_of(mean_plus: float, mean_minus: float, most: int) -> np.ndarray:
    """For each of `numbers_up_to(most)`."""
    counts = np.arange(_MOST_MOTORS)
    plus, minus = (np.diff(pdtr(counts, mean), prepend=0) for mean in (mean_plus, mean_minus))
    shares = np.outer(plus, minus).ravel()[1:]
    return np.bincount(_stand_ins(most), shares) / shares.sum()


@cache
def numbers_up_to(most: int) -> np.ndarray:
    """Rows of (N₊, N₋), from the fewest states to the most."""
    pairs = [(plus, minus) for plus in range(most + 1) for minus in range(most + 1 - plus)]
    return np.array(sorted(pairs[1:], key=lambda pair: (pair[0] + 1) * (pair[1] + 1)))


def by_numbers(
    cargo: Cargo, most: int, lag: np.ndarray, wave: np.ndarray, interval: float, exposure: float
) -> np.ndarray:
    """φ with each of `numbers_up_to(most)`."""
    numbers = numbers_up_to(most)
    largest = cargo.changed({"n_both": most})
    stack = (np.prod(numbers + 1, axis=1) - 1) // _STATES_A_STACK
    chains = (stacked_chains(largest, numbers[stack == k], interval) for k in np.unique(stack))
    return np.vstack([characteristic(each, lag, wave, interval, exposure) for each in chains])


@cache
def _stand_ins(most: int) -> np.ndarray:
    """For every cargo, the row of the one that is computed for it. The teams' difference stays."""
    rows = {pair: row for row, pair in enumerate(map(tuple, numbers_up_to(most).tolist()))}
    found = []
    for plus, minus in np.ndindex(_MOST_MOTORS, _MOST_MOTORS):
        fewer = min(max(plus + minus - most + 1, 0) // 2, plus, minus)
        found.append(rows.get((min(plus - fewer, most), min(minus - fewer, most))))
    return np.array(found[1:])
