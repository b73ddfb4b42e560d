"""The moments of traces: waves in the force, alone and times their own past.

    E[exp(i a q y)]        E[exp(i a q y_t) · Σ_l w_l · exp(i b q y_(t−l))]

The first give the distribution of forces, and the second how it is passed through. The weights w
fade exponentially, over several memories; or they pick one short lag, which shows the noise. Waves
are bounded, so no leap of a bead counts for much, and Gaussian noise only multiplies them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from tugcore.statistics.blocks import Blocks, block_of_each_point
from tugcore.traces.samples import Samples

MULTIPLES = 5
PAIRS = ((1, -1), (1, 1), (2, -2), (2, -1), (1, -2))
MEMORIES = 3
_NOISE_PAIR = PAIRS.index((2, -2))
_SHORT_LAGS = (1, 2, 4)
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

    def picked(self, alone: np.ndarray, weighted_pairs: np.ndarray) -> np.ndarray:
        """The moments, from the means by multiple, and those by pair and weighting."""
        values = np.array(
            [
                alone[each.multiple - 1]
                if each.multiple
                else weighted_pairs[each.pair, each.weighting]
                for each in self.moments
            ]
        )
        return np.where([each.is_imaginary for each in self.moments], values.imag, values.real)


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
    sums = np.zeros((len(waves.moments), len(sizes)))
    counts = np.zeros_like(sums)
    replicate = np.zeros(len(sizes), int)
    of_stretch, names = samples.replicates()
    every = samples.forces()
    means = {b: np.exp(1j * b * waves.wave * every).mean() for b in {b for _, b in PAIRS}}
    by_stretch = np.split(block, np.cumsum(lengths)[:-1])
    for stretch, own, number in zip(samples.stretches, by_stretch, of_stretch, strict=True):
        replicate[own] = number
        phase = np.exp(1j * waves.wave * stretch.force)
        for row, moment in enumerate(waves.moments):
            if not moment.is_imaginary:  # which follows its real part
                terms = _terms(phase, moment, waves, means)
            used = own[len(own) - len(terms) :]
            part = terms.imag if moment.is_imaginary else terms.real
            sums[row] += np.bincount(used, part, minlength=len(sizes))
            counts[row] += np.bincount(used, minlength=len(sizes))
    return Blocks(sums, counts, sizes, replicate, names)


def _terms(
    phase: np.ndarray, moment: Moment, waves: Waves, means: dict[int, complex]
) -> np.ndarray:
    """For the last samples of a stretch, which have enough of a past."""
    if moment.multiple:
        return phase**moment.multiple
    later, earlier = PAIRS[moment.pair]
    if moment.weighting >= MEMORIES:
        lag = _SHORT_LAGS[moment.weighting - MEMORIES]
        return phase[lag:] ** later * phase[:-lag] ** earlier
    memory = waves.memories[moment.weighting]
    kept = np.exp(-1 / memory)
    past = means[earlier] + lfilter([0, 1 - kept], [1, -kept], phase**earlier - means[earlier])
    return (phase**later * past)[round(_FILLED * memory) :]
