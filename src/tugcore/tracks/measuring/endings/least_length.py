"""The age from which a tracker keeps every track. It may differ between movies.

A movie has an age of its own only if it lacks short tracks that the others have, by a binomial
test. The rest are pooled, since an age that rests on a few tracks would bias their lifetimes.
"""

import numpy as np
from scipy.special import bdtr

_COMPLETE = 0.97  # the chance that gaps leave a track of the youngest age its points
_BY_CHANCE = 1e-3  # the p-value of a movie's lack of short tracks


def youngest_ages(
    last_age: np.ndarray, is_whole: np.ndarray, movie: np.ndarray, rate: np.ndarray, gaps: float
) -> np.ndarray:
    """In frames, for each track.

    Args:
        last_age: of each track, in frames.
        is_whole: whether it was seen both to land and to end.
        movie, rate: numbers that the tracks of one movie share, and those of one frame rate.
        gaps: the share of the frames that tracks miss.
    """
    youngest = np.zeros(len(movie), int)
    for is_left in (rate == number for number in np.unique(rate)):
        while is_left.any():
            known = is_whole & is_left if (is_whole & is_left).any() else is_whole
            stricter = _stricter_movies(last_age[known], movie[known])
            is_stricter = is_left & np.isin(movie, stricter)
            age = _first_complete_age(last_age[known & ~is_stricter])
            youngest[is_left & ~is_stricter] = _despite_gaps(age, gaps)
            is_left = is_stricter
    return youngest


def _stricter_movies(ages: np.ndarray, movie: np.ndarray) -> list[int]:
    """Never all of them. Each that is found makes the others' lack plainer."""
    own = {number: ages[movie == number] for number in np.unique(movie).tolist()}
    firsts = {number: _first_complete_age(each) for number, each in own.items()}
    found: list[int] = []
    for number in sorted(own, key=lambda number: -firsts[number])[:-1]:
        others = ages[~np.isin(movie, [*found, number])]
        short = np.sum(own[number] < firsts[number])
        if bdtr(short, len(own[number]), np.mean(others < firsts[number])) < _BY_CHANCE:
            found.append(number)
    return found


def _first_complete_age(ages: np.ndarray) -> int:
    """Where the tracker stops dropping tracks, from the last ages of those that ended.

    Shorter attachments are never rarer than longer ones. So it is where the counts have fallen
    farthest behind those of the second quartile.
    """
    quartile, median = np.quantile(ages, [0.25, 0.5], method="inverted_cdf")
    counts = np.bincount(ages)
    shortfall = np.cumsum(counts[quartile : median + 1].mean() - counts[:quartile])
    return max(int(np.argmax(np.append(0, shortfall))), int(ages.min()))


def _despite_gaps(age: int, gaps: float) -> int:
    """Gaps cost a track points, and so add a few frames."""
    chances = bdtr(np.arange(age), age - 1, gaps)  # of at most so many gaps between its two ends
    return age + int(np.searchsorted(chances, _COMPLETE))
