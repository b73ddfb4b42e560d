"""What a fit sees of tracks: the characteristic function of their displacements at several lags.

The mean of exp(ik·displacement) at a few wave numbers k describes a distribution almost as well as
its histogram (Feuerverger and McDunnough, J R Stat Soc B 43:20, 1981), and a model gives it
directly. Gaps only remove pairs. The covariance comes from the scatter between tracks.
"""

import copy
import warnings
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import j0

from tugcore.errors import InputError
from tugcore.model.replicates import LEAST_REPLICATES
from tugcore.tracks.lines import LEAST_NOISE, Lines
from tugcore.tracks.rounding import Rounding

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
_BLOCKS_A_MOMENT = 4  # a covariance needs many more blocks than it has rows
_FEWEST_WAVES = 3
_NOISE_GROUPS = 7
_MOST_REPLICATES = 30  # more are joined into so many, which costs few degrees of freedom
_RIDGE = 1e-6  # of each variance, so that the covariance has a root
# Some combinations of moments scatter only through a few extreme tracks or points, and a sample
# without those finds too small an error. So none is trusted to better than 1 % of its moments'.
_RIDGE_WITH_TAILS = 1e-4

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
    intervals = lines.intervals()
    frames = lines.frame[edges[1:] - 1] - lines.frame[edges[:-1]]
    interval = float(np.average(intervals, weights=frames))
    is_odd = np.abs(intervals / interval - 1) > _SAME_INTERVAL
    if is_odd.mean() > _ODD_TRACKS:
        raise InputError("the tracks have different frame rates; make each rate a condition")
    return interval


class Displacements:
    """The moments that a fit matches, and their covariance.

    Attributes:
        interval: seconds a frame.
        spreads: by lag in frames, the root-mean-square displacement in µm.
        lag, wave: of each moment, in frames and 1/µm.
        values: the real part at each of those, and then for polar tracks the imaginary part.
        errors: their standard errors.
        whiten: the matrix that makes their misses independent, with a variance of 1.
        blocks: the number of independent blocks, as if they were equal in size.
        leverages: each block's share in the covariance.
        is_still: for each of those, whether it moves by no more than its noise.
        noise, noise_spread: the median noise in µm, and the deviation of its logarithm.
        noise_levels: the shape of that spread, in deviations.
        rounding: to whole pixels, if there is any.
        replicate_sizes: the points of each replicate; none if those are fewer than three.
    """

    def __init__(self, lines: Lines, has_long_tails: bool = False) -> None:
        self._ridge = _RIDGE_WITH_TAILS if has_long_tails else _RIDGE
        self.interval = frame_interval(lines)
        # A track's own axis stretches its displacements, so without a polarity none is used.
        self.is_planar = lines.plane is not None
        edges = lines.edges()
        lengths = np.diff(edges)
        if len(lengths) < FEW_TRACKS:
            warnings.warn(
                f"{len(lengths)} tracks are too few to trust the intervals and the goodness of "
                f"fit; record {FEW_TRACKS} or more",
                stacklevel=4,
            )
        noises = lines.tracks["noise"].to_numpy()[lines.track[edges[:-1]]]
        self._describe_noise(noises, lengths)

        usual_size = max(len(lines.track) // _BLOCKS, _SHORTEST_BLOCK)
        pairs = _usable_pairs(lines, usual_lag=min(usual_size // _LAGS_A_BLOCK, _USUAL_LAG))
        block_size = max(usual_size, _LAGS_A_BLOCK * max(pairs))
        block = _block_of_each_point(lengths, block_size)
        self._block_sizes = np.bincount(block)
        self.blocks = _as_if_equal(self._block_sizes)
        self.rounding = Rounding(lines)

        replicate, _ = lines.replicates()
        self._replicate_of_block = np.zeros(len(self._block_sizes), int)
        self._replicate_of_block[block] = np.repeat(replicate % _MOST_REPLICATES, lengths)
        self.replicate_sizes: np.ndarray = np.bincount(self._replicate_of_block, self._block_sizes)
        if len(self.replicate_sizes) < LEAST_REPLICATES:
            self.replicate_sizes = np.empty(0)

        axes = 2 if self.is_planar else 1
        self.spreads = {lag: _size_of(each) / axes**0.5 for lag, each in pairs.items()}
        self._is_block_still = _are_still(pairs, block)
        signs = _sign_weights(lines, is_still=self._is_block_still[block])
        self.is_polar = bool(signs.any())
        chosen = self._chosen_waves()
        self.lag = np.array([lag for lag, _ in chosen])
        self.wave = np.array([wave for _, wave in chosen])
        self._sum_by_block(pairs, block, signs)
        self.values = self._sums.sum(axis=1) / self._pairs.sum(axis=1)
        self.estimate_covariance(np.ones(len(self._block_sizes), bool))

    def without(self, replicate: int) -> "Displacements":
        """The same moments of all other replicates, with their weights estimated anew."""
        is_kept = self._replicate_of_block != replicate
        others = copy.copy(self)
        pairs = self._pairs @ is_kept
        others.values = np.divide(
            self._sums @ is_kept, pairs, out=self.values.copy(), where=pairs > 0
        )
        # Of too few blocks there is no covariance, and then that of them all must serve.
        blocks = _as_if_equal(self._block_sizes[is_kept])
        if pairs.all() and blocks >= _BLOCKS_A_MOMENT / 2 * len(self.values):
            others.blocks = blocks
            others.estimate_covariance(is_kept)
        return others

    @property
    def longest_lag_time(self) -> float:
        """Seconds."""
        return max(self.spreads) * self.interval

    @property
    def speed(self) -> float:
        """A typical speed in µm/s: the spread at the longest lag, over its time."""
        return self.spreads[max(self.spreads)] / self.longest_lag_time

    def _describe_noise(self, noises: np.ndarray, lengths: np.ndarray) -> None:
        """The shape of the spread of noise. Motion adds to each estimate, so its size is fitted."""
        by_point = np.repeat(np.log(np.maximum(noises, LEAST_NOISE)), lengths)
        groups = np.array_split(np.sort(by_point), _NOISE_GROUPS)
        levels = np.array([group.mean() for group in groups])
        self.noise = float(np.exp(levels.mean()))
        self.noise_spread = float(levels.std())
        self.noise_levels = (levels - levels.mean()) / max(self.noise_spread, 1e-9)

    def _chosen_waves(self) -> list[tuple[int, float]]:
        """Pairs of a lag and a wave number. Those come from one ladder, so that lags share them."""
        moments_a_wave = 2 if self.is_polar else 1
        most = int(self.blocks / _BLOCKS_A_MOMENT / moments_a_wave)
        if most < _FEWEST_WAVES:
            raise InputError("there are too few points to fit; record at least 2,000 in all")
        shortest_spread = self.spreads[min(self.spreads)]
        highest = max(_HIGHEST_BY_NOISE / self.noise, _HIGHEST_BY_SPREAD / shortest_spread)
        if self.rounding.largest:
            highest = min(highest, _HIGHEST_BY_PIXEL / self.rounding.largest)
        ranked = []
        for place, (lag, spread) in enumerate(self.spreads.items()):
            first_rung = np.ceil(np.log(_LOWEST_WAVE / spread) / np.log(WAVE_RATIO))
            waves = WAVE_RATIO ** (first_rung + np.arange(_WAVES_A_LAG))
            handicap = _ODD_LAG_HANDICAP if place % 2 else 0
            for rank, wave in enumerate(waves[waves <= highest].tolist()):
                ranked.append((rank + handicap, lag, wave))
        if not ranked:
            raise InputError("the tracks move by too few pixels; nothing can be fitted")
        return sorted((lag, wave) for _, lag, wave in sorted(ranked)[:most])

    def _sum_by_block(self, pairs: dict[int, Pairs], block: np.ndarray, signs: np.ndarray) -> None:
        """For each moment and block: the sum of its terms, and their number.

        `signs` has each point's weight in the imaginary parts.
        """
        sums = []
        counts = []
        real_part = j0 if self.is_planar else np.cos  # J₀ is the mean cosine over all directions
        for part in (real_part, np.sin) if self.is_polar else (real_part,):
            for lag, wave in zip(self.lag, self.wave, strict=True):
                first, moved = pairs[lag]
                terms = part(wave * moved) * (signs[first] if part is np.sin else 1)
                sums.append(np.bincount(block[first], terms, block[-1] + 1))
                counts.append(np.bincount(block[first], minlength=block[-1] + 1))
        self._sums = np.array(sums)
        self._pairs = np.array(counts, float)

    def estimate_covariance(self, is_used: np.ndarray) -> None:
        """Set `errors`, `whiten`, `leverages` and `is_still` from these blocks."""
        self.is_still = self._is_block_still[is_used]
        pairs = self._pairs[:, is_used]
        misses = self._sums[:, is_used] - self.values[:, None] * pairs
        influence = misses / pairs.sum(axis=1, keepdims=True)  # of each block on each mean
        covariance = influence @ influence.T * self.blocks / (self.blocks - 1)
        self.errors = np.sqrt(np.diag(covariance)) + 1e-9
        root = np.linalg.cholesky(covariance + np.diag(self._ridge * self.errors**2))
        self.whiten = solve_triangular(root, np.eye(len(root)), lower=True)
        self.leverages = np.sum((self.whiten @ influence) ** 2, axis=0)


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


def _as_if_equal(sizes: np.ndarray) -> float:
    """The number of equal blocks that would say as much."""
    return float(sizes.sum() ** 2 / np.sum(sizes**2.0))


def _block_of_each_point(lengths: np.ndarray, block_size: int) -> np.ndarray:
    """Each track is cut into even blocks of about this size, or else is one block."""
    blocks = np.maximum(np.rint(lengths / block_size), 1).astype(int)
    track = np.repeat(np.arange(len(lengths)), lengths)
    first_point = np.cumsum(lengths) - lengths
    first_block = np.cumsum(blocks) - blocks
    place_in_track = np.arange(len(track)) - first_point[track]
    return first_block[track] + place_in_track * blocks[track] // lengths[track]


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
