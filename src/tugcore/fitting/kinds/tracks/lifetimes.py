"""What a fit sees of how long tracks last: the hazard of ending, in a few ranges of age.

A range's hazard is its endings over its frames at risk. With N_j tracks at risk at age j, a model
whose hazard there is h_j predicts

    Σ N_j h_j / Σ N_j

Endings less their expected number form a martingale, so this holds however the tracks were cut
short (Aalen, Ann Stat 6:701, 1978).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tugcore.tracks.measuring.endings.life_table import Endings, Losses

_MOST_RANGES = 5
_ENDINGS_A_RANGE = 40  # on average at least, so that each hazard is about normal
_NARROWING = 1.5  # a power; the first ranges are narrow, since the hazard changes most there


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Its arrays are by age in frames, from the youngest on.

    Attributes:
        youngest: that age.
        at_risk: the tracks N_j.
        range_of_age: the number of its range.
        in_view: the chance that a track would be watched then, over that at the youngest age.
        curve: as `Endings.survival`.
        endings: their number.
        ending_rate: in 1/s, by any cause.
        losses: the causes besides detachment.
    """

    youngest: int
    at_risk: np.ndarray
    range_of_age: np.ndarray
    in_view: np.ndarray
    curve: pd.DataFrame
    endings: int
    ending_rate: float
    losses: Losses

    def in_ranges(self, hazard: np.ndarray) -> np.ndarray:
        expected = np.bincount(self.range_of_age, self.at_risk * hazard)
        return expected / np.bincount(self.range_of_age, self.at_risk)

    def by_track(self, endings: Endings) -> tuple[np.ndarray, np.ndarray]:
        """By range and track: whether it ended there, and its frames at risk there."""
        ranges = np.arange(self.range_of_age[-1] + 1)[:, None]
        widths = np.bincount(self.range_of_age)[:, None]
        begins = np.cumsum(widths, axis=0) - widths
        entering = endings.entry - self.youngest
        leaving = entering + endings.at_risk
        ended_there = endings.has_ended & (self.range_of_age[leaving - 1] == ranges)
        frames = np.clip(leaving - begins, 0, widths) - np.clip(entering - begins, 0, widths)
        return ended_there.astype(float), frames


def lifetimes_of(endings: Endings) -> Lifetimes:
    at_risk, ended = endings.life_table()
    total = int(ended.sum())
    ranges = int(np.clip(total // _ENDINGS_A_RANGE, 1, _MOST_RANGES))
    shares = (np.arange(1, ranges) / ranges) ** _NARROWING
    ended_before = (np.cumsum(ended) - ended) / total
    # The oldest ages may have no ending, and make no range of their own.
    ended_before = np.minimum(ended_before, ended_before[np.flatnonzero(ended)[-1]])
    _, range_of_age = np.unique(np.searchsorted(shares, ended_before), return_inverse=True)
    survival = np.cumprod(np.append(1, 1 - ended / np.maximum(at_risk, 1)))[:-1]
    return Lifetimes(
        youngest=endings.youngest,
        at_risk=at_risk,
        range_of_age=range_of_age,
        in_view=at_risk / at_risk[0] / np.maximum(survival, 1 / len(endings.rows) ** 2),
        curve=endings.survival(),
        endings=total,
        ending_rate=endings.ending_rate(),
        losses=endings.losses(),
    )
