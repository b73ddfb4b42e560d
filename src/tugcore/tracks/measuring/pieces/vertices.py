"""The fewest vertices that a track on a pixel grid needs."""

import numpy as np

from tugcore.compiled import kernel, step

_FLOAT_ERROR = 1e-9  # µm
_BISECTIONS = 24
_PASSES = 3  # over a track's vertices; each moves them less


@kernel
def fewest_vertices(
    edges: np.ndarray,
    width: np.ndarray,
    interval: np.ndarray,
    time: np.ndarray,
    along: np.ndarray,
    smoothed: np.ndarray,
    may_bend: np.ndarray,
) -> np.ndarray:
    """Whether each point is one. The arguments are those of `on_grid.GridTracks`.

    Each piece goes as far as it can, which leaves the fewest. Each vertex then moves to where the
    lines on both sides fit best.
    """
    is_vertex = np.zeros(len(time), np.bool_)
    vertices = np.empty(len(time), np.int64)
    misses = np.empty(len(time))
    for track in range(len(edges) - 1):
        last = edges[track + 1] - 1
        vertices[0] = edges[track]
        count = 1
        while vertices[count - 1] < last:
            start = vertices[count - 1]
            # Smoothing takes out a flicker, but may tilt the ends of a clean staircase.
            reach = max(
                _reach(time, along, start, last, width[track], interval[track]),
                _reach(time, smoothed, start, last, width[track], interval[track]),
            )
            vertices[count] = _vertex_near(may_bend, start, reach)
            count += 1
        for _ in range(_PASSES):
            for k in range(1, count - 1):
                vertices[k] = _best_corner(
                    time, along, may_bend, vertices[k - 1], vertices[k + 1], misses
                )
        for k in range(count):
            is_vertex[vertices[k]] = True
    return is_vertex


@step
def _reach(
    time: np.ndarray, path: np.ndarray, start: int, last: int, width: float, interval: float
) -> int:
    """The farthest point up to which the path is straight: by doubling, and then by halving."""
    straight = start + 1
    bent = last + 1
    while bent - straight > 1:
        trial = min(2 * straight - start, (straight + bent + 1) // 2)
        if _is_straight(time, path, start, trial, width, interval):
            straight = trial
        else:
            bent = trial
    return straight


@step
def _is_straight(
    time: np.ndarray, path: np.ndarray, first: int, last: int, width: float, interval: float
) -> bool:
    """Whether one line passes through all pixels, each of which is also one frame long.

    The band that holds the points has a width that is convex in its slope, so bisection finds the
    narrowest. Its slope is near the chord's, or else the band is too wide anyway.
    """
    duration = time[last] - time[first]
    chord = (path[last] - path[first]) / duration
    allowed = width + abs(chord) * interval + _FLOAT_ERROR
    low = chord - allowed / duration
    high = chord + allowed / duration
    for _ in range(_BISECTIONS):
        slope = (low + high) / 2
        top = bottom = path[first]
        top_point = bottom_point = first
        for point in range(first + 1, last + 1):
            height = path[point] - slope * (time[point] - time[first])
            if height > top:
                top = height
                top_point = point
            if height < bottom:
                bottom = height
                bottom_point = point
        if top - bottom <= allowed:
            return True
        if top_point > bottom_point:
            low = slope
        else:
            high = slope
    return False


@step
def _vertex_near(may_bend: np.ndarray, start: int, reach: int) -> int:
    """The last point within reach where the track may bend, or else the first beyond it."""
    vertex = reach
    while vertex > start and not may_bend[vertex]:
        vertex -= 1
    while vertex == start or not may_bend[vertex]:
        vertex += 1
    return vertex


@step
def _best_corner(
    time: np.ndarray,
    along: np.ndarray,
    may_bend: np.ndarray,
    first: int,
    last: int,
    misses: np.ndarray,
) -> int:
    """The point between these at which two lines miss least. `misses` is room to work in."""
    for point in range(first, last + 1):
        misses[point] = 0.0
    _add_misses(time, along, first, last, 1, misses)
    _add_misses(time, along, last, first, -1, misses)
    best = -1
    for point in range(first + 1, last):
        if may_bend[point] and (best < 0 or misses[point] < misses[best]):
            best = point
    return best


@step
def _add_misses(
    time: np.ndarray, along: np.ndarray, start: int, stop: int, way: int, misses: np.ndarray
) -> None:
    """For each point before `stop`, the squared misses of the best line from `start` to it."""
    sum_t = sum_x = sum_tt = sum_tx = sum_xx = 0.0
    for point in range(start + way, stop, way):
        t = time[point] - time[start]
        x = along[point] - along[start]
        sum_t += t
        sum_x += x
        sum_tt += t * t
        sum_tx += t * x
        sum_xx += x * x
        count = abs(point - start) + 1
        trend = sum_tx - sum_t * sum_x / count
        explained = trend * trend / (sum_tt - sum_t * sum_t / count)
        misses[point] += sum_xx - sum_x * sum_x / count - explained
