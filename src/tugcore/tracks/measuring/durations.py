"""Tracks of unlike length: cutting each condition's down to the durations that all of them share.

A longer track has more chances to move and to reverse, and shows more of its long runs and pauses.
So the track at each quantile of one condition's durations is cut to the shortest duration that any
condition has at that quantile. All then have the same distribution.
"""

from collections.abc import Mapping

import numpy as np

from tugcore.tracks.measuring.lines import MIN_POINTS, Lines

# The quantities that do not depend on the durations. Some end in a direction.
INDEPENDENT = ("run_velocity", "net_velocity", "moving_fraction", "paused_fraction", "attachment")
_ALIKE = 0.9  # of a condition's time; if all keep so much, nothing is cut
HARDLY_OVERLAP = 0.2


def shared_durations(durations: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """By condition, the seconds to keep of each track. Empty if they are alike already."""
    shared = {}
    for name, own in durations.items():
        quantiles = (np.argsort(np.argsort(own, kind="stable")) + 0.5) / len(own)
        of_each = [
            np.quantile(each, quantiles, method="inverted_cdf") for each in durations.values()
        ]
        shared[name] = np.min(of_each, axis=0)
    are_alike = all(shared[name].sum() >= _ALIKE * own.sum() for name, own in durations.items())
    return {} if are_alike else shared


def shortened(lines: Lines, seconds: np.ndarray) -> Lines:
    """The beginning of each used track."""
    edges = lines.edges()
    lengths = np.diff(edges)
    place = np.arange(len(lines.track)) - np.repeat(edges[:-1], lengths)
    end = lines.time[edges[:-1]] + seconds + lines.intervals() / 2
    fewest = np.repeat(np.minimum(lengths, MIN_POINTS), lengths)
    is_kept = (lines.time <= np.repeat(end, lengths)) | (place < fewest)
    is_last = is_kept & ~np.append(is_kept[1:], False)
    is_vertex = lines.is_vertex | (is_last & np.repeat(lines.has_vertices(), lengths))
    return lines._replace(is_vertex=is_vertex).only(is_kept)
