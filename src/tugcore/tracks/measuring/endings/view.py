"""What a movie could show of each track: whether its landing, and for how long.

Files state neither the field's edges nor, as a rule, the movie's end. Both show in the tracks,
since many begin or end just there.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from tugcore.tracks.measuring.groups import movie_numbers
from tugcore.tracks.measuring.lines import Lines

_RARE = 0.01  # the chance that a longer gap than the margin lies at a track's end
_ALL_ALIKE = 0.9  # of the tracks; if so many begin at one time or place, the file has reset it
_TRACKS_TO_TELL = 10  # in one movie
_FIRST_FRAME = 1  # as some programs count
_STEP_QUANTILE = 0.9
_STEPS_TO_EDGE = 2  # within which a track counts as at the edge, besides any gap
_BANDS = 6  # of that width; ends pile up if too many of those in all bands lie in the outermost
_PILED_UP = 1e-3  # the p-value


class View(NamedTuple):
    """For each track of some lines."""

    was_seen_to_land: np.ndarray
    horizon: np.ndarray  # frames after its first, up to which it would have been seen; may be inf
    is_clock_reset: np.ndarray


def gap_share(lines: Lines) -> float:
    """Of the frames between the tracks' first and last points."""
    steps = np.diff(lines.frame)[np.diff(lines.track) == 0]
    return float(1 - len(steps) / steps.sum())


def view_of(lines: Lines, movie_frames: np.ndarray | None) -> View:
    """`movie_frames` has the length of each track's movie, if that is known."""
    edges = lines.edges()
    first = pd.Series(lines.frame[edges[:-1]])
    last = pd.Series(lines.frame[edges[1:] - 1])
    movie = movie_numbers(lines.tracks.iloc[lines.used()])
    gaps = gap_share(lines)
    margin = math.ceil(math.log(_RARE) / math.log(gaps)) - 1 if gaps else 0

    start = _shared_extreme(first, movie, "min").fillna(first.where(first <= _FIRST_FRAME))
    is_clock_reset = _are_nearly_all(first == start, movie)
    start = start.fillna(min(first.min(), 0))
    is_there_at_start = (first <= start + margin).to_numpy() & ~is_clock_reset

    end = _shared_extreme(last, movie, "max").to_numpy()
    if movie_frames is not None:
        end = np.maximum(movie_frames - 1, last.groupby(movie).transform("max").to_numpy())
    until_end = np.nan_to_num(end - margin - first.to_numpy(), nan=np.inf)

    is_at_edge = _are_at_an_edge(lines, movie, margin)
    age = lines.frame - np.repeat(first.to_numpy(), np.diff(edges))
    until_edge = np.minimum.reduceat(np.where(is_at_edge, age, np.inf), edges[:-1])
    return View(
        was_seen_to_land=~is_there_at_start & (until_edge > 0),
        horizon=np.minimum(until_end, until_edge),
        is_clock_reset=is_clock_reset,
    )


def _shared_extreme(frames: pd.Series, movie: np.ndarray, which: str) -> pd.Series:
    """The first or last frame of each track's movie, or else of all movies. NaN if neither shows.

    A single track at the extreme may well have begun or ended there by itself.
    """
    own = frames.groupby(movie).transform(which)
    is_shared = (frames == own).groupby(movie).transform("sum") > 1
    of_all = frames.agg(which)
    return own.where(is_shared, of_all if (frames == of_all).sum() > 1 else np.nan)


def _are_nearly_all(is_so: pd.Series, movie: np.ndarray) -> np.ndarray:
    """For each track: of its movie's tracks, or of all if those are few."""
    by_movie = is_so.groupby(movie)
    share = by_movie.transform("mean").where(
        by_movie.transform("size") >= _TRACKS_TO_TELL, is_so.mean()
    )
    return (share >= _ALL_ALIKE).to_numpy()


def _are_at_an_edge(lines: Lines, movie: np.ndarray, margin: int) -> np.ndarray:
    """For each point. An edge may belong to one movie, as a microtubule's end does, or to all."""
    is_step = (np.diff(lines.track) == 0) & (np.diff(lines.frame) == 1)
    steps = np.abs(np.diff(lines.along))[is_step]
    is_at_edge = np.zeros(len(lines.track), bool)
    if not steps.any():
        return is_at_edge
    width = (_STEPS_TO_EDGE + margin) * np.quantile(steps[steps > 0], _STEP_QUANTILE)
    edges = lines.edges()
    for field in (np.zeros_like(movie), movie) if movie.any() else (movie,):
        of_point = np.repeat(field, np.diff(edges))
        for axis in lines.places:
            for side in (1, -1):
                outward = pd.Series(side * lines.places[axis].to_numpy())
                depth = (outward.groupby(of_point).transform("max") - outward).to_numpy() / width
                is_edge = _pile_up(depth[edges[:-1]], depth[edges[1:] - 1], field)
                is_at_edge |= is_edge[of_point] & (depth < 1)
    return is_at_edge


def _pile_up(at_first: np.ndarray, at_last: np.ndarray, field: np.ndarray) -> np.ndarray:
    """For each field, from how many bands deep each track's first and last point lie.

    Only tracks that cross the outer bands count. The others may just run along the edge.
    """
    nearer = np.minimum(at_first, at_last)
    crosses = np.abs(at_first - at_last) > 1
    outermost = np.bincount(field, crosses & (nearer < 1)).astype(int)
    in_bands = np.bincount(field, crosses & (nearer < _BANDS)).astype(int)
    is_piled_up = bdtrc(outermost - 1, in_bands, 1 / _BANDS) < _PILED_UP
    # Many files put each track's first point at zero, and that is no edge.
    is_origin = np.bincount(field, at_first < 2) >= _ALL_ALIKE * np.bincount(field)
    return is_piled_up & ~is_origin
