"""Quantities of whole tracks: the shares of their kinds, their density, and how they spread."""

import math

import numpy as np
import pandas as pd

from tugcore.tracks.displacements import moved_over
from tugcore.tracks.groups import movie_numbers
from tugcore.tracks.kinds import MINUS, ONE_WAY, PLUS, REVERSING, STATIONARY
from tugcore.tracks.lines import Lines
from tugcore.tracks.tallies import Tally

_SHORTEST_LAG = 0.2  # s, of the three that give the slope; each is twice the one before
_LAGS_A_TRACK = 8  # a typical track holds the shortest lag at least this many times


def shares(lines: Lines, kinds: np.ndarray, group: np.ndarray) -> dict[str, Tally]:
    """`kinds` has one for each used track, and `group` a number for each point."""
    group_of_track = group[lines.edges()[:-1]]
    tracks = np.bincount(group_of_track, minlength=group.max() + 1)
    one_way = [PLUS, MINUS] if lines.is_polar else []
    if not lines.is_polar or lines.lies_across.any():
        one_way.append(ONE_WAY)
    found = {}
    for kind in (*one_way, REVERSING, STATIONARY):
        of_kind = np.bincount(group_of_track, kinds == kind, minlength=len(tracks))
        # A share of 0 or 1 is not certain (Agresti and Caffo, Am Stat 54:280, 2000).
        softened = (of_kind.sum() + 1) / (len(kinds) + 2)
        error = math.sqrt(softened * (1 - softened) / (len(kinds) + 2))
        found[f"share_{kind}"] = Tally(
            np.array([of_kind, tracks]), samples=of_kind.sum(), counting_error=error
        )
    return found


def traffic(lines: Lines, field_lengths: np.ndarray, group: np.ndarray) -> dict[str, Tally]:
    """Tracks a µm of field, and tracks a µm and second, as KymoAnalyzer has them.

    Each movie is one field. It lasts from its first point to the end of its last frame.
    `field_lengths` has the µm of each used track's field.
    """
    edges = lines.edges()
    movie = movie_numbers(lines.tracks)[lines.used()]
    if len(set(movie)) == len(movie):  # each track has a file of its own
        movie = lines.replicates()[0]
    began = pd.Series(lines.time[edges[:-1]]).groupby(movie).transform("min")
    ended = pd.Series(lines.time[edges[1:] - 1] + lines.intervals()).groupby(movie).transform("max")
    own_length = field_lengths / np.bincount(movie)[movie]  # its tracks share a field
    group_of_track = group[edges[:-1]]
    tracks = np.bincount(group_of_track, minlength=group.max() + 1)
    found = {}
    for name, sizes in (("density", own_length), ("flux", own_length * (ended - began))):
        size = np.bincount(group_of_track, sizes, minlength=len(tracks))
        poisson = math.sqrt(len(movie)) / size.sum()
        found[name] = Tally(np.array([tracks, size]), samples=len(movie), counting_error=poisson)
    return found


def msd_slope(lines: Lines, group: np.ndarray) -> Tally:
    """The slope of the mean squared displacement against the lag, both in logarithms.

    It is 1 for diffusion and 2 for steady motion. It comes from how the displacement grows from one
    lag to twice and four times that, so that noise and blur, which add a constant, drop out.
    """
    points = np.diff(lines.edges())
    longest = max(np.median(points) // _LAGS_A_TRACK, 1)
    lag_of_track = np.clip(np.rint(_SHORTEST_LAG / lines.intervals()), 1, longest).astype(int)
    lag_of_point = np.repeat(lag_of_track, points)
    squares = np.zeros((3, group.max() + 1))
    pairs = np.zeros_like(squares)
    for shortest in np.unique(lag_of_track).tolist():
        for row, lag in enumerate((shortest, 2 * shortest, 4 * shortest)):
            first, moved = moved_over(lines, lag)
            is_own = lag_of_point[first] == shortest
            squares[row] += np.bincount(group[first], is_own * moved**2, squares.shape[1])
            pairs[row] += np.bincount(group[first], is_own, squares.shape[1])
    return Tally(np.vstack([squares, pairs]), samples=len(points), formula=_slope)


def _slope(sums: np.ndarray) -> np.ndarray:
    earlier, later = np.diff(sums[:3] / sums[3:], axis=0)
    return np.where((earlier > 0) & (later > 0), np.log2(later / earlier), np.nan)
