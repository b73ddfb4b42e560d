"""The moments of traces: waves in the force, alone and times their own past.

    E[exp(i a q y)]        E[exp(i a q y_t) · Σ_l w_l · exp(i b q y_(t−l))]

The first give the distribution of forces, and the second how it is passed through. The weights w
fade exponentially, over several memories; or they pick one short lag, which shows the noise. Waves
are bounded, so no leap of a bead counts for much, and Gaussian noise only multiplies them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.statistics.blocks import Blocks, block_of_each_point
from tugcore.traces.samples import Samples

MULTIPLES = 5
PAIRS = ((1, -1), (1, 1), (2, -2), (2, -1), (1, -2))
MEMORIES = 3
_STATES = 2  # free and bound
_NOISE_PAIR = PAIRS.index((2, -2))
_SHORT_LAGS = (1, 2, 4)
_KNOTS = 20
_FILLED = 4  # memories, before which a sample has too little past to be used
_FADED = 12  # memories, past which a weight is left out


class Moment(NamedTuple):
    """Without a pair, it is of a wave alone."""

    multiple: int = 0
    pair: int = -1  # a place in PAIRS
    weighting: int = 0  # the memories from the shortest, and then the short lags
    is_imaginary: bool = False


class Waves(NamedTuple):
    interval: float  # s
    wave: float  # q in 1/pN
    memories: Sequence[float]  # in samples
    moments: Sequence[Moment]

    @property
    def longest_lag(self) -> int:
        return round(_FADED * max(self.memories))

    def lag_weights(self) -> np.ndarray:
        """A row for each weighting, and a column for each lag from 1 on."""
        lags = np.arange(1, self.longest_lag + 1)
        rows = [np.exp(-lags / memory) for memory in self.memories]
        rows += [(lags == lag).astype(float) for lag in _SHORT_LAGS]
        return np.array(rows) / np.sum(rows, axis=1, keepdims=True)

    def by_lag(self) -> np.ndarray:
        """The matrix that turns means by weighting into a smooth curve over the lags with those."""
        lags = np.log(np.arange(1, self.longest_lag + 1))
        knots = np.linspace(0, lags[-1], _KNOTS)
        hats = np.array([np.interp(lags, knots, row) for row in np.eye(_KNOTS)])
        covariance = np.exp(-np.abs(np.subtract.outer(knots, knots)) / lags[-1])
        overlaps = self.lag_weights() @ hats.T
        return np.linalg.pinv(overlaps @ covariance @ overlaps.T) @ overlaps @ covariance @ hats

    def picked(self, alone: np.ndarray, weighted_pairs: np.ndarray) -> np.ndarray:
        """The moments, from the means by multiple, and those by pair and weighting."""
        multiple, pair, weighting, is_imaginary = np.array(self.moments).T
        values = np.where(multiple, alone[..., multiple - 1], weighted_pairs[..., pair, weighting])
        return np.where(is_imaginary, values.imag, values.real)


class Sums(NamedTuple):
    """Of the waves, by block. The last axes are the states: of a sample, and of its past."""

    alone: np.ndarray  # then by multiple
    in_pairs: np.ndarray  # then by pair and weighting
    counts: np.ndarray  # of the terms in those, by weighting


def all_moments() -> list[Moment]:
    """The most telling come first, since a short recording can weigh only a few."""

    def alone(*multiples: int) -> list[Moment]:
        return [Moment(m, is_imaginary=part) for m in multiples for part in (False, True)]

    def paired(pair: int, *parts: bool) -> list[Moment]:
        return [Moment(0, pair, memory, part) for memory in range(MEMORIES) for part in parts]

    of_noise = [Moment(0, _NOISE_PAIR, MEMORIES + place) for place in range(len(_SHORT_LAGS))]
    return [
        *alone(1, 2, 3),
        *of_noise,
        *paired(0, False, True),
        *paired(1, False, True),
        *alone(4, 5),
        *(moment for pair in range(2, len(PAIRS)) for moment in paired(pair, False, True)),
    ]


def blocks_of(samples: Samples, waves: Waves, block_size: int) -> Blocks:
    lengths = samples.lengths()
    block = block_of_each_point(lengths, block_size)
    sizes = np.bincount(block)
    replicate = np.zeros(len(sizes), int)
    of_stretch, names = samples.replicates()
    replicate[block] = np.repeat(of_stretch, lengths)
    force = samples.forces()
    alone, in_pairs, counts = summed(force, np.zeros(len(force), bool), lengths, block, waves)
    sums = waves.picked(alone.sum(axis=-1), in_pairs.sum(axis=(-2, -1)))
    terms = [sizes if each.multiple else counts[:, each.weighting] for each in waves.moments]
    return Blocks(sums.T.copy(), np.array(terms, float), sizes, replicate, names)


def summed(
    force: np.ndarray, is_bound: np.ndarray, lengths: np.ndarray, block: np.ndarray, waves: Waves
) -> Sums:
    """Of the data, and of a simulation too. The samples are of stretches of these `lengths`."""
    blocks = block[-1] + 1
    weightings = MEMORIES + len(_SHORT_LAGS)
    sums = Sums(
        alone=np.zeros((blocks, MULTIPLES, _STATES), complex),
        in_pairs=np.zeros((blocks, len(PAIRS), weightings, _STATES, _STATES), complex),
        counts=np.zeros((blocks, weightings)),
    )
    phase = np.exp(1j * waves.wave * force)
    _add_up(phase, is_bound.view(np.uint8), lengths, block, np.array(waves.memories), sums)
    return sums


@kernel
def _add_up(
    phase: np.ndarray,
    state: np.ndarray,
    lengths: np.ndarray,
    block: np.ndarray,
    memories: np.ndarray,
    sums: Sums,
) -> None:
    """A sample counts in a pair if it has enough of a past in its stretch."""
    means = np.zeros((2, _STATES), np.complex128)  # of the waves 1 and 2
    for k in range(len(phase)):
        wave = phase[k]
        for multiple in range(MULTIPLES):
            sums.alone[block[k], multiple, state[k]] += wave
            if multiple < len(means):
                means[multiple, state[k]] += wave / len(phase)
            wave *= phase[k]
    pasts = np.empty((2, _STATES), np.complex128)
    first = 0
    for length in lengths:
        for row, memory in enumerate(memories):
            kept = np.exp(-1 / memory)
            for multiple in range(2):
                for own in range(_STATES):
                    pasts[multiple, own] = means[multiple, own]
            for k in range(first, first + length):
                later = (phase[k], phase[k] * phase[k])
                if k - first >= round(_FILLED * memory):
                    sums.counts[block[k], row] += 1
                    for own in range(_STATES):
                        _add_pairs(
                            later,
                            (pasts[0, own], pasts[1, own]),
                            sums.in_pairs,
                            block[k],
                            row,
                            state[k],
                            own,
                        )
                for multiple in range(2):
                    for own in range(_STATES):
                        pasts[multiple, own] *= kept
                    pasts[multiple, state[k]] += (1 - kept) * later[multiple]
        for place, lag in enumerate(_SHORT_LAGS):
            row = MEMORIES + place
            for k in range(first + lag, first + length):
                later = (phase[k], phase[k] * phase[k])
                earlier = (phase[k - lag], phase[k - lag] * phase[k - lag])
                sums.counts[block[k], row] += 1
                _add_pairs(later, earlier, sums.in_pairs, block[k], row, state[k], state[k - lag])
        first += length


@small_step
def _add_pairs(
    later: tuple[complex, complex],
    earlier: tuple[complex, complex],
    in_pairs: np.ndarray,
    block: int,
    weighting: int,
    later_state: int,
    earlier_state: int,
) -> None:
    """Each sample comes with its waves 1 and 2."""
    for pair in range(len(PAIRS)):
        of_later, of_earlier = PAIRS[pair]
        past = earlier[abs(of_earlier) - 1]
        term = later[of_later - 1] * (past if of_earlier > 0 else past.conjugate())
        in_pairs[block, pair, weighting, later_state, earlier_state] += term
