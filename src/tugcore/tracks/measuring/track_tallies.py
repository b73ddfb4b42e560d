"""Quantities of whole tracks: the shares of their kinds, their density, and how they spread."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.model.checks import positive
from tugcore.statistics.tallies import Tally
from tugcore.tracks.measuring.displacements import moved_over
from tugcore.tracks.measuring.groups import movie_numbers, numbers_by_track
from tugcore.tracks.measuring.kinds import MINUS, ONE_WAY, PLUS, REVERSING, STATIONARY
from tugcore.tracks.measuring.lines import Lines

_SHORTEST_LAG = 0.2  # s, of the three that give the slope; each is twice the one before
_LAGS_A_TRACK = 8  # a typical track holds the shortest lag at least this many times
_POSSIBLE_SLOPES = (0.0, 2.0)  # from a cargo in a cage to steady motion
# Of the growth from one lag to the next that pure noise shows, in squared means for each pair.
_GROWTH_VARIANCE = 2.0
_CLEAR_GROWTH = 3  # standard errors
_WHOLE_MOVIE = 0.9  # a track that spans this much of all tracks' time shows the movie's duration


class Fields(NamedTuple):
    """What density and flux refer to. Each has an entry for each used track."""

    length: np.ndarray  # µm of axon in its movie's view
    duration: np.ndarray  # s of that movie
    tracks: np.ndarray  # in that movie


def fields_of(lines: Lines, field_length: Any, movie_duration: Any) -> Fields:
    """Each movie is one field. Without a duration, it lasts from its first point to its last."""
    edges = lines.edges()
    used = lines.tracks.iloc[lines.used()]
    movie = movie_numbers(used)
    if len(set(movie)) == len(movie):  # each track has a file of its own
        movie = lines.replicates()[0]
    begins = pd.Series(lines.time[edges[:-1]])
    # A drawn line ends on the kymograph's edge, and a tracked one where its last frame begins.
    ends = pd.Series(lines.time[edges[1:] - 1] + lines.intervals() * ~lines.has_vertices())
    spanned = ends.groupby(movie).transform("max") - begins.groupby(movie).transform("min")
    duration = spanned.to_numpy()
    if movie_duration is not None:
        duration = numbers_by_track("movie_duration", movie_duration, used, check=positive)
        if (spanned - 2 * lines.intervals() > duration).any():
            worst = (spanned - duration).argmax()
            raise InputError(
                f"movie_duration is {duration[worst]:g} s, but the tracks of a movie span "
                f"{spanned[worst]:.4g} s; give the whole movie's duration in s"
            )
    elif not (ends - begins > _WHOLE_MOVIE * spanned).groupby(movie).any().all():
        warnings.warn(
            "a movie is taken to last from its first point to its last, which may make the flux "
            "too high; give movie_duration",
            stacklevel=3,
        )
    length = numbers_by_track("field_length", field_length, used, check=positive)
    return Fields(length, duration, tracks=np.bincount(movie)[movie])


def _kinds_of(lines: Lines) -> list[str]:
    one_way = [PLUS, MINUS] if lines.is_polar else []
    if not lines.is_polar or lines.lies_across.any():
        one_way.append(ONE_WAY)
    return [*one_way, REVERSING, STATIONARY]


def shares(lines: Lines, kinds: np.ndarray, group: np.ndarray) -> dict[str, Tally]:
    """`kinds` has one for each used track, and `group` a number for each point."""
    group_of_track = group[lines.edges()[:-1]]
    tracks = np.bincount(group_of_track, minlength=group.max() + 1)
    found = {}
    for kind in _kinds_of(lines):
        of_kind = np.bincount(group_of_track, kinds == kind, minlength=len(tracks))
        # A share of 0 or 1 is not certain (Agresti and Caffo, Am Stat 54:280, 2000).
        softened = (of_kind.sum() + 1) / (len(kinds) + 2)
        error = math.sqrt(softened * (1 - softened) / (len(kinds) + 2))
        found[f"share_{kind}"] = Tally(
            np.array([of_kind, tracks]), samples=of_kind.sum(), counting_error=error
        )
    return found


def traffic(lines: Lines, kinds: np.ndarray, fields: Fields, group: np.ndarray) -> dict[str, Tally]:
    """Density and flux as KymoAnalyzer has them, of all tracks and of each kind.

        density = tracks / length        flux = tracks that move / (length · duration)

    (Neumann et al., Traffic 18:71, 2017). The arguments are as for `shares`.
    """
    group_of_track = group[lines.edges()[:-1]]
    groups = group.max() + 1

    def tally(is_counted: np.ndarray, field_size: np.ndarray) -> Tally:
        counts = np.bincount(group_of_track, is_counted, groups)
        size = np.bincount(group_of_track, field_size / fields.tracks, groups)  # each field once
        poisson = math.sqrt(max(counts.sum(), 1)) / size.sum()
        return Tally(np.array([counts, size]), samples=counts.sum(), counting_error=poisson)

    area = fields.length * fields.duration
    found = {
        "density": tally(np.ones(len(kinds)), fields.length),
        "flux": tally(kinds != STATIONARY, area),
    }
    every_kind = _kinds_of(lines)
    found |= {f"density_{kind}": tally(kinds == kind, fields.length) for kind in every_kind}
    moving = [kind for kind in every_kind if kind != STATIONARY]
    return found | {f"flux_{kind}": tally(kinds == kind, area) for kind in moving}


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
    sums = np.vstack([squares, pairs])
    return Tally(sums, samples=len(points), formula=_slope, bounds=_POSSIBLE_SLOPES)


def _slope(sums: np.ndarray) -> np.ndarray:
    """NaN where the growth is lost in the noise, since a ratio of two such numbers is anything."""
    squares = sums[:3]
    pairs = sums[3:]
    means = squares / pairs
    earlier, later = np.diff(means, axis=0)
    chance = means[0] * np.sqrt(_GROWTH_VARIANCE / pairs[1])
    is_clear = (earlier > _CLEAR_GROWTH * chance) & (later > 0)
    return np.where(is_clear, np.log2(later / earlier), np.nan)
