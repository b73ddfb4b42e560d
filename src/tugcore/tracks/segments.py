"""From the straight pieces of tracks to their runs and pauses."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.tracks.lines import LEAST_NOISE, Lines
from tugcore.tracks.pieces import FIRST_POINT, LAST_POSITION, SLOPE, cut_into_pieces

_PRIOR_POINTS = 30  # a short track's own noise is uncertain, so the others' counts as this many
_JUMP = 5.0  # noise deviations between two flat pieces, past which the cargo moved
_ONE_PIXEL = 1.5  # pixels; a step along a diagonal is up to √2


class Segments(NamedTuple):
    table: pd.DataFrame  # as `Measured.segments`
    first_points: np.ndarray
    fitted: np.ndarray  # µm; each point's position on its piece, which has little of the noise


def cut_into_segments(lines: Lines, camera: Camera) -> Segments:
    """A piece slower than the camera's threshold is a pause. Neighbours of one kind are joined."""
    edges = lines.edges()
    noise = _noise_for_cutting(lines, edges)
    found = cut_into_pieces(edges, lines.time, lines.along, noise)
    last = np.flatnonzero(~np.isnan(found[:, FIRST_POINT]))
    first = found[last, FIRST_POINT].astype(int)
    ending = np.repeat(last, last - first + 1)  # for each point, the last of its piece
    fitted = found[ending, LAST_POSITION] - found[ending, SLOPE] * (lines.time[ending] - lines.time)

    longest_leap = _JUMP * np.repeat(noise, np.diff(edges))[first] + camera.max_pause_length
    pieces = _pieces(lines, first, last, found[last, SLOPE], fitted, longest_leap, camera)
    if lines.is_vertex.any():
        is_drawn = np.repeat(lines.has_vertices(), np.diff(edges))
        fitted = np.where(is_drawn, lines.along, fitted)
        pieces = pd.concat([pieces[~is_drawn[pieces["first"]]], _between_vertices(lines)])
        pieces = pieces.sort_values("first", kind="stable")
    direction = _direction(pieces["slope"].to_numpy(), camera)
    starts_anew = pieces["opens_track"] | pieces["is_apart"]
    heads = np.flatnonzero(starts_anew | (direction != np.roll(direction, 1)))

    piece_duration = (pieces["end"] - pieces["begin"]).to_numpy()
    duration = np.add.reduceat(piece_duration, heads)
    moved = np.add.reduceat(pieces["slope"].to_numpy() * piece_duration, heads)
    passes_as_run = (duration >= camera.min_run_time) & (np.abs(moved) >= camera.min_run_length)
    passes_as_pause = duration > camera.min_pause_time
    first_points = pieces["first"].to_numpy()[heads]
    track = lines.track[first_points]
    is_outermost = (np.diff(track, prepend=-1) != 0) | (np.diff(track, append=-1) != 0)
    table = {
        "track": lines.tracks.index[track],
        "direction": direction[heads],
        "start": pieces["begin"].to_numpy()[heads],
        "duration": duration,
        "length": np.abs(moved),
        "velocity": moved / duration,
        "kept": np.where(direction[heads] != 0, passes_as_run, passes_as_pause),
        "complete": ~is_outermost,
    }
    return Segments(pd.DataFrame(table), first_points, fitted)


def _direction(slope: np.ndarray, camera: Camera) -> np.ndarray:
    return np.where(np.abs(slope) > camera.velocity_threshold, np.sign(slope), 0).astype(int)


def _pieces(
    lines: Lines,
    first: np.ndarray,
    last: np.ndarray,
    slope: np.ndarray,
    fitted: np.ndarray,
    longest_leap: np.ndarray,
    camera: Camera,
) -> pd.DataFrame:
    """The pieces in time. A move too quick to have points of its own becomes a piece too."""
    time = lines.time
    opens_track = np.isin(first, lines.edges())
    point_before = np.where(opens_track, first, first - 1)
    leap = fitted[first] - fitted[point_before]
    slope = _over_stairs(lines, first, last, slope, leap)
    is_still = _direction(slope, camera) == 0
    follows_leap = is_still & np.roll(is_still, 1) & (np.abs(leap) > longest_leap)

    # A piece reaches halfway to its neighbours, but leaves a leap the time between them.
    halfway = (time[first] + time[point_before]) / 2
    stops_short = np.roll(opens_track | follows_leap, -1)
    pieces = {
        "first": first,
        "begin": np.where(follows_leap, time[first], halfway),
        "end": np.where(stops_short, time[last], np.roll(halfway, -1)),
        "slope": slope,
        "opens_track": opens_track,
        "is_apart": False,
    }
    before = point_before[follows_leap]
    leap_slope = leap[follows_leap] / (time[before + 1] - time[before])
    leaps = {
        "first": before,
        "begin": time[before],
        "end": time[before + 1],
        "slope": leap_slope,
        "opens_track": False,
        "is_apart": _direction(leap_slope, camera) == 0,  # across a long gap; it parts two pauses
    }
    both = pd.concat([pd.DataFrame(pieces), pd.DataFrame(leaps)], ignore_index=True)
    both = both[both["end"] > both["begin"]].sort_values("first", kind="stable")
    return both.assign(opens_track=np.diff(lines.track[both["first"]], prepend=-1) != 0)


def _between_vertices(lines: Lines) -> pd.DataFrame:
    """The pieces of lines that were drawn by hand."""
    vertices = np.flatnonzero(lines.is_vertex)
    is_piece = np.diff(lines.track[vertices]) == 0
    first = vertices[:-1][is_piece]
    last = vertices[1:][is_piece]
    duration = lines.time[last] - lines.time[first]
    pieces = {
        "first": first,
        "begin": lines.time[first],
        "end": lines.time[last],
        "slope": (lines.along[last] - lines.along[first]) / duration,
        "opens_track": np.isin(first, lines.edges()),
        "is_apart": False,
    }
    return pd.DataFrame(pieces)


def _over_stairs(
    lines: Lines, first: np.ndarray, last: np.ndarray, slope: np.ndarray, leap: np.ndarray
) -> np.ndarray:
    """In whole pixels a slow run is a staircase. Each stair gets the slope of one pixel."""
    pixel = lines.tracks["pixel"].to_numpy()[lines.track[first]]
    is_flat = slope == 0
    is_step = is_flat & np.roll(is_flat, 1) & (np.abs(leap) < _ONE_PIXEL * pixel)
    climb = np.where(is_step, leap, 0)
    next_climb = np.roll(climb, -1)
    is_stair = climb * next_climb > 0
    duration = lines.time[last[is_stair] + 1] - lines.time[first[is_stair]]
    sloped = slope.copy()
    sloped[is_stair] = (climb + next_climb)[is_stair] / 2 / duration
    return sloped


def _noise_for_cutting(lines: Lines, edges: np.ndarray) -> np.ndarray:
    """Each track's noise in µm, raised towards the mean of all if it is below that."""
    variance = lines.tracks["noise"].to_numpy()[lines.track[edges[:-1]]] ** 2
    points = np.diff(edges)
    pooled = (points * variance + _PRIOR_POINTS * np.mean(variance)) / (points + _PRIOR_POINTS)
    return np.maximum(np.sqrt(np.maximum(pooled, variance)), LEAST_NOISE)
