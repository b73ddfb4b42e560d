"""Cutting noisy positions into straight pieces, each flat or sloped.

This is optimal partitioning with pruning (Killick, Fearnhead and Eckley, JASA 107:1590, 2012). A
piece costs 3 ln(points) noise variances, and a slope as much again.
"""

import math

import numpy as np

from tugcore.compiled import kernel, small_step

_CHARGE = 3.0
_FEWEST = 500  # points; shorter tracks pay as if so long, or they would be cut more finely
_LONGEST = 256  # points; pruning alone leaves a motionless track quadratic. Neighbours are joined.
# The columns that describe a piece.
FIRST_POINT, SLOPE, LAST_POSITION, _COLUMNS = range(4)


@kernel
def cut_into_pieces(
    edges: np.ndarray, time: np.ndarray, along: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """A row for each point: the columns of the piece that it ends, or else NaN.

    `edges` has the first point of each track, and then the number of all points.
    """
    pieces = np.full((len(time), _COLUMNS), np.nan)
    least_cost = np.empty(len(time) + 1)  # of all the track's points before each
    best_piece = np.empty((len(time), _COLUMNS))  # of those that end at each point
    for track in range(len(edges) - 1):
        first = edges[track]
        end = edges[track + 1]
        charge = _CHARGE * math.log(max(end - first, _FEWEST)) * noise[track] ** 2
        least_cost[first] = 0.0
        earliest = first
        for last in range(first, end):
            earliest = max(earliest, last - _LONGEST + 1)
            earliest = _end_piece(time, along, earliest, last, charge, least_cost, best_piece)
        last = end - 1
        while last >= first:
            for column in range(_COLUMNS):
                pieces[last, column] = best_piece[last, column]
            last = int(best_piece[last, FIRST_POINT]) - 1
    return pieces


@small_step
def _end_piece(
    time: np.ndarray,
    along: np.ndarray,
    earliest: int,
    last: int,
    charge: float,
    least_cost: np.ndarray,
    best_piece: np.ndarray,
) -> int:
    """Find the best piece that ends at `last`. Return the earliest start that may still pay."""
    sum_t = sum_x = sum_tt = sum_tx = sum_xx = 0.0
    lowest = math.inf
    useful = last
    for start in range(last, earliest - 1, -1):
        t = time[start] - time[last]
        x = along[start] - along[last]
        sum_t += t
        sum_x += x
        sum_tt += t * t
        sum_tx += t * x
        sum_xx += x * x
        per_point = 1 / (last - start + 1)
        trend = sum_tx - sum_t * sum_x * per_point
        slope = trend / (sum_tt - sum_t * sum_t * per_point) if start < last else 0.0
        if_flat = least_cost[start] + sum_xx - sum_x * sum_x * per_point
        gain = slope * trend  # what a slope takes off the squared misses
        if if_flat - gain < lowest + 2 * charge:
            useful = start
            cost = if_flat + charge + min(charge - gain, 0.0)
            if cost < lowest:
                lowest = cost
                slope = slope if gain > charge else 0.0
                best_piece[last, FIRST_POINT] = start
                best_piece[last, SLOPE] = slope
                best_piece[last, LAST_POSITION] = along[last] + (sum_x - slope * sum_t) * per_point
    least_cost[last + 1] = lowest
    return useful
