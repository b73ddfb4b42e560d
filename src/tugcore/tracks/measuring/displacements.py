"""What a fit sees of tracks: the characteristic function of their displacements at several lags.

The mean of exp(ik·displacement) at a few wave numbers k describes a distribution almost as well as
its histogram (Feuerverger and McDunnough, J R Stat Soc B 43:20, 1981), and a model gives it
directly. Gaps only remove pairs. The covariance comes from the scatter between tracks.
"""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import j0

from tugcore.errors import InputError
from tugcore.statistics.blocks import BLOCKS_A_MOMENT, Blocks, as_if_equal, block_of_each_point
from tugcore.tracks.measuring.lines import LEAST_NOISE, MIN_POINTS, Lines
from tugcore.tracks.measuring.rounding import Rounding, rounding_of

FEW_TRACKS = 30
_USUAL_LAG = 64  # frames; lags are powers of two, and reach this if there are blocks enough
_MOST_LAGS = 7
_CLEAR_MOTION = 5  # times the spread over one frame; longer lags are sought until one has this
_FEWEST_BLOCKS = 60  # that seeking them may leave
_LAGS_A_BLOCK = 5  # a block holds a lag at least this many times
_LEAST_PAIRS = 1 / 3  # of all points, for a lag to be used

_WAVES_A_LAG = 5  # more add little, and each needs blocks for its covariance
WAVE_RATIO = 1.7  # between neighbours; closer ones would say nearly the same
_LOWEST_WAVE = 0.6  # times 1 / the lag's spread; lower ones give only the mean and the variance
_HIGHEST_BY_NOISE = 1.6  # times 1 / the noise, which wipes out higher waves
_HIGHEST_BY_SPREAD = 2.5  # times 1 / the shortest lag's spread, so that it keeps a few
_HIGHEST_BY_PIXEL = 2.0  # times 1 / the pixel; past π, whole pixels repeat the lower waves
_ODD_LAG_HANDICAP = 1.5  # ranks; with few blocks, every other lag gives up its waves first

_BLOCKS = 200  # few long tracks are cut into about so many blocks
_SHORTEST_BLOCK = 50  # points
_FEWEST_WAVES = 3
_NOISE_GROUPS = 7

_SPEED_LAG = 0.4  # s; long against the noise, and short against a run
_SPEED_QUANTILE = 0.999
_STILL = 2.0  # a block's mean squared displacement grows less, from the shortest lag to the longest

_LEAST_SIGNED = 0.2  # of the moving tracks; with fewer, the polarity counts as unknown
_SAME_INTERVAL = 0.05  # relative
_ODD_TRACKS = 0.02  # the share that may have another frame interval


class Pairs(NamedTuple):
    """The pairs of points that lie one lag apart."""

    first: np.ndarray  # the index of the earlier point
    displacement: np.ndarray  # µm


def moved_over(lines: Lines, lag: int, in_plane: bool = False) -> Pairs:
    """Each pair of points of one track that lie `lag` frames apart.

    `in_plane` asks for their plain distance, where the lines have a `plane`.
    """
    # One clock for all tracks, with more than a lag between two of them.
    clock = lines.frame - lines.frame.min()
    clock += lines.track * (clock.max() + lag + 1)
    later = np.minimum(np.searchsorted(clock, clock + lag), len(clock) - 1)
    first = np.flatnonzero(clock[later] == clock + lag)
    if in_plane and lines.plane is not None:
        return Pairs(first, displacement=np.abs(lines.plane[later[first]] - lines.plane[first]))
    return Pairs(first, displacement=lines.along[later[first]] - lines.along[first])


def frame_interval(lines: Lines) -> float:
    """The seconds from one frame to the next, which all tracks must have alike."""
    edges = lines.edges()
    seconds = lines.durations()
    frames = lines.frame[edges[1:] - 1] - lines.frame[edges[:-1]]
    interval = float(seconds.sum() / max(frames.sum(), 1))
    is_judged = frames + 1 >= MIN_POINTS  # rounded times say little of a shorter track
    is_odd = np.abs(seconds - frames * interval) > _SAME_INTERVAL * frames * interval
    if np.sum(is_odd & is_judged) > _ODD_TRACKS * is_judged.sum():
        raise InputError("the tracks have different frame rates; make each rate a condition")
    return interval


class Noise(NamedTuple):
    """The noise of the tracks' positions. Motion adds to these estimates, so a fit refines them."""

    median: float  # µm
    spread: float  # the standard deviation of its logarithm between tracks
    levels: np.ndarray  # the shape of that spread, in standard deviations


@dataclass(frozen=True, eq=False)
class Displacements:
    """The moments that a fit matches, and all that a model must know to predict them.

    Attributes:
        interval: seconds a frame.
        spreads: by lag in frames, the root-mean-square displacement in µm.
        top_speed: µm/s, which hardly any track passes over a few tenths of a second.
        lag, wave: of each moment, in frames and 1/µm.
        blocks: the real part at each of those, and then for polar tracks the imaginary part.
        is_still: for each block, whether it moves by no more than its noise.
        is_planar: whether displacements are distances in the plane. A track's own axis would
            stretch them, so without a polarity none is used.
    """

    interval: float
    spreads: dict[int, float]
    top_speed: float
    lag: np.ndarray
    wave: np.ndarray
    blocks: Blocks
    is_still: np.ndarray
    is_polar: bool
    is_planar: bool
    noise: Noise
    rounding: Rounding

    @property
    def longest_lag_time(self) -> float:
        """Seconds."""
        return max(self.spreads) * self.interval

    @property
    def speed(self) -> float:
        """A typical speed in µm/s: the spread at the longest lag, over its time."""
        return self.spreads[max(self.spreads)] / self.longest_lag_time


def displacements_of(lines: Lines, cuts_tracks: bool = True) -> tuple[Displacements, np.ndarray]:
    """With the block of each point. Unless it `cuts_tracks`, each track is one block."""
    interval = frame_interval(lines)
    lengths = np.diff(lines.edges())
    if len(lengths) < FEW_TRACKS:
        warnings.warn(
            f"{len(lengths)} tracks are too few to trust the intervals and the goodness of "
            f"fit; record {FEW_TRACKS} or more",
            stacklevel=4,
        )
    usual_size = max(len(lines.track) // _BLOCKS, _SHORTEST_BLOCK)
    pairs = _usable_pairs(lines, usual_lag=min(usual_size // _LAGS_A_BLOCK, _USUAL_LAG))
    block_size = max(usual_size, _LAGS_A_BLOCK * max(pairs)) if cuts_tracks else lengths.max()
    block = block_of_each_point(lengths, block_size)
    is_still = _are_still(pairs, block)
    signs = _sign_weights(lines, is_still=is_still[block])
    is_planar = lines.plane is not None
    is_polar = bool(signs.any())

    axes = 2 if is_planar else 1
    spreads = {lag: _size_of(each) / axes**0.5 for lag, each in pairs.items()}
    noise = _noise_of(lines)
    rounding = rounding_of(lines)
    moments = as_if_equal(np.bincount(block)) / BLOCKS_A_MOMENT
    chosen = _chosen_waves(spreads, noise, rounding, most=int(moments / (2 if is_polar else 1)))

    real_part = j0 if is_planar else np.cos  # J₀ is the mean cosine over all directions
    terms = [(pairs[lag].first, real_part(wave * pairs[lag].displacement)) for lag, wave in chosen]
    for lag, wave in chosen if is_polar else ():
        first, moved = pairs[lag]
        terms.append((first, signs[first] * np.sin(wave * moved)))
    found = Displacements(
        interval=interval,
        spreads=spreads,
        top_speed=_top_speed(pairs, interval),
        lag=np.array([lag for lag, _ in chosen]),
        wave=np.array([wave for _, wave in chosen]),
        blocks=_summed(terms, block, lines),
        is_still=is_still,
        is_polar=is_polar,
        is_planar=is_planar,
        noise=noise,
        rounding=rounding,
    )
    return found, block


def _top_speed(pairs: dict[int, Pairs], interval: float) -> float:
    lag = min(pairs, key=lambda lag: abs(np.log(lag * interval / _SPEED_LAG)))
    return float(np.quantile(np.abs(pairs[lag].displacement), _SPEED_QUANTILE)) / (lag * interval)


def _noise_of(lines: Lines) -> Noise:
    by_point = np.log(np.maximum(lines.tracks["noise"].to_numpy()[lines.track], LEAST_NOISE))
    groups = np.array_split(np.sort(by_point), _NOISE_GROUPS)
    levels = np.array([group.mean() for group in groups])
    spread = float(levels.std())
    shape = (levels - levels.mean()) / max(spread, 1e-9)
    return Noise(median=float(np.exp(levels.mean())), spread=spread, levels=shape)


def _chosen_waves(
    spreads: dict[int, float], noise: Noise, rounding: Rounding, most: int
) -> list[tuple[int, float]]:
    """Pairs of a lag and a wave number. Those are powers of one ratio, so that lags share them."""
    if most < _FEWEST_WAVES:
        raise InputError("there are too few points to fit; record at least 2,000 in all")
    highest = max(_HIGHEST_BY_NOISE / noise.median, _HIGHEST_BY_SPREAD / spreads[min(spreads)])
    if rounding.largest:
        highest = min(highest, _HIGHEST_BY_PIXEL / rounding.largest)
    ranked = []
    for place, (lag, spread) in enumerate(spreads.items()):
        first_power = np.ceil(np.log(_LOWEST_WAVE / spread) / np.log(WAVE_RATIO))
        waves = WAVE_RATIO ** (first_power + np.arange(_WAVES_A_LAG))
        handicap = _ODD_LAG_HANDICAP if place % 2 else 0
        for rank, wave in enumerate(waves[waves <= highest].tolist()):
            ranked.append((rank + handicap, lag, wave))
    if not ranked:
        raise InputError("the tracks move by too few pixels; nothing can be fitted")
    return sorted((lag, wave) for _, lag, wave in sorted(ranked)[:most])


def _summed(terms: list[tuple[np.ndarray, np.ndarray]], block: np.ndarray, lines: Lines) -> Blocks:
    """`terms` has, for each moment, the points at which its terms begin, and their values."""
    sizes = np.bincount(block)
    sums = [np.bincount(block[first], values, len(sizes)) for first, values in terms]
    counts = [np.bincount(block[first], minlength=len(sizes)) for first, _ in terms]
    of_track, names = lines.replicates()
    replicate = np.zeros(len(sizes), int)
    replicate[block] = np.repeat(of_track, np.diff(lines.edges()))
    return Blocks(np.array(sums), np.array(counts, float), sizes, replicate, list(map(str, names)))


def _sign_weights(lines: Lines, is_still: np.ndarray) -> np.ndarray:
    """For each point. Tracks across the plus end have none, and the other movers stand in."""
    has_sign = ~lines.lies_across[lines.track]
    moves = ~is_still | ~has_sign
    signed_share = np.sum(moves & has_sign) / moves.sum() if moves.any() else 1.0
    if not lines.is_polar or signed_share <= _LEAST_SIGNED:
        return np.zeros(len(has_sign))
    return has_sign / signed_share


def _are_still(pairs: dict[int, Pairs], block: np.ndarray) -> np.ndarray:
    def mean_squares(lag: int) -> np.ndarray:
        first, moved = pairs[lag]
        counts = np.bincount(block[first], minlength=block[-1] + 1)
        return np.bincount(block[first], moved**2, block[-1] + 1) / np.maximum(counts, 1)

    return mean_squares(max(pairs)) <= _STILL * mean_squares(min(pairs))


def _size_of(pairs: Pairs) -> float:
    return float(np.sqrt(np.mean(pairs.displacement**2)))


def _usable_pairs(lines: Lines, usual_lag: int) -> dict[int, Pairs]:
    """By lag. Where the motion hardly rises from the noise, the lags go past the usual one."""
    longest = max(usual_lag, len(lines.track) // _FEWEST_BLOCKS // _LAGS_A_BLOCK)
    typical_track = np.median(np.repeat(np.diff(lines.edges()), np.diff(lines.edges())))
    longest = min(longest, max(usual_lag, typical_track // _LAGS_A_BLOCK))
    usable: dict[int, Pairs] = {}
    for lag in (2**power for power in range(int(longest).bit_length())):
        sizes = [_size_of(each) for each in usable.values()]
        if lag > usual_lag and (not sizes or sizes[-1] > _CLEAR_MOTION * sizes[0]):
            break
        pairs = moved_over(lines, lag, in_plane=True)
        if len(pairs.first) > _LEAST_PAIRS * len(lines.track):
            usable[lag] = pairs
    if len(usable) > _MOST_LAGS:
        kept = np.linspace(0, len(usable) - 1, _MOST_LAGS).round().astype(int)
        usable = {lag: usable[lag] for lag in np.array(list(usable))[kept].tolist()}
    if not usable or not all(pairs.displacement.any() for pairs in usable.values()):
        raise InputError(
            "the tracks have too few frames in a row, or never move; nothing can be fitted"
        )
    return usable
