"""The public `film`: the tracks that a camera would record of a cargo."""

from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.model.camera import checked_exposure
from tugcore.model.cargo import Cargo
from tugcore.model.checks import check_seed, not_negative, pair, positive, whole
from tugcore.model.sampling import event_rate_bound
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.trajectory import trajectory

MAX_POINTS = 50_000_000
_BURN_IN = 1e4  # seconds,
_BURN_IN_EVENTS = 1e5  # or fewer if they would hold more events than this
_TICKS = 16  # of a wobble, in one exposure


def film(
    cargo: Cargo,
    tracks: int = 200,
    frames: int = 500,
    frame_rate: float = 30,
    noise: Any = 0.015,
    exposure: float = 0,
    seed: int = 0,
    *,
    gaps: float = 0,
    speed_spread: float = 0,
    jiggle: Any = None,
    outliers: Any = None,
    motor_numbers: str = "fixed",
) -> pd.DataFrame:
    """Simulate independent tracks along x, whose plus end is +x.

    Args:
        cargo: any cargo.
        tracks: their number.
        frames: in each track.
        frame_rate: frames a second.
        noise: the standard deviation of a position in µm, or a (low, high) for tracks to draw from.
        exposure: the seconds over which a frame averages the position.
        seed: the same seed gives the same tracks.
        gaps: the share of frames that the tracker misses.
        speed_spread: the standard deviation, between cargos, of the logarithm of their speeds.
        jiggle: the (µm, s) of a wobble on the tether: its standard deviation, and its memory.
        outliers: the share of the points that are misplaced, and the µm of their error.
        motor_numbers: with "poisson", each cargo draws its own, with the given ones as their means.

    Returns:
        A row a point, as `read_tracks` gives them: track, frame, time (s) and x (µm).

    Example:
        >>> film(small_cargo, tracks=3, frames=100).shape
        (300, 4)
    """
    tracks = whole("tracks", tracks, lowest=1, highest=MAX_POINTS)
    frames = whole("frames", frames, lowest=2, highest=MAX_POINTS)
    if tracks * frames > MAX_POINTS:
        raise InputError(f"tracks × frames is past the limit of {MAX_POINTS:g} points")
    interval = 1 / positive("frame_rate", frame_rate)
    exposure = checked_exposure(exposure, interval)
    noise_range = pair("noise", noise) if isinstance(noise, tuple | list) else (noise, noise)
    least_noise, most_noise = sorted(not_negative("noise", end) for end in noise_range)
    if not_negative("gaps", gaps) >= 1:
        raise InputError(f"gaps is a share of the frames, below 1, not {gaps:g}")
    speed_spread = not_negative("speed_spread", speed_spread)
    jiggle = None if jiggle is None else [positive("jiggle", v) for v in pair("jiggle", jiggle)]
    outliers = (
        None
        if outliers is None
        else [not_negative("outliers", v) for v in pair("outliers", outliers)]
    )
    if outliers and outliers[0] > 1:
        raise InputError(f"outliers begins with a share of at most 1, not {outliers[0]:g}")

    if str(motor_numbers) not in ("fixed", "poisson"):
        raise InputError(f"motor_numbers must be 'fixed' or 'poisson', not {motor_numbers!r}")

    random = np.random.default_rng(check_seed(seed))
    # Random numbers of their own, so that a seed gives the same paths with and without the terms.
    (extra,) = random.spawn(1)
    time = np.arange(frames) / frame_rate
    burn_in = min(_BURN_IN, _BURN_IN_EVENTS / event_rate_bound(cargo))
    x = np.empty((tracks, frames))
    for row, own_seed in enumerate(random.integers(2**62, size=tracks).tolist()):
        own = _with_drawn_numbers(cargo, extra) if motor_numbers == "poisson" else cargo
        path = trajectory(own, frames * interval, own_seed, burn_in=burn_in)
        x[row] = _exposed(path, time, exposure)
    x *= extra.lognormal(sigma=speed_spread, size=(tracks, 1))
    if jiggle:
        size, memory = jiggle
        x += size * _wobble(extra, x.shape, interval / memory, exposure / memory)
    if outliers:
        share, size = outliers
        x += (extra.random(x.shape) < share) * extra.normal(0, size, x.shape)
    noises = random.uniform(least_noise, most_noise, size=(tracks, 1))
    x += noises * random.standard_normal(x.shape)
    track, frame = np.nonzero(random.random(x.shape) >= gaps)
    return pd.DataFrame({"track": track, "frame": frame, "time": time[frame], "x": x[track, frame]})


def _with_drawn_numbers(cargo: Cargo, random: np.random.Generator) -> Cargo:
    """A cargo without any motor is never seen, and is drawn again."""
    while True:
        n_plus, n_minus = random.poisson([cargo.n_plus, cargo.n_minus]).tolist()
        if n_plus or n_minus:
            return cargo.changed({"n_plus": n_plus, "n_minus": n_minus})


def _wobble(
    random: np.random.Generator, shape: tuple[int, ...], interval: float, exposure: float
) -> np.ndarray:
    """An Ornstein–Uhlenbeck process of variance 1, as it is filmed. Times are in its memory."""
    tracks, frames = shape
    ticks = _TICKS if exposure else 1
    waits = np.full(ticks, exposure / ticks)
    waits[0] += interval - exposure
    seen = np.zeros(shape)
    position = random.standard_normal(tracks)
    for frame in range(frames):
        for kept in np.exp(-waits):
            position = kept * position + np.sqrt(1 - kept**2) * random.standard_normal(tracks)
            seen[:, frame] += position / ticks
    return seen


def _exposed(path: Trajectory, time: np.ndarray, exposure: float) -> np.ndarray:
    """The mean position over the exposure that begins at each time."""
    if not exposure:
        return np.interp(time, path.time, path.position)
    trapezoids = np.diff(path.time) * (path.position[1:] + path.position[:-1]) / 2
    areas = np.append(0, np.cumsum(trapezoids))

    def area_until(moment: np.ndarray) -> np.ndarray:
        event = np.searchsorted(path.time, moment, "right") - 1
        height = (path.position[event] + np.interp(moment, path.time, path.position)) / 2
        return areas[event] + (moment - path.time[event]) * height

    return (area_until(time + exposure) - area_until(time)) / exposure
