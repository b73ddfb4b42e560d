"""From the straight pieces of tracks to their runs and pauses."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tugcore.model.camera import Camera
from tugcore.tracks.lines import LEAST_NOISE, Lines
from tugcore.tracks.pieces import FIRST_POINT, LAST_POSITION, SLOPE, cut_into_pieces

_PRIOR_POINTS = 30  # a short track's own noise is uncertain, so the others' counts as this many
_JUMP = 5.0  # noise deviations between two flat pieces, past which they are two pauses


class Segments(NamedTuple):
    table: pd.DataFrame  # as `Measured.segments`
    first_points: np.ndarray


def cut_into_segments(lines: Lines, camera: Camera) -> Segments:
    """A piece slower than the camera's threshold is a pause. Neighbours of one kind are joined."""
    time = lines.time
    edges = lines.edges()
    noise = _noise_for_cutting(lines, edges)
    pieces = cut_into_pieces(edges, time, lines.along, noise)
    last = np.flatnonzero(~np.isnan(pieces[:, FIRST_POINT]))
    first = pieces[last, FIRST_POINT].astype(int)
    slope = pieces[last, SLOPE]
    direction = np.where(np.abs(slope) > camera.velocity_threshold, np.sign(slope), 0).astype(int)

    # A piece reaches halfway to its neighbours.
    opens_track = np.isin(first, edges)
    closes_track = np.isin(last + 1, edges)
    point_before = np.where(opens_track, first, first - 1)
    point_after = np.where(closes_track, last, last + 1)
    begin = (time[first] + time[point_before]) / 2
    piece_duration = (time[last] + time[point_after]) / 2 - begin

    last_position = pieces[last, LAST_POSITION]
    first_position = last_position - slope * (time[last] - time[first])
    leap = np.abs(first_position - np.roll(last_position, 1))
    longest_leap = _JUMP * np.repeat(noise, np.diff(edges))[first] + camera.max_pause_length
    is_new_pause = (direction == 0) & (leap > longest_leap)
    heads = np.flatnonzero(opens_track | (direction != np.roll(direction, 1)) | is_new_pause)

    duration = np.add.reduceat(piece_duration, heads)
    moved = np.add.reduceat(slope * piece_duration, heads)
    passes_as_run = (duration >= camera.min_run_time) & (np.abs(moved) >= camera.min_run_length)
    passes_as_pause = duration > camera.min_pause_time
    table = {
        "track": lines.tracks.index[lines.track[first[heads]]],
        "direction": direction[heads],
        "start": begin[heads],
        "duration": duration,
        "length": np.abs(moved),
        "velocity": moved / duration,
        "kept": np.where(direction[heads] != 0, passes_as_run, passes_as_pause),
        "complete": ~np.logical_or.reduceat(opens_track | closes_track, heads),
    }
    return Segments(pd.DataFrame(table), first_points=first[heads])


def _noise_for_cutting(lines: Lines, edges: np.ndarray) -> np.ndarray:
    """Each track's noise in µm, raised towards the mean of all if it is below that."""
    variance = lines.tracks["noise"].to_numpy()[lines.track[edges[:-1]]] ** 2
    points = np.diff(edges)
    pooled = (points * variance + _PRIOR_POINTS * np.mean(variance)) / (points + _PRIOR_POINTS)
    return np.maximum(np.sqrt(np.maximum(pooled, variance)), LEAST_NOISE)
