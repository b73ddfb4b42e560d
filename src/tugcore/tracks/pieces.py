"""Cutting noisy positions into straight pieces, each flat or sloped.

This is optimal partitioning with pruning (Killick, Fearnhead and Eckley, JASA 107:1590, 2012). A
piece costs 3 ln(points) noise variances, and a slope as much again.
"""

import math

import numpy as np

from tugcore.compiled import kernel

_CHARGE = 3.0
_LONGEST = 256  # points; pruning alone leaves a motionless track quadratic. Neighbours are joined.


@kernel
def cut_into_pieces(
    starts: np.ndarray, time: np.ndarray, along: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """For each point that ends a piece: its first point, slope and last position. Else NaN."""
    found = np.full((len(time), 3), np.nan)
    best, choice = np.empty(len(time) + 1), np.empty((len(time), 3))
    for track in range(len(starts) - 1):
        first, end = starts[track], starts[track + 1]
        charge = _CHARGE * math.log(end - first) * noise[track] ** 2
        best[first], earliest = 0.0, first
        for last in range(first, end):
            st = sx = stt = stx = sxx = 0.0
            lowest, useful = math.inf, last
            for start in range(last, max(earliest, last - _LONGEST + 1) - 1, -1):
                t, x, share = (
                    time[start] - time[last],
                    along[start] - along[last],
                    1 / (last - start + 1),
                )
                st, sx, stt, stx, sxx = st + t, sx + x, stt + t * t, stx + t * x, sxx + x * x
                trend = stx - st * sx * share
                slope = trend / (stt - st * st * share) if start < last else 0.0
                flat, gain = best[start] + sxx - sx * sx * share, slope * trend
                if flat - gain < lowest + 2 * charge:
                    useful = start
                    cost = flat + charge + min(charge - gain, 0.0)
                    if cost < lowest:
                        lowest, slope = cost, slope if gain > charge else 0.0
                        choice[last, 0], choice[last, 1] = start, slope
                        choice[last, 2] = along[last] + (sx - slope * st) * share
            best[last + 1], earliest = lowest, useful
        last = end - 1
        while last >= first:
            for column in range(3):
                found[last, column] = choice[last, column]
            last = int(choice[last, 0]) - 1
    return found
