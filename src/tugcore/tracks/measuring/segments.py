"""From the straight pieces of tracks to their runs and pauses."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.tracks.measuring.lines import LEAST_NOISE, Lines
from tugcore.tracks.measuring.pieces.in_noise import (
    FIRST_POINT,
    LAST_POSITION,
    SLOPE,
    cut_into_pieces,
)
from tugcore.tracks.measuring.pieces.on_grid import GRID_WIDTH, GridTracks, straight_pieces

_PRIOR_POINTS = 30  # a short track's own noise is uncertain, so the others' counts as this many
_JUMP = 5.0  # noise deviations between two flat pieces, past which the cargo moved
_DITHERED = 0.6  # pixels; with more noise than this, rounding is only further noise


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
    pixel = lines.tracks["pixel"].to_numpy()[lines.used()]
    shows_grid = lines.has_vertices() | (noise < _DITHERED * pixel)
    if shows_grid.any():
        is_on_grid = np.repeat(shows_grid, np.diff(edges))
        on_grid, fitted[is_on_grid] = _on_the_grid(lines, shows_grid, fitted, camera)
        pieces = pd.concat([pieces[~is_on_grid[pieces["first"]]], on_grid])
        pieces = pieces.sort_values("first", kind="stable")
    direction = pieces["direction"].to_numpy()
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
    return both.assign(
        opens_track=np.diff(lines.track[both["first"]], prepend=-1) != 0,
        direction=_direction(both["slope"].to_numpy(), camera),
    )


def _on_the_grid(
    lines: Lines, is_chosen: np.ndarray, fitted: np.ndarray, camera: Camera
) -> tuple[pd.DataFrame, np.ndarray]:
    """The pieces of the chosen tracks, and their points' positions on those."""
    lengths = np.diff(lines.edges())
    points = np.flatnonzero(np.repeat(is_chosen, lengths))
    is_drawn = np.repeat(lines.has_vertices(), lengths)
    tracks = GridTracks(
        edges=np.append(0, np.cumsum(lengths[is_chosen])),
        width=GRID_WIDTH * lines.tracks["pixel"].to_numpy(float)[lines.used()][is_chosen],
        interval=lines.intervals()[is_chosen],
        time=lines.time[points],
        along=lines.along[points],
        smoothed=np.where(is_drawn, lines.along, fitted)[points],
        may_bend=(lines.is_vertex | ~is_drawn)[points],
    )
    found = straight_pieces(tracks)
    is_run = found.least_speed > camera.velocity_threshold
    pieces = {
        "first": points[found.first],
        "begin": found.begin,
        "end": found.end,
        "slope": found.slope,
        "direction": np.sign(found.slope).astype(int) * is_run,
        "opens_track": np.isin(found.first, tracks.edges),
        "is_apart": False,
    }
    return pd.DataFrame(pieces), found.fitted


def _noise_for_cutting(lines: Lines, edges: np.ndarray) -> np.ndarray:
    """Each track's noise in µm, raised towards the mean of all if it is below that."""
    variance = lines.tracks["noise"].to_numpy()[lines.track[edges[:-1]]] ** 2
    points = np.diff(edges)
    pooled = (points * variance + _PRIOR_POINTS * np.mean(variance)) / (points + _PRIOR_POINTS)
    return np.maximum(np.sqrt(np.maximum(pooled, variance)), LEAST_NOISE)
