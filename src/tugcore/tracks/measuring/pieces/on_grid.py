"""The straight pieces of tracks on a pixel grid. The grid itself is no motion.

One rule serves lines drawn by hand and tracks in whole pixels: a vertex or a change of speed counts
only if it stands out from the grid. So points make one piece for as long as one straight line
passes through all of their pixels, and a piece that stays within that width is still.
"""

from typing import NamedTuple

import numpy as np

from tugcore.tracks.measuring.pieces.vertices import fewest_vertices

# Pixels: more than a step along a diagonal, which is √2, and less than two steps.
GRID_WIDTH = 1.5
_TIP_FRAMES = 2  # by which two lines may cross outside the pause between them
_FARTHEST_CORNER = 0.45  # of a piece's duration, so that no piece vanishes


class GridTracks(NamedTuple):
    """The first three have an entry for each track, and the others for each point."""

    edges: np.ndarray  # the first point of each, and then the number of all points
    width: np.ndarray  # µm that the grid alone may move a point by
    interval: np.ndarray  # seconds a frame
    time: np.ndarray
    along: np.ndarray  # µm
    smoothed: np.ndarray  # the same, without any noise
    may_bend: np.ndarray  # a drawn line bends only at its vertices


class Pieces(NamedTuple):
    first: np.ndarray  # the point where each begins
    begin: np.ndarray  # s
    end: np.ndarray
    slope: np.ndarray  # µm/s
    least_speed: np.ndarray  # µm/s that remain if the grid made as much of the slope as it can
    fitted: np.ndarray  # µm; each point's position on its piece


def straight_pieces(tracks: GridTracks) -> Pieces:
    """The fewest that the grid allows. Each is fitted by least squares, and ends at a crossing."""
    fits = _Fits(tracks, fewest_vertices(*tracks))
    fits = _Fits(tracks, _with_sharp_corners(tracks, fits))

    # Rounding hides how a slow run starts and stops. The crossing of the two lines shows it.
    begin = tracks.time[fits.first]
    end = tracks.time[fits.last]
    before = np.flatnonzero(np.diff(fits.track) == 0)
    after = before + 1
    shift = fits.crossing(before, after) - end[before]
    room = _FARTHEST_CORNER * (end - begin)[np.where(shift < 0, before, after)]
    corner = end[before] + np.where(np.abs(shift) <= room, shift, 0)
    end[before] = corner
    begin[after] = corner

    piece_of_point = np.searchsorted(fits.first, np.arange(len(tracks.time)), "right") - 1
    fitted = np.clip(
        fits.position(piece_of_point, tracks.time),
        fits.lowest[piece_of_point],
        fits.highest[piece_of_point],
    )
    least_speed = np.abs(fits.slope) - tracks.width[fits.track] / (end - begin)
    return Pieces(fits.first, begin, end, fits.slope, least_speed, fitted)


class _Fits:
    """A line for each piece between two vertices, through its points and both of those."""

    def __init__(self, tracks: GridTracks, is_vertex: np.ndarray) -> None:
        vertices = np.flatnonzero(is_vertex)
        track = np.searchsorted(tracks.edges, vertices, "right") - 1
        is_piece = np.diff(track) == 0
        self.is_vertex = is_vertex
        self.first = vertices[:-1][is_piece]
        self.last = vertices[1:][is_piece]
        self.track = track[:-1][is_piece]

        counts = self.last - self.first + 1
        piece = np.repeat(np.arange(len(counts)), counts)
        starts = np.cumsum(counts) - counts
        place_in_piece = np.arange(len(piece)) - starts[piece]
        point = self.first[piece] + place_in_piece
        self._mean_time = np.bincount(piece, tracks.time[point]) / counts
        self._mean_position = np.bincount(piece, tracks.along[point]) / counts
        t = tracks.time[point] - self._mean_time[piece]
        x = tracks.along[point] - self._mean_position[piece]
        slope = np.bincount(piece, t * x) / np.bincount(piece, t * t)
        rise = np.abs(slope) * (tracks.time[self.last] - tracks.time[self.first])
        # A line through one step rises by half as much again, so the path's own range counts too.
        self.lowest = np.minimum.reduceat(tracks.smoothed[point], starts)
        self.highest = np.maximum.reduceat(tracks.smoothed[point], starts)
        covered = self.highest - self.lowest
        self.slope = np.where(np.minimum(rise, covered) > tracks.width[self.track], slope, 0.0)

    def position(self, piece: np.ndarray, time: np.ndarray) -> np.ndarray:
        return self._mean_position[piece] + self.slope[piece] * (time - self._mean_time[piece])

    def crossing(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The time at which each pair meets; NaN if it never does."""
        start = self._mean_time[one]
        gap = self.position(other, start) - self.position(one, start)
        closing = self.slope[one] - self.slope[other]
        return start + gap / np.where(closing == 0, np.nan, closing)


def _with_sharp_corners(tracks: GridTracks, fits: _Fits) -> np.ndarray:
    """The vertices, without the pauses that are only the rounded tip of a corner."""
    time = tracks.time
    inner = np.flatnonzero(fits.track[2:] == fits.track[:-2]) + 1
    is_still = fits.slope == 0
    pauses = inner[is_still[inner] & ~is_still[inner - 1] & ~is_still[inner + 1]]
    tip = fits.crossing(pauses - 1, pauses + 1)
    depth = np.abs(fits.position(pauses - 1, tip) - fits.position(pauses, tip))
    outside = np.maximum(time[fits.first[pauses]] - tip, tip - time[fits.last[pauses]])
    is_within = outside <= _TIP_FRAMES * tracks.interval[fits.track[pauses]]
    is_tip = is_within & (depth <= tracks.width[fits.track[pauses]])

    is_vertex = fits.is_vertex.copy()
    for pause, moment in zip(pauses[is_tip], tip[is_tip], strict=True):
        points = np.arange(fits.first[pause], fits.last[pause] + 1)
        is_vertex[points] = False
        is_vertex[points[np.abs(time[points] - moment).argmin()]] = True
    return is_vertex
