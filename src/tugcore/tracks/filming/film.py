"""The public `film`: the tracks that a camera would record of a cargo."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tugcore.errors import InputError
from tugcore.experiments.cells import cargos_of_cells
from tugcore.experiments.labels import REPLICATE
from tugcore.model.camera import checked_exposure, has_ends
from tugcore.model.cargo import Cargo, numbers_of
from tugcore.model.checks import check_seed, not_negative, pair, positive, whole
from tugcore.model.sampling import event_rate_bound
from tugcore.simulation.reference import Trajectory
from tugcore.simulation.trajectory import trajectory
from tugcore.tracks.filming.landings import filmed_landing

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
    diffusion: float = 0,
    diffusion_spread: float = 0,
    immobile: float = 0,
    cells: int | None = None,
    cell_spread: Mapping[str, float] | None = None,
    cell_seed: int | None = None,
    ends: str | None = None,
    bleaching_rate: float = 0,
) -> pd.DataFrame:
    """Simulate independent tracks along x, whose plus end is +x.

    Args:
        cargo: any cargo.
        tracks: their number; with `cells`, in each cell.
        frames: in each track; with `ends`, in the movie.
        frame_rate: frames a second.
        noise: the standard deviation of a position in µm, or a (low, high) for tracks to draw from.
        exposure: the seconds over which a frame averages the position.
        seed: the same seed gives the same tracks.
        gaps: the share of frames that the tracker misses.
        speed_spread: the standard deviation, between cargos, of the logarithm of their speeds.
        jiggle: the (µm, s) of a wobble on the tether: its standard deviation, and its memory.
        outliers: the share of the points that are misplaced, and the µm of their error.
        motor_numbers: with "poisson", each cargo draws its own, with the given ones as their means.
        diffusion: the coefficient in µm²/s of free diffusion, on top of the motors' motion.
        diffusion_spread: the standard deviation, between cargos, of the logarithm of that.
        immobile: the share of cargos that never move.
        cells: the number of replicates.
        cell_spread: by parameter, the standard deviation of its logarithm between cells. With
            "unbinding_rate" each team differs on its own, and with "both.unbinding_rate" the two
            differ alike. A forward velocity takes the backward one along.
        cell_seed: two calls with the same one film the same cells, as in a paired experiment.
        ends: with "detachment", cargos land at random times, and a track ends when its cargo lets
            go. Each has two frames or more, and begins at x = 0.
        bleaching_rate: the rate in 1/s at which such tracks end besides.

    Returns:
        A row a point, as `read_tracks` gives them: track, frame, time (s) and x (µm), and
        with `cells`, replicate.

    Example:
        >>> film(small_cargo, tracks=3, frames=100).shape
        (300, 4)
    """
    tracks = whole("tracks", tracks, lowest=1, highest=MAX_POINTS)
    frames = whole("frames", frames, lowest=2, highest=MAX_POINTS)
    cell_cargos = cargos_of_cells(
        cargo, cells, cell_spread, seed if cell_seed is None else cell_seed
    )
    tracks *= len(cell_cargos)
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

    if not_negative("diffusion_spread", diffusion_spread) and not diffusion:
        raise InputError("diffusion_spread needs a coefficient; give diffusion too, in µm²/s")
    if not_negative("immobile", immobile) > 1:
        raise InputError(f"immobile is a share of the cargos, of at most 1, not {immobile:g}")
    if str(motor_numbers) not in ("fixed", "poisson"):
        raise InputError(f"motor_numbers must be 'fixed' or 'poisson', not {motor_numbers!r}")
    do_end = has_ends(ends, bleaching_rate=not_negative("bleaching_rate", bleaching_rate))

    random = np.random.default_rng(check_seed(seed))
    # Random numbers of their own, so that a seed gives the same paths with and without the terms.
    (extra,) = random.spawn(1)
    time = np.arange(frames) / frame_rate
    burn_in = min(_BURN_IN, _BURN_IN_EVENTS / event_rate_bound(cargo))
    cell = np.arange(tracks) * len(cell_cargos) // tracks
    is_poisson = motor_numbers == "poisson"
    x = np.zeros((tracks, frames))
    is_seen = np.ones(x.shape, bool)
    for row, own_seed in enumerate(random.integers(2**62, size=tracks).tolist()):
        own = cell_cargos[cell[row]]
        if do_end:
            own_random = np.random.default_rng(own_seed)
            landing = filmed_landing(own, time, exposure, bleaching_rate, is_poisson, own_random)
            is_seen[row] = landing.is_seen
            x[row, is_seen[row]] = _exposed(
                landing.path, time[is_seen[row]] - landing.time, exposure
            )
            continue
        if is_poisson:
            own = _with_drawn_numbers(own, extra)
        path = trajectory(own, frames * interval, own_seed, burn_in=burn_in)
        x[row] = _exposed(path, time, exposure)
    x *= extra.lognormal(sigma=speed_spread, size=(tracks, 1))
    if not_negative("diffusion", diffusion):
        coefficients = diffusion * extra.lognormal(sigma=diffusion_spread, size=(tracks, 1))
        x += np.sqrt(2 * coefficients) * _brownian(extra, x.shape, interval, exposure)
    if do_end:
        x -= np.take_along_axis(x, is_seen.argmax(axis=1, keepdims=True), axis=1)
    if immobile:
        x[extra.random(tracks) < immobile] = 0
    if jiggle:
        size, memory = jiggle
        x += size * _wobble(extra, x.shape, interval / memory, exposure / memory)
    if outliers:
        share, size = outliers
        x += (extra.random(x.shape) < share) * extra.normal(0, size, x.shape)
    noises = random.uniform(least_noise, most_noise, size=(tracks, 1))
    x += noises * random.standard_normal(x.shape)
    track, frame = np.nonzero(is_seen & (random.random(x.shape) >= gaps))
    table = pd.DataFrame(
        {"track": track, "frame": frame, "time": time[frame], "x": x[track, frame]}
    )
    if cells is not None:
        table[REPLICATE] = np.array([f"cell{number + 1}" for number in range(cells)])[cell[track]]
    return table


def _with_drawn_numbers(cargo: Cargo, random: np.random.Generator) -> Cargo:
    """A cargo without any motor is never seen, and is drawn again."""
    means = numbers_of(cargo)
    while True:
        numbers = random.poisson(list(means.values())).tolist()
        if any(numbers):
            return cargo.changed(dict(zip(means, numbers, strict=True)))


def _brownian(
    random: np.random.Generator, shape: tuple[int, ...], interval: float, exposure: float
) -> np.ndarray:
    """A Wiener process, with a variance of 1 after a second, as it is filmed."""
    exposed, dark, within = random.standard_normal((3, *shape))
    over_exposure = np.sqrt(exposure) * exposed
    over_frame = over_exposure + np.sqrt(interval - exposure) * dark
    at_start = np.cumsum(over_frame, axis=1) - over_frame
    # Given its two ends, the mean over an exposure scatters as that of a Brownian bridge does.
    return at_start + over_exposure / 2 + np.sqrt(exposure / 12) * within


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
