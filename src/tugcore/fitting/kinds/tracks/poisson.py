"""Motor numbers that differ between cargos, each team's by a Poisson distribution.

A team may have no motor. A cargo with none at all is never seen.
"""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import pdtr

from tugcore.exact.chains import chain_of
from tugcore.exact.characteristic import Lags, characteristic
from tugcore.model.cargo import Cargo

_COMPUTED_SHARE = 0.95  # of the cargos; larger ones count as the largest that are as uneven
_MOST_MOTORS = 30  # of a team; more are too rare to count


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
    """Rows of (N₊, N₋)."""
    pairs = [(plus, minus) for plus in range(most + 1) for minus in range(most + 1 - plus)]
    return np.array(pairs[1:])


def by_numbers(cargo: Cargo, most: int, wanted: Lags) -> np.ndarray:
    """φ with each of `numbers_up_to(most)`."""
    found = []
    for n_plus, n_minus in numbers_up_to(most).tolist():
        own = replace(cargo, n_plus=n_plus, n_minus=n_minus)
        found.append(characteristic(chain_of(own, wanted.interval), wanted))
    return np.array(found)


@cache
def _stand_ins(most: int) -> np.ndarray:
    """For every cargo, the row of the one that is computed for it. The teams' difference stays."""
    rows = {pair: row for row, pair in enumerate(map(tuple, numbers_up_to(most).tolist()))}
    found = []
    for plus, minus in np.ndindex(_MOST_MOTORS, _MOST_MOTORS):
        fewer = min(max(plus + minus - most + 1, 0) // 2, plus, minus)
        found.append(rows.get((min(plus - fewer, most), min(minus - fewer, most))))
    return np.array(found[1:])
