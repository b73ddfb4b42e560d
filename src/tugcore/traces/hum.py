"""Hum: a narrow line in a trace's spectrum, from the mains, a fan or a pump.

Motors act at random times, so they give no line. Welch's mean of K periodograms follows χ² with
about 2K degrees of freedom around the spectrum, for which a running median stands in. A line is
taken out as one sine wave in each piece of the trace, which leaves the motors' jumps as they are.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks, welch
from scipy.special import chdtri

from tugcore.traces.samples import Stretch

_SEGMENT = 4.0  # s of a periodogram
_PIECE = 8.0  # s, over which the mains keep their phase
_LOWEST = 4.0  # Hz
_NEIGHBOURS = 21  # frequencies
_BY_CHANCE = 1e-8  # for one frequency
_LEAST_EXCESS = 2.0  # the factor over the neighbours; a weaker line does no harm
_MOST_LINES = 5
_PADDING = 32  # times a piece's length, which finds its frequency well enough


class Hum(NamedTuple):
    frequency: float  # Hz
    amplitude: float  # pN


def without_hum(stretch: Stretch) -> tuple[Stretch, list[Hum]]:
    """With each line that was taken out."""
    force = stretch.force.copy()
    pieces = np.array_split(force, max(round(stretch.duration / _PIECE), 1))  # views of it
    found = []
    for frequency in _lines(stretch):
        amplitudes = []
        for piece in pieces:
            wave = _sine_wave(piece, stretch.interval, frequency)
            piece -= wave
            amplitudes.append(np.sqrt(2) * wave.std())
        found.append(Hum(float(frequency), float(np.median(amplitudes))))
    return stretch._replace(force=force), found


def _lines(stretch: Stretch) -> np.ndarray:
    """The strongest, in Hz."""
    length = round(_SEGMENT / stretch.interval)
    segments = len(stretch.force) // length
    if not segments or length < 2 * _NEIGHBOURS:
        return np.empty(0)
    frequency, power = welch(stretch.force, fs=1 / stretch.interval, nperseg=length)
    around = median_filter(power, _NEIGHBOURS, mode="mirror") + np.finfo(float).tiny
    by_chance = chdtri(2 * segments, _BY_CHANCE) / chdtri(2 * segments, 0.5)
    excess = np.where(frequency >= _LOWEST, power / around, 0)
    places, _ = find_peaks(np.append(excess, 0), max(by_chance, _LEAST_EXCESS))
    return frequency[places[np.argsort(-excess[places])[:_MOST_LINES]]]


def _sine_wave(force: np.ndarray, interval: float, near: float) -> np.ndarray:
    """The strongest that lies about at this frequency."""
    changes = np.diff(force, prepend=force[0])  # which the slow motion of the motors hardly enters
    length = _PADDING * len(force)
    frequencies = np.fft.rfftfreq(length, interval)
    is_near = np.abs(frequencies - near) <= 1 / _SEGMENT
    frequency = frequencies[np.argmax(is_near * np.abs(np.fft.rfft(changes, length)))]
    phase = 2 * np.pi * frequency * interval * np.arange(len(force))
    basis = np.column_stack([np.cos(phase), np.sin(phase)])
    weights, *_ = np.linalg.lstsq(np.diff(basis, axis=0), changes[1:])
    return basis @ weights
