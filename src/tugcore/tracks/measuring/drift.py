"""A drift of the stage or the cell, which moves all tracks of a movie alike."""

import numpy as np
import pandas as pd

from tugcore.tracks.measuring.groups import movie_numbers

_LEAST_TRACKS = 10
_LEAST_MOVE = 3  # noise deviations, over a typical track
_FASTEST_DRIFT = 0.1  # µm/s; cargos that keep together at a higher speed are carried by motors
_TIGHT = 5  # the slow tracks' common velocity, over their distance from it
_ALIKE = 0.75  # of those must lie so near; among a dozen tracks, half often do by chance
_SURE = 6  # standard errors of the mean velocity


def drift_warning(
    track: np.ndarray, time: np.ndarray, places: pd.DataFrame, tracks: pd.DataFrame, is_polar: bool
) -> str:
    """Empty if there is none. The first three have an entry for each point, in order."""
    edges = np.flatnonzero(np.diff(track, prepend=-1, append=-1))
    is_used = (tracks["left_out"] == "").to_numpy()
    first = edges[:-1][is_used]
    last = edges[1:][is_used] - 1
    duration = time[last] - time[first]
    velocity = (places.to_numpy()[last] - places.to_numpy()[first]) / duration[:, None]
    slowest = _LEAST_MOVE * tracks["noise"].to_numpy()[is_used] / duration

    drifts = []
    for rows in pd.Series(duration).groupby(movie_numbers(tracks)[is_used]).indices.values():
        drift = _common_velocity(velocity[rows], is_polar) if len(rows) >= _LEAST_TRACKS else None
        if drift is not None and np.linalg.norm(drift) > np.median(slowest[rows]):
            drifts.append(drift)
    if not drifts:
        return ""
    fastest = max(drifts, key=lambda drift: float(np.linalg.norm(drift)))
    parts = ", ".join(f"{v:.2g} µm/s in {axis}" for axis, v in zip(places, fastest, strict=True))
    otherwise = "" if is_polar else "; if it is transport, state the polarity"
    return (
        f"the tracks of a movie drift together ({parts}); if the stage or the cell moved, "
        f"correct for that before you track{otherwise}"
    )


def _common_velocity(velocity: np.ndarray, is_polar: bool) -> np.ndarray | None:
    """Cargos at rest show it. Without a polarity, so does any direction that most tracks take."""
    speed = np.linalg.norm(velocity, axis=1)
    slow = velocity[speed <= np.median(speed)]
    common = np.median(slow, axis=0)
    scatter = np.quantile(np.linalg.norm(slow - common, axis=1), _ALIKE)
    if _TIGHT * scatter < np.linalg.norm(common) < _FASTEST_DRIFT:
        return common
    mean = velocity.mean(axis=0)
    stderr = velocity.std(axis=0, ddof=1) / np.sqrt(len(velocity))
    return mean if not is_polar and (np.abs(mean) > _SURE * stderr).any() else None
