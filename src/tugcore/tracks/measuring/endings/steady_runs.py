"""What a coverslip adds to motors that land: stuck ones, and microtubules that point any way."""

import numpy as np
import pandas as pd

from tugcore.tracks.measuring.lines import Lines

_FEWEST_POINTS = 4  # of a track that shows the usual speed
_USUAL_SPEED = 0.75  # a quantile, so that it holds if half of the motors are stuck
_FAR = 0.5  # µm
_STILL_NOISE = 2.0  # times the noise, for the scatter of a stuck motor's positions
_STILL = 0.04  # µm, likewise, which allows for some drift
_TURN = 0.25  # of a track's span, by which it goes back if it turns
_FEW_TURNS = 0.03  # of the tracks that go far
_BOTH_WAYS = 0.05  # of those, which go the rarer way
_FEWEST_FAR = 10


def are_stuck(lines: Lines) -> np.ndarray:
    """For each used track: whether it stays put for as long as others need to go far."""
    by_track = pd.Series(lines.along).groupby(lines.track)
    is_judged = by_track.size().to_numpy() >= _FEWEST_POINTS
    if not is_judged.any():
        return is_judged
    speed = (by_track.max() - by_track.min()).to_numpy() / lines.durations()
    could_go_far = lines.durations() * np.quantile(speed[is_judged], _USUAL_SPEED) > _FAR
    noise = lines.tracks["noise"].iloc[lines.used()].median()
    return (
        is_judged
        & could_go_far
        & (by_track.std().to_numpy() < np.fmax(_STILL_NOISE * noise, _STILL))
    )


def share_going_back(lines: Lines) -> float:
    """Of the tracks, if they go both ways although none turns, as no tug-of-war does; else 0."""
    along = pd.Series(lines.along)
    by_track = along.groupby(lines.track)
    rise = (along - by_track.cummin()).groupby(lines.track).max()
    fall = (by_track.cummax() - along).groupby(lines.track).max()
    span = np.maximum(rise, fall)
    goes_far = span > _FAR
    if not lines.is_polar or goes_far.sum() < _FEWEST_FAR:
        return 0.0
    turning = np.mean((np.minimum(rise, fall) > _TURN * span)[goes_far])
    going_minus = float(np.mean((fall > rise)[goes_far]))
    rarer = min(going_minus, 1 - going_minus)
    return rarer if turning < _FEW_TURNS and rarer > _BOTH_WAYS else 0.0


def mixed_orientation(share: float) -> str:
    return (
        f"{share:.0%} of the tracks go the other way though hardly any turns, so the microtubules "
        "seem to point both ways"
    )
