"""From a user's table of samples to traces as a kind of data."""

import math
import warnings
from itertools import chain

import numpy as np
import pandas as pd
from scipy.signal import fftconvolve

from tugcore.errors import InputError
from tugcore.fitting.kinds.traces.data import Seen, Traces
from tugcore.fitting.kinds.traces.waves import MEMORIES, Waves, all_moments, blocks_of
from tugcore.model.trap import Trap, check_trap
from tugcore.statistics.blocks import BLOCKS_A_MOMENT, block_of_each_point
from tugcore.traces.hum import without_hum
from tugcore.traces.options import ALIKE, AUTO, STIFFNESS
from tugcore.traces.rest import off_zero, rests_of
from tugcore.traces.samples import Samples, samples_of
from tugcore.wording import amount

_SEEN = (0.0005, 0.9995)  # quantiles of the force
_WAVELENGTH = 1.3  # times the span of those forces
_MOST_SAMPLES_A_MEMORY = 400  # faster traces are averaged down, which loses nothing of the motors
# A mean of so many samples hides whatever filter they passed, and is nearly that over its interval.
_AVERAGED = 4
_FEWEST_SAMPLES_A_MEMORY = 4  # that this may leave
_SHORTEST_MEMORY = 1  # sample
_MEMORY_STEP = 5
_MEMORIES_A_STRETCH = 12  # at least
_BLOCK = 6  # correlation times, at least
_FEWEST_MOMENTS = 21
_SAME_RATE = 1e-3
_BINS = 60
_DECIMALS = 9
_SHOWN_LAGS = 30
_SHOWN_MEMORIES = 4
_RIDGE = 1e-4  # the grid gives no combination of moments to better than 1 % of their errors


def checked_traces(table: pd.DataFrame, trap: Trap | None, stated_error: float = 0) -> Traces:
    """Or else an InputError. Without a trap, the table must state its stiffness.

    That then has the relative error `stated_error`.
    """
    samples = samples_of(table)
    stiffness = _stiffness_of(table, trap)
    astray = off_zero(rests_of(samples))
    cleaned, hums = zip(*map(without_hum, samples.stretches), strict=True)
    samples = _at_one_rate(samples._replace(stretches=list(cleaned)))
    if not np.ptp(np.quantile(samples.forces(), _SEEN)):
        raise InputError("the force never changes; check the traces")
    lasting = _correlation_lag(samples)
    if lasting >= _AVERAGED * _FEWEST_SAMPLES_A_MEMORY:
        factor = max(math.ceil(lasting / _MOST_SAMPLES_A_MEMORY), _AVERAGED)
        samples = _averaged(samples, factor * samples.stretches[0].interval)
        lasting /= factor
    force = samples.forces()
    low, high = np.quantile(force, _SEEN).tolist()
    interval = samples.stretches[0].interval

    lengths = samples.lengths()
    usual_length = np.average(lengths, weights=lengths)
    memories = _memories(min(lasting, usual_length / _MEMORIES_A_STRETCH))
    shortest_block = _BLOCK * max(lasting, memories[-1])
    moments = all_moments()
    block_size = max(shortest_block, len(force) / (2 * BLOCKS_A_MOMENT * len(moments)))
    block = block_of_each_point(lengths, math.ceil(block_size))
    room = (block[-1] + 1) // BLOCKS_A_MOMENT
    if room < _FEWEST_MOMENTS or lengths.max() <= _BLOCK * memories[-1]:
        needed = _FEWEST_MOMENTS * BLOCKS_A_MOMENT * shortest_block * interval
        raise InputError(
            f"{amount('time', len(force) * interval)} of traces are too few for a fit, since the "
            f"force keeps its past for {amount('time', lasting * interval)}; record "
            f"{math.ceil(needed / 60)} minutes or more, and take out any drift with "
            f"'offset: {AUTO}'"
        )
    waves = Waves(interval, 2 * math.pi / (_WAVELENGTH * (high - low)), memories, moments[:room])
    return Traces(
        sums=blocks_of(samples, waves, math.ceil(block_size)),
        waves=waves,
        seen=_seen(samples, block, np.linspace(low, high, _BINS + 1), memories[-1]),
        stiffness=stiffness,
        stiffness_error=trap.stiffness_error if trap else stated_error,
        hum=max(chain(*hums), key=lambda each: each.amplitude, default=None),
        off_zero=astray,
        low=low,
        high=high,
        noise=float(np.median(np.abs(np.diff(force)))),
        ridge=_RIDGE,
    )


def _stiffness_of(table: pd.DataFrame, trap: Trap | None) -> float:
    stated = table[STIFFNESS].to_numpy(float) if STIFFNESS in table else None
    if trap is None and stated is not None:
        if np.abs(stated / stated.mean() - 1).max() > ALIKE:
            raise InputError(
                f"the files' stiffnesses run from {stated.min():.3g} to {stated.max():.3g} pN/µm; "
                "make each group of them a condition, and list all parameters under shared"
            )
        return float(stated.mean())
    if trap is None:
        raise InputError(
            "the traces state no stiffness, and a fit needs it; give a trap, such as "
            "Trap(stiffness=50), or in a config the key stiffness"
        )
    check_trap(trap)
    if stated is not None and abs(trap.stiffness / stated.mean() - 1) > ALIKE:
        warnings.warn(
            f"the traces state a stiffness of {stated.mean():.3g} pN/µm, but {trap.stiffness:.3g} "
            "is given and used; leave it out to take theirs",
            stacklevel=4,
        )
    return trap.stiffness


def _at_one_rate(samples: Samples) -> Samples:
    """That of the slowest trace."""
    slowest = max(stretch.interval for stretch in samples.stretches)
    fastest = min(stretch.interval for stretch in samples.stretches)
    return samples if slowest < fastest * (1 + _SAME_RATE) else _averaged(samples, slowest)


def _averaged(samples: Samples, interval: float) -> Samples:
    stretches = [stretch.averaged(interval) for stretch in samples.stretches]
    kept = [place for place, stretch in enumerate(stretches) if len(stretch.force)]
    return samples._replace(
        stretches=[stretches[place] for place in kept], trace=samples.trace[kept]
    )


def _memories(longest: float) -> list[float]:
    longest = max(longest, _SHORTEST_MEMORY * 2 ** (MEMORIES - 1))
    shortest = max(longest / _MEMORY_STEP ** (MEMORIES - 1), _SHORTEST_MEMORY)
    return np.geomspace(shortest, longest, MEMORIES).tolist()


def _covariances(samples: Samples, about_own_mean: bool = False) -> np.ndarray:
    """By the lag from 0 on, over all stretches."""
    lengths = samples.lengths()
    replicate, _ = samples.replicates()
    groups = replicate * about_own_mean
    totals = [stretch.force.sum() for stretch in samples.stretches]
    means = np.bincount(groups, totals) / np.bincount(groups, lengths)
    products = np.zeros(lengths.max())
    pairs = np.zeros(lengths.max())
    for stretch, group, length in zip(samples.stretches, groups, lengths, strict=True):
        centred = stretch.force - means[group]
        products[:length] += fftconvolve(centred, centred[::-1])[length - 1 :]
        pairs[:length] += np.arange(length, 0, -1)
    return products / pairs


def _correlation_lag(samples: Samples) -> float:
    """The samples after which the autocovariance has fallen to 1/e, without that of white noise."""
    by_lag = _covariances(samples, about_own_mean=True)[1:]
    has_fallen = by_lag < by_lag[0] / math.e
    return float(np.argmax(has_fallen) + 1 if has_fallen.any() else len(by_lag))


def _seen(samples: Samples, block: np.ndarray, edges: np.ndarray, memory: float) -> Seen:
    force = samples.forces()
    # Spread over their last digit, rounded forces give a smooth histogram.
    last_digit = np.median(np.diff(np.unique(force.round(_DECIMALS))))
    force = force + last_digit * np.random.default_rng(0).uniform(-0.5, 0.5, len(force))
    place = block * (_BINS + 2) + np.searchsorted(edges, force)  # with a bin beyond either end
    counts = np.bincount(place, minlength=(block[-1] + 1) * (_BINS + 2)).reshape(-1, _BINS + 2)
    shares = counts.sum(axis=0) / len(force)
    errors = np.linalg.norm(counts - shares * counts.sum(axis=1, keepdims=True), axis=0) / len(
        force
    )
    width = edges[1] - edges[0]
    lags = np.unique(np.linspace(1, (_SHOWN_MEMORIES * memory) ** 0.5, _SHOWN_LAGS) ** 2 // 1)
    lags = lags.astype(int)
    return Seen(
        edges, shares[1:-1] / width, errors[1:-1] / width, lags, _covariances(samples)[lags]
    )
