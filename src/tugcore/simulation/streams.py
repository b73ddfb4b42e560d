"""Random numbers, made a block at a time so that the compiler can vectorise them.

The generator is Doty-Humphrey's SFC64, as in NumPy. A trajectory has LANES copies of it, seeded
through NumPy's SeedSequence. Each 64-bit word serves one event: its top 52 bits give the waiting
time and its lowest 8 bits start the choice of transition.
"""

import math
from typing import NamedTuple

import numpy as np

from tugcore.compiled import kernel, small_step
from tugcore.model.vectors import aligned_zeros, wide_vectors

LANES = 256
BLOCK = 2 * LANES
CELLS = 256

_U = np.uint64
_ONE_BITS = _U(0x3FF0000000000000)
_SQRT_HALF_BITS = _U(0x3FE6A09E667F3BCD)
_MANTISSA = _U(0x000FFFFFFFFFFFFF)
_TWO_TO_52_BITS = _U(0x4330000000000000)
_LOG_2 = math.log(2)
# O'Neill's constants, with which SeedSequence hashes its pool into each half of a word.
_HASHES = np.cumprod([0x8B51F9DD, *[0x58F38DED] * 2 * (3 * LANES + 3)], dtype=np.uint32)
_FROM_POOL = np.arange(len(_HASHES) - 1) % 4
_WARM_UP_BLOCKS = 6  # SFC64's own seeding discards 12 words


class Stream(NamedTuple):
    """The generators of one trajectory and their latest block."""

    lanes: np.ndarray  # SFC64's words a, b and c of each lane, one after the other; the counter
    spare: np.ndarray  # a, b, c, counter of one more generator, for undecided cells
    words: np.ndarray
    waits: np.ndarray  # exponential, with mean 1; then as much scratch space


def seed_words(seed: int, trajectory: int) -> np.ndarray:
    """Just those of SeedSequence's `generate_state`, which takes as long as 30,000 events."""
    pool = np.random.SeedSequence(seed, spawn_key=(trajectory,)).pool
    halves = (pool[_FROM_POOL] ^ _HASHES[:-1]) * _HASHES[1:]
    return (halves ^ halves >> 16).astype("<u4").view("<u8")


def new_stream(seed: int, trajectory: int) -> Stream:
    lanes = aligned_zeros(3 * LANES + 1, _U)
    stream = Stream(lanes, np.ones(4, _U), aligned_zeros(BLOCK, _U), aligned_zeros(2 * BLOCK))
    reseed(stream, seed_words(seed, trajectory))
    return stream


@kernel
def reseed(stream: Stream, words: np.ndarray) -> None:
    for k in range(3 * LANES):
        stream.lanes[k] = words[k]
    for k in range(3):
        stream.spare[k] = words[3 * LANES + k]
    stream.lanes[-1] = stream.spare[-1] = 1
    draw_blocks(stream, _WARM_UP_BLOCKS)


@kernel
def draw_blocks(stream: Stream, blocks: int) -> None:
    wide_vectors()
    for _ in range(blocks):
        draw_block(stream)


@small_step
def draw_block(stream: Stream) -> None:
    _draw_words(stream.lanes, stream.words)
    words = stream.words
    waits = stream.waits
    # Two short loops overlap their iterations better than one long one.
    for k in range(BLOCK):
        waits[BLOCK + k], waits[k] = _reduce(uniform(words[k]))
    for k in range(BLOCK):
        waits[k] = -_log_of_reduced(waits[BLOCK + k], waits[k])


@small_step
def _sfc64(
    a: np.uint64, b: np.uint64, c: np.uint64, counter: np.uint64
) -> tuple[np.uint64, np.uint64, np.uint64, np.uint64]:
    """One step: the output word and the new a, b and c."""
    word = a + b + counter
    return word, b ^ (b >> _U(11)), c + (c << _U(3)), ((c << _U(24)) | (c >> _U(40))) + word


@small_step
def _draw_words(lanes: np.ndarray, words: np.ndarray) -> None:
    counter = lanes[3 * LANES]
    for k in range(LANES):
        a = lanes[k]
        b = lanes[LANES + k]
        c = lanes[2 * LANES + k]
        words[k], a, b, c = _sfc64(a, b, c, counter)
        words[LANES + k], a, b, c = _sfc64(a, b, c, counter + _U(1))
        lanes[k] = a
        lanes[LANES + k] = b
        lanes[2 * LANES + k] = c
    lanes[3 * LANES] = counter + _U(2)


@small_step
def uniform(word: np.uint64) -> float:
    """The top 52 bits as a number strictly between 0 and 1."""
    return _U((word >> _U(12)) | _ONE_BITS).view(np.float64) - (1 - 2.0**-53)


@small_step
def _reduce(x: float) -> tuple[float, float]:
    """e and s such that log x = e·log 2 + 2·atanh(s), with |s| < 0.172."""
    bits = np.float64(x).view(np.uint64) + (_ONE_BITS - _SQRT_HALF_BITS)
    e = _U((bits >> _U(52)) | _TWO_TO_52_BITS).view(np.float64) - (2.0**52 + 1023)
    mantissa = _U((bits & _MANTISSA) + _SQRT_HALF_BITS).view(np.float64)
    return e, (mantissa - 1) / (mantissa + 1)


@small_step
def _log_of_reduced(e: float, s: float) -> float:
    """The series of atanh, to double precision. Unlike libm's log, it vectorises."""
    z = s * s
    z2 = z * z
    z4 = z2 * z2
    low = (2 + 2 / 3 * z) + z2 * (2 / 5 + 2 / 7 * z)
    high = (2 / 9 + 2 / 11 * z) + z2 * (2 / 13 + 2 / 15 * z) + z4 * (2 / 17 + 2 / 19 * z)
    return e * _LOG_2 + s * (low + z4 * high)


@small_step
def log_uniform(spare: np.ndarray) -> float:
    """The logarithm of a uniform number, with no lower bound: any chance can come up."""
    scale = 0.0
    while True:
        word, spare[0], spare[1], spare[2] = _sfc64(spare[0], spare[1], spare[2], spare[3])
        spare[3] += _U(1)
        if word >> _U(56):
            e, s = _reduce(uniform(word))
            return scale + _log_of_reduced(e, s)
        scale -= 8 * _LOG_2  # below 2⁻⁸ the number is uniform again, so draw it afresh


@kernel
def first_state(stream: Stream, states: int) -> int:
    """A trajectory starts in a random state, as in the paper: the top word of word × states."""
    high, low = stream.words[-1] >> _U(32), stream.words[-1] & _U(0xFFFFFFFF)
    return int((high * _U(states) + (low * _U(states) >> _U(32))) >> _U(32))
