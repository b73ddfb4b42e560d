"""What a fit sees of tracks: the characteristic function of their displacements at several lags.

The mean of exp(ik·displacement) at a few wave numbers k describes a distribution almost as well as
its histogram (Feuerverger and McDunnough, J R Stat Soc B 43:20, 1981), and a model gives it
directly. Gaps only remove pairs. The covariance comes from the scatter between tracks.
"""

import warnings

import numpy as np
from scipy.linalg import solve_triangular

from tugcore.errors import InputError
from tugcore.tracks.lines import Lines

FEW_TRACKS = 30
_LAGS = (1, 2, 4, 8, 16, 32, 64)
_WAVES, _RATIO, _LOWEST = (
    5,
    1.7,
    0.6,
)  # for a lag: their number, their ratio, the first × the spread
_BLOCKS, _SHORTEST_BLOCK = 200, 50  # few long tracks are cut into blocks, of at least these points
_BLOCKS_A_NUMBER = 4  # a covariance needs many more blocks than it has rows
_NOISE_GROUPS = 7


def moved_over(lines: Lines, lag: int) -> tuple[np.ndarray, np.ndarray]:
    """The first point of each pair of points `lag` frames apart, and their displacement."""
    place = lines.frame - lines.frame.min()
    place += lines.track * (place.max() + lag + 1)
    later = np.minimum(np.searchsorted(place, place + lag), len(place) - 1)
    first = np.flatnonzero(place[later] == place + lag)
    return first, lines.along[later[first]] - lines.along[first]


def frame_interval(lines: Lines) -> float:
    starts = np.flatnonzero(np.diff(lines.track, prepend=-1, append=-1))
    seconds, frames = (a[starts[1:] - 1] - a[starts[:-1]] for a in (lines.time, lines.frame))
    interval = float(seconds.sum() / frames.sum())
    if np.mean(np.abs(seconds / frames / interval - 1) > 0.05) > 0.02:
        raise InputError("the tracks have different frame rates; make each rate a condition")
    return interval


class Displacements:
    """`values` has the real parts at each (`lag`, `wave`), then for polar tracks the imaginary."""

    def __init__(self, lines: Lines) -> None:
        self.interval, self.is_polar = frame_interval(lines), lines.is_polar
        _, starts, count = np.unique(lines.track, return_index=True, return_counts=True)
        if len(count) < FEW_TRACKS:
            few = f"{len(count)} tracks are too few to trust the intervals and the goodness of fit"
            warnings.warn(f"{few}; record {FEW_TRACKS} or more", stacklevel=4)
        size = max(len(lines.track) // _BLOCKS, _SHORTEST_BLOCK)
        cuts = np.maximum(np.rint(count / size), 1).astype(int)
        within = np.arange(count.sum()) - np.repeat(starts, count)
        block = np.repeat(np.cumsum(cuts) - cuts, count) + within * np.repeat(
            cuts, count
        ) // np.repeat(count, count)
        sizes = np.bincount(block)
        self.blocks = float(sizes.sum() ** 2 / np.sum(sizes**2.0))  # as if they were equal
        self._describe_noise(lines.tracks["noise"].to_numpy()[lines.track[starts]], count)

        pairs = {lag: moved_over(lines, lag) for lag in _LAGS if 5 * lag <= size}
        pairs = {lag: pair for lag, pair in pairs.items() if len(pair[0]) > len(block) / 3}
        if not pairs or not all(pair[1].any() for pair in pairs.values()):
            raise InputError(
                "the tracks have too few frames in a row, or never move; nothing can be fitted"
            )
        self.spreads = {lag: float(np.sqrt(np.mean(moved**2))) for lag, (_, moved) in pairs.items()}
        chosen = self._choose(int(self.blocks / _BLOCKS_A_NUMBER / (1 + self.is_polar)))
        self.lag, self.wave = (np.array(column) for column in zip(*chosen, strict=True))
        means, influences = [], []
        for part in (np.cos, np.sin) if self.is_polar else (np.cos,):
            for lag, wave in chosen:
                first, moved = pairs[lag]
                means.append(np.mean(terms := part(wave * moved)))
                influences.append(
                    np.bincount(block[first], terms - means[-1], len(sizes)) / len(first)
                )
        self.values, influence = np.array(means), np.array(influences)
        covariance = influence @ influence.T * self.blocks / (self.blocks - 1)
        self.errors = np.sqrt(np.diag(covariance)) + 1e-9
        root = np.linalg.cholesky(covariance + np.diag(1e-6 * self.errors**2))
        self.whiten = solve_triangular(root, np.eye(len(root)), lower=True)
        self.leverages = np.sum((self.whiten @ influence) ** 2, axis=0)

    def _describe_noise(self, noise: np.ndarray, count: np.ndarray) -> None:
        """The shape of the spread of noise. Motion adds to each estimate, so its size is fitted."""
        logs = np.sort(np.repeat(np.log(np.maximum(noise, 1e-4)), count))
        levels = np.array([group.mean() for group in np.array_split(logs, _NOISE_GROUPS)])
        self.noise, self.noise_spread = float(np.exp(levels.mean())), float(levels.std())
        self.noise_levels = (levels - levels.mean()) / max(self.noise_spread, 1e-9)

    def _choose(self, most: int) -> list[tuple[int, float]]:
        """Wave numbers from one ladder, so that lags share them. Noise wipes out higher ones."""
        if most < 3:
            raise InputError("there are too few points to fit; record at least 2,000 in all")
        highest, ranked = max(1.6 / self.noise, 2.5 / self.spreads[min(self.spreads)]), []
        for place, (lag, spread) in enumerate(self.spreads.items()):
            first = np.ceil(np.log(_LOWEST / spread) / np.log(_RATIO))
            waves = [wave for wave in _RATIO ** (first + np.arange(_WAVES)) if wave <= highest]
            # With few blocks, keep the lower wave numbers of every other lag.
            ranked += [(rank + 1.5 * (place % 2), lag, wave) for rank, wave in enumerate(waves)]
        return sorted((lag, float(wave)) for _, lag, wave in sorted(ranked)[:most])
