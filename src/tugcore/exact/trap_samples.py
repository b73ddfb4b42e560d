"""What a trap's samples show of a chain: the means of waves in the force, alone and in pairs.

A sample y is the force at one instant, or its mean over an interval Δ. That is taken as a weighted
mean of five instants δ apart. With their weights w, and D_k = diag(exp(i q w_k F)),

    A(q) = D₁ · exp(Q δ) · D₂ ⋯ exp(Q δ) · D₅        E[exp(i q y)] = π · A(q) · 1
    E[exp(i p y₀ + i q y_l)] = π · A(p) · exp(Q (l Δ − 4 δ)) · A(q) · 1

The chain is stiff, so no exponential is formed. exp(Q δ) is (2/δ + Q) / (2/δ − Q), and at other
times it is a sum of powers of resolvents s / (s − Q), over a ladder of rates s. Least squares over
the decay rates that Q can have give the coefficients.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tugcore.exact.resolvent import Resolvent
from tugcore.exact.trap_chain import TrapChain

# If the force jumps, a sample holds a share of the jump that is uniform from 0 to 1. These instants
# give that share its first seven moments.
_APART = 0.228019782  # δ / Δ
_WEIGHTS = (0.148660562, 0.246005531, 0.210667814, 0.246005531, 0.148660562)
_SPANNED = _APART * (len(_WEIGHTS) - 1)
_POWERS = 3
_DECAY_RATES = 120
# A cargo goes round in cycles, so decay rates are complex. Each of their angles has a weight.
_ANGLES = {0.0: 1.0, 0.5: 1.0, 1.0: 0.3, 1.4: 0.1}
_BEYOND = 30  # the factor by which the decay rates reach past the ladder
_WEIGHT_OF_STEADY = 1e4


class Ladder(NamedTuple):
    interval: float  # Δ in s
    rates: tuple[float, ...]  # 1/s, after the first, which is always 2/δ
    lags: int  # the longest

    def all_rates(self) -> list[float]:
        return [2 / (_APART * self.interval), *self.rates]


class WaveMeans(NamedTuple):
    """Each is split by whether the bead is free or bound, in that order, since its noise differs.

    The first axis has samples that are instants, and then those that are means.
    """

    alone: np.ndarray  # by sampling, wave, and free or bound
    in_pairs: (
        np.ndarray
    )  # by sampling, pair, the later's and the earlier's state, and lag from 1 on


def wave_means(
    chain: TrapChain,
    ladder: Ladder,
    wave: float,
    multiples: int,
    pairs: Sequence[tuple[int, int]],
) -> WaveMeans:
    """For the waves from 1 to `multiples` times `wave`, in 1/pN.

    A pair has the multiple of the later sample, and that of the earlier, which may be negative.
    """
    rate = ladder.all_rates()[0]
    fastest = Resolvent(chain.band, rate)
    turns = {}
    for weight in set(_WEIGHTS):
        of_first = np.exp(1j * weight * wave * chain.force)
        turns[weight] = np.cumprod(np.repeat(of_first[:, None], multiples, axis=1), axis=1)

    def over_a_sample(
        start: np.ndarray | float, solved: Callable[[np.ndarray], np.ndarray], count: int
    ) -> np.ndarray:
        columns = start * turns[_WEIGHTS[0]][:, :count]
        for weight in _WEIGHTS[1:]:
            columns = turns[weight][:, :count] * (2 * rate * solved(columns) - columns)
        return columns

    steady = chain.probability[:, None]
    most = max(abs(multiple) for pair in pairs for multiple in pair)
    instant = np.exp(1j * wave * np.outer(chain.force, np.arange(1, multiples + 1)))
    later = np.stack([instant, over_a_sample(1.0, fastest.times, multiples)], axis=1)
    earlier = np.stack(
        [steady * instant[:, :most], over_a_sample(steady, fastest.transposed_times, most)], axis=1
    )
    earlier = np.dstack([earlier, earlier[:, :, ::-1].conj()])  # so that −1 is the last multiple

    # Each array is then by node, sampling, multiple, and free or bound.
    by_state = np.column_stack([chain.is_free, ~chain.is_free])[:, None, None, :]
    later = later[..., None] * by_state
    earlier = earlier[..., None] * by_state
    of_later = [first - 1 for first, _ in pairs]
    of_earlier = [second - (second > 0) for _, second in pairs]
    terms = _terms(chain, ladder, earlier, later[:, :, :most])
    in_pairs = []
    for sampling, spanned in enumerate((0, _SPANNED)):
        own = terms[:, sampling, of_earlier, :, sampling, of_later]  # by pair, term and the states
        in_pairs.append(own.transpose(0, 3, 2, 1) @ _coefficients(ladder, spanned))
    return WaveMeans(np.tensordot(chain.probability, later, axes=1), np.array(in_pairs))


def covariances(chain: TrapChain, ladder: Ladder) -> np.ndarray:
    """Of the force in pN², by the lag from 1 on."""
    centred = (chain.force - chain.probability @ chain.force)[:, None]
    terms = _terms(chain, ladder, chain.probability[:, None] * centred, centred)
    return terms.real.ravel() @ _coefficients(ladder, shortened_by=0)


def _terms(chain: TrapChain, ladder: Ladder, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left · right over the nodes, and the same with each power of each resolvent between them."""
    rows = left.reshape(len(left), -1).T
    start = right.reshape(len(right), -1)
    terms = [rows @ start]
    for rate in ladder.all_rates():
        resolvent = Resolvent(chain.band, rate)
        columns = start
        for _ in range(_POWERS):
            columns = rate * resolvent.times(columns)
            terms.append(rows @ columns)
    return np.reshape(terms, (-1, *left.shape[1:], *right.shape[1:]))


@lru_cache(maxsize=16)
def _coefficients(ladder: Ladder, shortened_by: float) -> np.ndarray:
    """A row for each of the terms, whose sum is exp(−λ t); a column for each lag."""
    rates = np.array(ladder.all_rates())
    sizes = np.geomspace(rates.min() / _BEYOND, rates.max() * _BEYOND, _DECAY_RATES)
    decay = np.append(0, np.outer(sizes, np.exp(1j * np.array(list(_ANGLES)))))
    powers = [(rate / (rate + decay)) ** (k + 1) for rate in rates for k in range(_POWERS)]
    basis = np.column_stack([np.ones(len(decay)), *powers])
    times = (np.arange(1, ladder.lags + 1) - shortened_by) * ladder.interval
    wanted = np.exp(-np.outer(decay, times))
    weight = 1 / np.sqrt(rates.min() + np.abs(decay))  # fast modes are seldom occupied
    weight *= np.append(_WEIGHT_OF_STEADY, np.tile(list(_ANGLES.values()), _DECAY_RATES))

    def as_real(values: np.ndarray) -> np.ndarray:
        weighted = weight[:, None] * values
        return np.vstack([weighted.real, weighted.imag])

    return np.linalg.pinv(as_real(basis)) @ as_real(wanted)
